//! Prints comparisons as they come, and keeps what the closing words need.

use std::io::{BufWriter, StdoutLock, Write};

use anyhow::Result;
use rayon::prelude::*;
use sumbench_record::{Record, Verdict};
use sumbench_runner::Suite;
use sumbench_runner::comparison::{Comparison, Ranking};

use super::{Arguments, tables, words};
use crate::output;

pub struct Printer<'a> {
    arguments: &'a Arguments,
    out: BufWriter<StdoutLock<'static>>,
    ranking: Option<Ranking>,
    pub has_finding: bool,
}

impl<'a> Printer<'a> {
    pub fn new(arguments: &'a Arguments, suites: &[Suite]) -> Self {
        let ranking = arguments.tolerance.map(|_| Ranking::new(suites));
        Self { arguments, out: output::stdout(), ranking, has_finding: false }
    }

    /// Prints rows from `first_row` on, or else the one list of a file.
    pub fn print(&mut self, comparisons: &[Comparison], first_row: Option<u64>) -> Result<()> {
        comparisons.iter().for_each(|comparison| self.report_findings(comparison));
        let needs_assessing = !self.arguments.json || self.ranking.is_some();
        let assessed: Vec<_> =
            comparisons.par_iter().filter(|_| needs_assessing).map(Comparison::assess).collect();
        if let Some(ranking) = &mut self.ranking {
            assessed.iter().for_each(|(_, formats)| ranking.add(formats));
        }
        if self.arguments.json {
            for cell in comparisons.iter().flat_map(|comparison| &comparison.cells) {
                for trial in &cell.trials {
                    output::json_line(&mut self.out, &Record { cell, trial })?;
                }
            }
        } else if let Some(first_row) = first_row {
            tables::rows(&mut self.out, first_row, &assessed)?;
        } else {
            let (given, formats) = &assessed[0];
            tables::list(&mut self.out, given, formats)?;
        }
        Ok(self.out.flush()?)
    }

    fn report_findings(&mut self, comparison: &Comparison) {
        let faults = Verdict::of(&comparison.cells).faults;
        self.has_finding |= !faults.is_empty() || !comparison.failures.is_empty();
        faults.iter().map(words::fault).for_each(output::note);
        comparison.failures.iter().map(words::failure).for_each(output::note);
    }

    pub fn finish(&mut self) -> Result<()> {
        if let Some((ranking, tolerance)) = self.ranking.as_ref().zip(self.arguments.tolerance) {
            let delta = self.arguments.choices.delta;
            // Standard output holds nothing but records under --json.
            if self.arguments.json {
                tables::cheapest(&mut std::io::stderr(), ranking, tolerance, delta)?;
            } else {
                writeln!(self.out)?;
                tables::cheapest(&mut self.out, ranking, tolerance, delta)?;
            }
        }
        Ok(self.out.flush()?)
    }
}

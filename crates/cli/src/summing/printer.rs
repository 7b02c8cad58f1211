//! Prints comparisons as they come, and keeps what the closing summary needs.

use std::io::{BufWriter, StdoutLock, Write};

use anyhow::Result;
use rayon::prelude::*;
use sumbench_api::Verdict;
use sumbench_api::bound::UNREFEREED;
use sumbench_api::sum::{Comparison, Label, Summation, Terms};
use sumbench_api::tolerance::Tolerance;

use super::summary::Summary;
use super::{SumFlags, tables, words};
use crate::console::Console;
use crate::outcome::Outcome;
use crate::output;

/// More rows than this are summarised.
const MOST_LISTED_ROWS: usize = 20;

pub struct Printer<'a> {
    flags: &'a SumFlags,
    out: BufWriter<StdoutLock<'static>>,
    tolerance: Option<Tolerance>,
    summary: Option<Summary>,
    has_finding: bool,
    /// Some listed row has a bound that is marked as unrefereed.
    has_dagger: bool,
}

impl<'a> Printer<'a> {
    pub fn new(flags: &'a SumFlags, summation: &Summation) -> Result<Self> {
        let tolerance = flags.tolerance.map(|it| Tolerance::new(summation, it)).transpose()?;
        let out = output::stdout();
        Ok(Self { flags, out, tolerance, summary: None, has_finding: false, has_dagger: false })
    }

    /// Sums each row on its own, and prints the rows as they come, unless they are summarised.
    pub fn sum_rows(
        &mut self,
        summation: &Summation,
        label: &Label,
        rows: &[Terms<&[f64]>],
        console: &Console,
    ) -> Result<()> {
        let is_listed = rows.len() <= MOST_LISTED_ROWS || self.flags.every_row || self.flags.json;
        self.summary = (!is_listed).then(Summary::default);
        summation.rows(label, rows, |first_row, batch| {
            console.suspend(|| self.print(&batch, Some(first_row)))
        })
    }

    /// Prints rows from `first_row` on, or else the one list of a file.
    pub fn print(&mut self, comparisons: &[Comparison], first_row: Option<u64>) -> Result<()> {
        comparisons.iter().for_each(|comparison| self.report_findings(comparison));
        let needs_assessing = !self.flags.json || self.tolerance.is_some();
        let assessed: Vec<_> =
            comparisons.par_iter().filter(|_| needs_assessing).map(Comparison::assess).collect();
        if let Some(tolerance) = &mut self.tolerance {
            assessed.iter().for_each(|(_, formats)| tolerance.add(formats));
        }
        if self.flags.json {
            let mut text = Vec::new();
            for record in comparisons.iter().flat_map(|comparison| comparison.records().entries()) {
                text.clear();
                sumbench_api::records::json_lines(&[record], &mut text)?;
                self.out.write_all(&text)?;
            }
        } else if let Some((summary, first_row)) = self.summary.as_mut().zip(first_row) {
            (first_row..)
                .zip(&assessed)
                .for_each(|(row, (given, formats))| summary.add_row(row, given, formats));
        } else if let Some(first_row) = first_row {
            let formats = assessed.iter().flat_map(|(_, formats)| formats);
            self.has_dagger |= formats.flat_map(|it| &it.choices).any(words::shows_dagger);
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

    /// Ends the output, if the sums went well.
    pub fn finish(mut self, summed: Result<()>) -> Result<Outcome> {
        match summed.and_then(|()| self.print_conclusions()) {
            // After a closed pipe, the exit status still reports a finding.
            Err(error) if !output::is_closed_pipe(&error) => Err(error),
            _ => Ok(Outcome::finding_if(self.has_finding)),
        }
    }

    fn print_conclusions(&mut self) -> Result<()> {
        if let Some(summary) = &self.summary {
            summary.print(&mut self.out)?;
        }
        if self.has_dagger {
            output::note(format_args!("† {UNREFEREED}"));
        }
        match self.tolerance.as_ref().map(Tolerance::cheapest) {
            // Standard output holds nothing but records under --json.
            Some(cheapest) if self.flags.json => output::note(cheapest),
            Some(cheapest) => writeln!(self.out, "\n{cheapest}")?,
            None => {}
        }
        Ok(self.out.flush()?)
    }
}

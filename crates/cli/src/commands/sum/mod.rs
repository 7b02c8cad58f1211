//! `sumbench sum`

mod choices;
mod tables;
mod words;

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use rayon::prelude::*;
use sumbench_input::{Decimal, Delimiter, ReadOptions, Source};
use sumbench_record::{Record, Verdict};
use sumbench_runner::Suite;
use sumbench_runner::comparison::{Comparison, List, Ranking};

use super::Outcome;
use crate::output;
use crate::plugins::Plugins;
use choices::Choices;

/// One trial shows neither the effect of the order nor whether a tolerance was met by luck.
const TRIALS_FOR_A_SPREAD: u64 = 20;
/// Rows are summed and printed in batches of about this many records.
const BATCH_RECORDS: u64 = 20_000;

const EXAMPLES: &str = "\
Examples:
  sumbench sum measurements.csv --column mass
  sumbench sum model.safetensors --column conv1.weight --tolerance 1e-3
  sumbench sum weights.npy --format bf16 --strategy recursive --shuffle
  seq 1000 | sumbench sum - --format bf16 --rounding stochastic --trials 100 --json";

/// Compare ways of summing your own numbers
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// Text, CSV, TSV, .npy, safetensors or Parquet; - is standard input
    file: PathBuf,
    /// Make each row a sum of its own
    #[arg(long)]
    rows: bool,
    /// Take the numbers in a new random order in each trial
    #[arg(long)]
    shuffle: bool,
    /// Name the cheapest choices whose relative error is at most REL
    #[arg(long, value_name = "REL", value_parser = tolerance, allow_negative_numbers = true)]
    tolerance: Option<f64>,
    /// Print a JSON record for each trial, one to a line
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    choices: Choices,
    #[command(flatten)]
    reading: Reading,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Reading the file")]
struct Reading {
    /// The column or tensor: its name, its position counting from 1, or all
    #[arg(long)]
    column: Option<String>,
    /// The decimal mark, where the file leaves it open: point or comma
    #[arg(long, value_name = "MARK")]
    decimal: Option<Decimal>,
    /// What separates cells: comma, semicolon, tab, pipe or space
    #[arg(long)]
    delimiter: Option<Delimiter>,
    /// The number of lines at the top that are not data
    #[arg(long, value_name = "LINES")]
    skip: Option<u64>,
}

fn tolerance(text: &str) -> Result<f64, String> {
    let value = text.parse().ok().filter(|value: &f64| value.is_finite() && *value >= 0.0);
    value.ok_or_else(|| "it must be a relative error of 0 or more, such as 1e-3".to_owned())
}

pub fn execute(arguments: Arguments, plugins: &Plugins) -> Result<Outcome> {
    let wants_spread = arguments.shuffle || arguments.tolerance.is_some();
    let default_trials = if wants_spread { TRIALS_FOR_A_SPREAD } else { 1 };
    let suites = arguments.choices.suites(&plugins.load()?, default_trials)?;
    let records = records_per_list(&suites, arguments.shuffle);
    ensure!(
        records <= Suite::MAX_RECORDS,
        "{records} trials in all are more than the limit of {}: lower --trials or name fewer choices",
        Suite::MAX_RECORDS
    );

    let (source, options) = (Source::from_argument(&arguments.file), arguments.reading.options());
    let ranking = arguments.tolerance.map(|_| Ranking::new(&suites));
    let mut printer =
        Printer { arguments: &arguments, out: output::stdout(), ranking, has_finding: false };
    if arguments.rows {
        let rows = sumbench_input::read_rows(&source, &options)?;
        rows.notes.iter().for_each(output::note);
        let mut rows = (1..).zip(rows.iter()).peekable();
        while let Some(&(first_row, _)) = rows.peek() {
            let batch: Vec<_> =
                rows.by_ref().take(BATCH_RECORDS.div_ceil(records) as usize).collect();
            let sum = |(row, values): (u64, &[f64])| {
                Comparison::run(&suites, arguments.list(values.to_vec(), Some(row)))
            };
            printer.print(&batch.into_par_iter().map(sum).collect::<Vec<_>>(), Some(first_row))?;
        }
    } else {
        let numbers = sumbench_input::read(&source, &options)?;
        numbers.notes.iter().for_each(output::note);
        printer.print(&[Comparison::run(&suites, arguments.list(numbers.values, None))], None)?;
    }
    printer.finish()
}

fn records_per_list(suites: &[Suite], shuffled: bool) -> u64 {
    let records = |suite: &Suite| {
        let is_random = suite.roundings.iter().map(|s| shuffled || s.promises().random_bits > 0);
        let trials: u64 = is_random.map(|is_random| if is_random { suite.trials } else { 1 }).sum();
        trials * suite.strategies.len() as u64
    };
    suites.iter().map(records).sum()
}

impl Reading {
    fn options(&self) -> ReadOptions {
        let mut options = ReadOptions::default();
        options.column.clone_from(&self.column);
        (options.decimal, options.delimiter) = (self.decimal, self.delimiter);
        options.skip = self.skip;
        options
    }
}

impl Arguments {
    /// Named as a suite would name the file, with the row, counting from 1, as one more setting.
    fn list(&self, values: Vec<f64>, row: Option<u64>) -> List {
        let settings = [
            self.reading.column.as_ref().map(|column| format!("column={column}")),
            row.map(|row| format!("row={row}")),
            self.shuffle.then(|| "shuffle=true".to_owned()),
        ];
        let settings = settings.into_iter().flatten().collect::<Vec<_>>().join(",");
        let separator = if settings.is_empty() { "" } else { ":" };
        let name = format!("{}{separator}{settings}", self.file.display());
        List { name, values, shuffled: self.shuffle, stream: row.map_or(0, |row| row - 1) }
    }
}

/// Prints comparisons as they come, and keeps what the closing words need.
struct Printer<'a, W> {
    arguments: &'a Arguments,
    out: W,
    ranking: Option<Ranking>,
    has_finding: bool,
}

impl<W: Write> Printer<'_, W> {
    fn print(&mut self, comparisons: &[Comparison], first_row: Option<u64>) -> Result<()> {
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
        self.out.flush()?;
        comparisons.iter().for_each(|comparison| self.report_findings(comparison));
        Ok(())
    }

    fn report_findings(&mut self, comparison: &Comparison) {
        let faults = Verdict::of(&comparison.cells).faults;
        self.has_finding |= !faults.is_empty() || !comparison.failures.is_empty();
        faults.iter().map(words::fault).for_each(output::note);
        comparison.failures.iter().map(words::failure).for_each(output::note);
    }

    fn finish(mut self) -> Result<Outcome> {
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
        self.out.flush()?;
        Ok(Outcome::finding_if(self.has_finding))
    }
}

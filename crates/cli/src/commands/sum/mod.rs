//! `sumbench sum`

mod choices;
mod printer;
mod tables;
mod words;

use std::path::PathBuf;

use anyhow::{Result, ensure};
use rayon::prelude::*;
use sumbench_input::{Decimal, Delimiter, ReadOptions, Source};
use sumbench_runner::Suite;
use sumbench_runner::comparison::{Comparison, List};

use super::Outcome;
use crate::plugins::Plugins;
use crate::{output, progress};
use choices::Choices;
use printer::Printer;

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

    let mut printer = Printer::new(&arguments, &suites);
    let summed = if arguments.rows {
        sum_rows(&arguments, &suites, &mut printer)
    } else {
        sum_list(&arguments, &suites, &mut printer)
    };
    match summed.and_then(|()| printer.finish()) {
        // A reader that has gone does not make a finding go away.
        Err(error) if !output::is_closed_pipe(&error) => Err(error),
        _ => Ok(Outcome::finding_if(printer.has_finding)),
    }
}

fn sum_list(arguments: &Arguments, suites: &[Suite], printer: &mut Printer) -> Result<()> {
    let source = Source::from_argument(&arguments.file);
    let numbers = sumbench_input::read(&source, &arguments.reading.options())?;
    numbers.notes.iter().for_each(output::note);
    let records = records_per_list(suites, arguments.shuffle);
    let bar = progress::bar(records * numbers.values.len() as u64, "inputs");
    let list = arguments.list(numbers.values, None);
    let comparison = Comparison::run(suites, list, |work| bar.inc(work));
    drop(bar);
    printer.print(&[comparison], None)
}

fn sum_rows(arguments: &Arguments, suites: &[Suite], printer: &mut Printer) -> Result<()> {
    let source = Source::from_argument(&arguments.file);
    let rows = sumbench_input::read_rows(&source, &arguments.reading.options())?;
    rows.notes.iter().for_each(output::note);
    let records = records_per_list(suites, arguments.shuffle);
    let bar =
        progress::bar(records * rows.iter().map(<[f64]>::len).sum::<usize>() as u64, "inputs");
    let sum = |(row, values): (u64, &[f64])| {
        Comparison::run(suites, arguments.list(values.to_vec(), Some(row)), |work| bar.inc(work))
    };
    let mut rows = (1..).zip(rows.iter()).peekable();
    while let Some(&(first_row, _)) = rows.peek() {
        let batch: Vec<_> = rows.by_ref().take(BATCH_RECORDS.div_ceil(records) as usize).collect();
        let comparisons: Vec<_> = batch.into_par_iter().map(sum).collect();
        bar.suspend(|| printer.print(&comparisons, Some(first_row)))?;
    }
    Ok(())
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

//! `sumbench sum`

mod choices;
mod printer;
mod tables;
mod words;

use std::path::PathBuf;

use anyhow::Result;
use sumbench_api::sum::{Label, Summation};
use sumbench_input::{Decimal, Delimiter, ReadOptions, Source};

use crate::console::Console;
use crate::outcome::Outcome;
use crate::output;
use crate::plugins::PluginPaths;
use choices::Choices;
use printer::Printer;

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

pub fn execute(arguments: Arguments, plugins: &PluginPaths) -> Result<Outcome> {
    let mut options = arguments.choices.options();
    (options.shuffle, options.ranked) = (arguments.shuffle, arguments.tolerance.is_some());
    let console = Console::default();
    let summation = Summation::new(&options, &plugins.load()?, &console)?;

    let mut printer = Printer::new(&arguments, summation.suites());
    let summed = if arguments.rows {
        sum_rows(&arguments, &summation, &console, &mut printer)
    } else {
        sum_list(&arguments, &summation, &mut printer)
    };
    match summed.and_then(|()| printer.finish()) {
        // A reader that has gone does not make a finding go away.
        Err(error) if !output::is_closed_pipe(&error) => Err(error),
        _ => Ok(Outcome::finding_if(printer.has_finding)),
    }
}

fn sum_list(arguments: &Arguments, summation: &Summation, printer: &mut Printer) -> Result<()> {
    let source = Source::from_argument(&arguments.file);
    let numbers = sumbench_input::read(&source, &arguments.reading.options())?;
    numbers.notes.iter().for_each(output::note);
    printer.print(&[summation.list(&arguments.label(), numbers.values)?], None)
}

fn sum_rows(
    arguments: &Arguments,
    summation: &Summation,
    console: &Console,
    printer: &mut Printer,
) -> Result<()> {
    let source = Source::from_argument(&arguments.file);
    let rows = sumbench_input::read_rows(&source, &arguments.reading.options())?;
    rows.notes.iter().for_each(output::note);
    summation.rows(&arguments.label(), &rows.iter().collect::<Vec<_>>(), |first_row, batch| {
        console.suspend(|| printer.print(&batch, Some(first_row)))
    })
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
    fn label(&self) -> Label {
        let mut label = Label::new(self.file.to_string_lossy());
        label.column.clone_from(&self.reading.column);
        label
    }
}

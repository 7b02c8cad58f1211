//! `sumbench sum`

use std::path::PathBuf;

use anyhow::Result;
use sumbench_api::files::{self, Source};
use sumbench_api::sum::{Label, Summation, Terms};

use crate::console::Console;
use crate::outcome::Outcome;
use crate::plugins::PluginPaths;
use crate::summing::{Printer, Reading, SumFlags};

const EXAMPLES: &str = "\
Examples:
  sumbench sum measurements.csv --column mass --skip-missing
  sumbench sum model.safetensors --column conv1.weight --tolerance 1e-3
  sumbench sum shard-1.npy shard-2.npy --format bf16 --strategy recursive --shuffle
  seq 1000 | sumbench sum - --format bf16 --rounding stochastic --trials 100 --json";

/// Compare ways of summing your own numbers
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// Text, CSV, a JSON list, Matrix Market, .mat, .npy, .npz, safetensors, Parquet or raw bytes,
    /// also in gzip; - is standard input. Several files are one sum
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    flags: SumFlags,
    #[command(flatten)]
    reading: Reading,
}

pub fn execute(arguments: Arguments, plugins: &PluginPaths) -> Result<Outcome> {
    let console = Console::default();
    let summation = Summation::new(&arguments.flags.options(), &plugins.load()?, &console)?;
    let sources: Vec<Source> =
        arguments.files.iter().map(|file| Source::from_argument(file)).collect();
    let (options, label) = (arguments.reading.options(), arguments.label());

    let mut printer = Printer::new(&arguments.flags, &summation)?;
    let summed = if arguments.flags.rows {
        let rows = files::read_rows(&sources, &options, &console)?;
        let rows: Vec<_> = rows.iter().map(Terms::sum).collect();
        printer.sum_rows(&summation, &label, &rows, &console)
    } else {
        let values = files::read(&sources, &options, &console)?;
        printer.print(&[summation.list(&label, Terms::sum(values))?], None)
    };
    printer.finish(summed)
}

impl Arguments {
    fn label(&self) -> Label {
        let files: Vec<_> = self.files.iter().map(|file| file.to_string_lossy()).collect();
        let mut label = Label::new(files.join("+"));
        label.column.clone_from(&self.reading.column);
        label
    }
}

//! `sumbench dot`

use std::path::PathBuf;

use anyhow::{Result, ensure};
use sumbench_api::files::{self, Operand, Source};
use sumbench_api::sum::{Label, Summation, Terms};

use crate::console::Console;
use crate::outcome::Outcome;
use crate::output::counted;
use crate::plugins::PluginPaths;
use crate::summing::{Printer, ProductFlags, Reading, SumFlags};

const EXAMPLES: &str = "\
Examples:
  sumbench dot x.npy y.npy --operands e4m3
  sumbench dot prices.csv prices.csv --column price --y-column quantity
  sumbench dot a.npy b.npy --rows --initial c.npy --operands fp16 --format fp32 \\
      --strategy tensor-core:device=a100

A strategy sums the products, each rounded to the format by the scheme unless they are --fused.
A routine gets the vectors.";

/// Compare ways of computing a dot product of your own numbers
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// One vector, in a file of any kind that `sum` reads; - is standard input
    x: PathBuf,
    /// The other vector
    y: PathBuf,
    /// A file with the first input of the sum: one number, or with --rows one for each row
    #[arg(long, value_name = "FILE")]
    initial: Option<PathBuf>,
    /// The column of Y [default: that of --column]
    #[arg(long, value_name = "COLUMN")]
    y_column: Option<String>,
    #[command(flatten)]
    flags: SumFlags,
    #[command(flatten)]
    products: ProductFlags,
    #[command(flatten)]
    reading: Reading,
}

pub fn execute(arguments: Arguments, plugins: &PluginPaths) -> Result<Outcome> {
    let Arguments { x, y, initial, y_column, flags, products, reading } = arguments;
    let (console, mut options) = (Console::default(), flags.options());
    products.apply(&mut options);
    let summation = Summation::new(&options, &plugins.load()?, &console)?;
    let (x, y, initial) = reading.operands([&x, &y], y_column.as_deref(), initial.as_ref())?;
    let label = Label::dot(&label(&x), &label(&y), initial.as_ref().map(label).as_ref());

    let mut printer = Printer::new(&flags, &summation)?;
    let summed = if flags.rows {
        let [x_rows, y_rows] = files::read_dot_rows(&x, &y, &console)?;
        let count = x_rows.iter().len();
        let rows = x_rows.iter().zip(y_rows.iter()).zip(initial_values(initial, count, &console)?);
        let rows: Vec<_> = rows.map(|((x, y), initial)| Terms::dot(x, y, initial)).collect();
        printer.sum_rows(&summation, &label, &rows, &console)
    } else {
        let [x, y] = files::read_dot(&x, &y, &console)?;
        let terms = Terms::dot(x, y, initial_values(initial, 1, &console)?[0]);
        printer.print(&[summation.list(&label, terms)?], None)
    };
    printer.finish(summed)
}

fn initial_values(
    file: Option<Operand>,
    rows: usize,
    console: &Console,
) -> Result<Vec<Option<f64>>> {
    let Some(file) = file else { return Ok(vec![None; rows]) };
    let values = file.read(console)?.values;
    ensure!(
        values.len() == rows,
        "{} has {}, and --initial needs one for each dot product, so {rows}",
        file.source,
        counted(values.len(), "number")
    );
    Ok(values.into_iter().map(Some).collect())
}

fn label(operand: &Operand) -> Label {
    let mut label = Label::new(match &operand.source {
        Source::File(path) => path.to_string_lossy(),
        Source::Stdin => "-".into(),
    });
    label.column.clone_from(&operand.options.column);
    label
}

//! `sumbench dot`

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use sumbench_api::sum::{Label, Summation, Terms};
use sumbench_input::{ReadOptions, Rows, Source};

use crate::console::Console;
use crate::outcome::Outcome;
use crate::output::{self, counted};
use crate::plugins::PluginPaths;
use crate::summing::{Printer, Reading, SumFlags};

const EXAMPLES: &str = "\
Examples:
  sumbench dot x.npy y.npy --operands e4m3
  sumbench dot prices.csv prices.csv --column price --y-column quantity
  sumbench dot a.npy b.npy --rows --initial c.npy --operands fp16 --format fp32 \\
      --strategy tensor-core:device=a100

A strategy sums the products, each rounded to the format by the scheme. A routine gets the vectors.";

/// Compare ways of computing a dot product of your own numbers
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// One vector, in a file of any kind that `sum` reads; - is standard input
    x: PathBuf,
    /// The other vector
    y: PathBuf,
    /// The format that both are first rounded to, to nearest [default: the working format]
    #[arg(long, value_name = "FORMAT")]
    operands: Option<String>,
    /// A file with the first input of the sum: one number, or with --rows one for each row
    #[arg(long, value_name = "FILE")]
    initial: Option<PathBuf>,
    /// The column of Y [default: that of --column]
    #[arg(long, value_name = "COLUMN")]
    y_column: Option<String>,
    #[command(flatten)]
    flags: SumFlags,
    #[command(flatten)]
    reading: Reading,
}

pub fn execute(arguments: Arguments, plugins: &PluginPaths) -> Result<Outcome> {
    let (console, mut options) = (Console::default(), arguments.flags.options());
    (options.dot, options.operands) = (true, arguments.operands.clone());
    let summation = Summation::new(&options, &plugins.load()?, &console)?;
    let (x, y, initial) = arguments.files()?;
    let label = Label::dot(&x.label(), &y.label(), initial.as_ref().map(File::label).as_ref());

    let mut printer = Printer::new(&arguments.flags, summation.suites());
    let summed = if arguments.flags.rows {
        let (x_rows, y_rows) = (x.rows()?, y.rows()?);
        let [count, y_count] = [&x_rows, &y_rows].map(|rows| rows.iter().len());
        let (x_has, y) = (counted(count as u64, "row"), y.path.display());
        ensure!(count == y_count, "{} has {x_has}, but {y} has {y_count}", x.path.display());
        let rows = x_rows.iter().zip(y_rows.iter()).zip(initial_values(initial, count)?);
        let rows: Vec<_> = rows.map(|((x, y), initial)| Terms::dot(x, y, initial)).collect();
        printer.expect_rows(count);
        summation.rows(&label, &rows, |first_row, batch| {
            console.suspend(|| printer.print(&batch, Some(first_row)))
        })
    } else {
        let terms = Terms::dot(x.numbers()?, y.numbers()?, initial_values(initial, 1)?[0]);
        printer.print(&[summation.list(&label, terms)?], None)
    };
    printer.finish(summed)
}

fn initial_values(file: Option<File>, rows: usize) -> Result<Vec<Option<f64>>> {
    let Some(file) = file else { return Ok(vec![None; rows]) };
    let values = file.numbers()?;
    ensure!(
        values.len() == rows,
        "{} has {}, and --initial needs one for each dot product, so {rows}",
        file.path.display(),
        counted(values.len() as u64, "number")
    );
    Ok(values.into_iter().map(Some).collect())
}

impl Arguments {
    fn files(&self) -> Result<(File<'_>, File<'_>, Option<File<'_>>)> {
        let paths = [&self.x, &self.y].into_iter().chain(&self.initial);
        ensure!(
            paths.filter(|path| *path == "-").count() < 2,
            "only one file can be standard input"
        );
        let x = File { path: &self.x, options: self.reading.options() };
        let mut y = File { path: &self.y, options: self.reading.options() };
        y.options.column = self.y_column.clone().or(y.options.column);
        // The other reading flags describe the layout of the vectors.
        let mut options = ReadOptions::default();
        options.decimal = x.options.decimal;
        Ok((x, y, self.initial.as_deref().map(|path| File { path, options })))
    }
}

/// A file whose numbers are paired with those of another by their places.
struct File<'a> {
    path: &'a Path,
    options: ReadOptions,
}

impl File<'_> {
    fn label(&self) -> Label {
        let mut label = Label::new(self.path.to_string_lossy());
        label.column.clone_from(&self.options.column);
        label
    }

    fn numbers(&self) -> Result<Vec<f64>> {
        let numbers = sumbench_input::read(&Source::from_argument(self.path), &self.options)?;
        self.accept(&numbers.notes, numbers.has_gaps).map(|()| numbers.values)
    }

    fn rows(&self) -> Result<Rows> {
        let rows = sumbench_input::read_rows(&Source::from_argument(self.path), &self.options)?;
        self.accept(&rows.notes, rows.has_gaps).map(|()| rows)
    }

    fn accept(&self, notes: &[String], has_gaps: bool) -> Result<()> {
        notes.iter().for_each(output::note);
        ensure!(
            !has_gaps,
            "{} has empty, missing or implied values, or entries out of order, which would pair \
             the wrong numbers: write each in its place, or drop their rows from both vectors",
            self.path.display()
        );
        Ok(())
    }
}

//! `sumbench verify`

use std::path::PathBuf;

use anyhow::{Result, ensure};
use sumbench_api::Format;
use sumbench_api::files::{self, Dtype, ReadOptions, Source};
use sumbench_api::verify::{Array, Claim, Verification};

use crate::console::Console;
use crate::outcome::Outcome;
use crate::plugins::PluginPaths;
use crate::{arguments, output};

const EXAMPLES: &str = "\
Examples:
  sumbench verify c.npy a.npy b.npy              Is c the product of a and b, but for rounding?
  sumbench verify sums.npy x.npy --axis 1        Are these the sums of the rows of x?
  sumbench verify c.csv a.csv b.csv --result-format bf16

The verdict is rounding or unexplained, by a rule of thumb, or impossible, which is proved.
The exit status is 1 unless it is rounding.";

/// Judge whether a sum or matrix product from elsewhere is wrong, or only rounded
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The result, in a file of any kind that `sum` reads; - is standard input
    result: PathBuf,
    /// The numbers that were summed, or the left operand
    x: PathBuf,
    /// The right operand of a matrix product
    y: Option<PathBuf>,
    /// The axis that was summed, from 0; with Y, the result has the dot products along it
    #[arg(long, allow_negative_numbers = true)]
    axis: Option<isize>,
    /// A file with a bias that was added
    #[arg(long, value_name = "FILE")]
    initial: Option<PathBuf>,
    /// The kernel's accumulator [default: fp32, or fp64 if any array is]
    #[arg(long, value_parser = arguments::format::<Format>)]
    format: Option<Format>,
    /// The format that the result was rounded to [default: that of its file]
    #[arg(long, value_name = "FORMAT", value_parser = arguments::format::<Format>)]
    result_format: Option<Format>,
    /// The tensors to take from files that hold several, in the order RESULT,X,Y,INITIAL
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    columns: Vec<String>,
    /// The type of NumPy arrays saved as raw bytes, such as bf16 or float8_e4m3fn
    #[arg(long, value_name = "TYPE")]
    dtype: Option<Dtype>,
    /// Print one line of JSON
    #[arg(long)]
    json: bool,
}

pub fn execute(arguments: Arguments, plugins: &PluginPaths) -> Result<Outcome> {
    let console = Console::default();
    let paths = [&arguments.result, &arguments.x].into_iter().chain(&arguments.y);
    let paths: Vec<&PathBuf> = paths.chain(&arguments.initial).collect();
    arguments::check_standard_input(paths.iter().copied())?;
    ensure!(
        [0, paths.len()].contains(&arguments.columns.len()),
        "--columns needs a name for each of the {} files; leave one empty to take a whole file",
        paths.len()
    );
    let read = |(index, path): (usize, &&PathBuf)| {
        let mut options = ReadOptions::default();
        options.column = arguments.columns.get(index).filter(|name| !name.is_empty()).cloned();
        options.dtype = arguments.dtype;
        files::read_array(&Source::from_argument(path), &options, &console)
    };
    let files: Vec<files::Array> = paths.iter().enumerate().map(read).collect::<Result<_>>()?;

    let claim = match arguments.y {
        Some(_) => Claim::product(array(&files[0]), array(&files[1]), array(&files[2])),
        None => Claim::sum(array(&files[0]), array(&files[1])),
    };
    let claim = claim
        .axis(arguments.axis)
        .initial(arguments.initial.as_ref().and(files.last()).map(array))
        .format(arguments.format)
        .result_format(arguments.result_format);
    let found = Verification::of(claim, &plugins.load()?, &console)?;
    output::say(&if arguments.json { serde_json::to_string(&found)? } else { found.to_string() })?;
    Ok(Outcome::finding_if(!found.is_ok()))
}

fn array(file: &files::Array) -> Array<'_> {
    Array::from(&file.values[..]).shape(&file.shape).format(file.format)
}

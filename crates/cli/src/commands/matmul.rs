//! `sumbench matmul`

use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use rayon::prelude::*;
use sumbench_api::files::{self, Operand};
use sumbench_api::sum::{Options, Summation, Sums};
use sumbench_api::{DEFAULT_ROUNDING, DEFAULT_SEED, ErrorKind, MatrixProduct, Tensor};

use crate::console::Console;
use crate::outcome::Outcome;
use crate::plugins::PluginPaths;
use crate::summing::{Measured, ProductFlags, Reading, StageFlags, Summary};
use crate::{arguments, output};

const EXAMPLES: &str = "\
Examples:
  sumbench matmul a.npy b.npy --operands e4m3 --strategy tensor-core:device=h100 --result-format bf16
  sumbench matmul a.npy b.npy --operands mxfp4 --save product.npy";

/// The number of elements whose total errors are computed at a time, for the summary.
const ELEMENTS_AT_A_TIME: usize = 1 << 14;

/// Multiply two matrices as a kernel would, and summarise the errors
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// A matrix, or a stack of them, in a file of any kind that `sum` reads; - is standard input
    a: PathBuf,
    /// The other matrix
    b: PathBuf,
    /// The format of the accumulator
    #[arg(long, default_value = "fp32")]
    format: String,
    /// The rounding scheme
    #[arg(long, value_name = "SCHEME", default_value = DEFAULT_ROUNDING)]
    rounding: String,
    /// The strategy or routine
    #[arg(long, default_value = "recursive")]
    strategy: String,
    /// A file with the first input of each element's sum, which is broadcast to the result
    #[arg(long, value_name = "FILE")]
    initial: Option<PathBuf>,
    /// The column or tensor of B [default: that of --column]
    #[arg(long, value_name = "COLUMN")]
    y_column: Option<String>,
    /// The trials of a random scheme or order. More than one add an axis to the result
    #[arg(long, default_value_t = 1, value_parser = arguments::trials)]
    trials: u64,
    /// The seed of the random bits and orders
    #[arg(long, default_value_t = DEFAULT_SEED)]
    seed: u64,
    /// Take each element's products in a new random order in each trial
    #[arg(long)]
    shuffle: bool,
    /// Write the result to this .npy file, as float64
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    #[command(flatten)]
    stages: StageFlags,
    #[command(flatten)]
    products: ProductFlags,
    #[command(flatten)]
    reading: Reading,
}

pub fn execute(arguments: Arguments, plugins: &PluginPaths) -> Result<Outcome> {
    let console = Console::default();
    let summation = Summation::new(&arguments.options(), &plugins.load()?, &console)?;
    let (a, b, initial) = arguments.read(&console)?;
    let elements = summation.matrices(a, b, initial)?;
    let product = match summation.product(&elements) {
        Err(error) if ErrorKind::of(&error) == ErrorKind::Plugin => {
            output::note(format_args!("failed: {error}"));
            return Ok(Outcome::Finding);
        }
        product => product?,
    };
    if let Some(path) = &arguments.save {
        files::write_npy(path, &product.shape, &product.computed)?;
    }
    let mut out = output::stdout();
    summarise(&summation, &elements, &product).print(&mut out)?;
    out.flush()?;
    Ok(Outcome::Fine)
}

fn summarise(summation: &Summation, elements: &Sums, product: &MatrixProduct) -> Summary {
    let suite = &summation.suites()[0];
    let stages = suite.stages().settings();
    let title = [&[suite.formats[0].to_string()][..], &stages].concat().join(", ");
    let names = match suite.routines.first() {
        Some(routine) => [&*title, routine.name(), "own"],
        None => [&*title, suite.strategies[0].name(), suite.roundings[0].name()],
    };
    let trials = product.computed.len() / elements.count().max(1);
    let measure = |place: usize| {
        let own = place * trials..(place + 1) * trials;
        let (given, total_errors) = elements.against_given(place, &product.computed[own.clone()]);
        let of_trial = |(at, total_error): (usize, f64)| {
            [product.computed[at], product.exact[at], product.error[at], total_error]
        };
        (given, Measured::of_trials(given, own.zip(total_errors).map(of_trial)))
    };
    let mut summary = Summary::of_elements(elements.shape());
    for first in (0..elements.count()).step_by(ELEMENTS_AT_A_TIME) {
        let places = first..elements.count().min(first + ELEMENTS_AT_A_TIME);
        let measured: Vec<_> = places.clone().into_par_iter().map(measure).collect();
        for (place, (given, measured)) in places.zip(measured) {
            summary.add_sum(place as u64, elements.inputs(), given, [(names, measured)]);
        }
    }
    summary
}

impl Arguments {
    fn options(&self) -> Options {
        let mut options = Options::default();
        options.formats = vec![self.format.clone()];
        options.roundings = vec![self.rounding.clone()];
        options.strategies = vec![self.strategy.clone()];
        options.trials = Some(self.trials);
        options.seed = self.seed;
        options.shuffle = self.shuffle;
        self.stages.apply(&mut options);
        self.products.apply(&mut options);
        options
    }

    fn read(&self, console: &Console) -> Result<(Tensor, Tensor, Option<Tensor>)> {
        let Self { a, b, y_column, initial, reading, .. } = self;
        let (a, b, initial) = reading.operands([a, b], y_column.as_deref(), initial.as_ref())?;
        let read = |file: Operand| -> Result<Tensor> {
            let array = files::read_array(&file.source, &file.options, console)?;
            Ok(Tensor::new(array.values, &array.shape)?)
        };
        let initial = initial.map(read).transpose()?;
        Ok((read(a)?, read(b)?, initial))
    }
}

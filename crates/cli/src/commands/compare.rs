//! `sumbench compare`

use std::path::PathBuf;

use anyhow::Result;
use sumbench_api::{Store, compare};
use sumbench_core::Format;

use crate::console::Console;
use crate::flags::RunFlags;
use crate::outcome::Outcome;
use crate::plugins::PluginPaths;
use crate::{arguments, verdict};

const EXAMPLES: &str = "\
Examples:
  sumbench compare dither                  A loaded scheme, strategy or routine
  sumbench compare ./my-scheme.so          All that a library offers
  sumbench compare dither to-odd --format e4m3 --up-to 1000
  sumbench compare tensor-core:device=h100 --operands e4m3

The suite that this makes is left in DIR, as a start for one of your own.";

/// Measure a new scheme, strategy or routine against the stock ones, without writing a suite
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// Names of schemes, strategies or routines, or paths of libraries
    #[arg(required = true, value_name = "PLUGIN")]
    targets: Vec<PathBuf>,
    /// A format to work in; repeatable [default: bf16; for a routine, one that it takes]
    #[arg(long, value_parser = arguments::format)]
    format: Vec<Format>,
    /// Compare on dot products with operands in this format [default: on sums, where possible]
    #[arg(long, value_name = "FORMAT", value_parser = arguments::format)]
    operands: Option<Format>,
    /// The largest number of inputs
    #[arg(long, value_name = "N", default_value = "100000")]
    #[arg(value_parser = |text: &str| arguments::count(text, 1_000_000_000_000))]
    up_to: u64,
    /// The trials at each size
    #[arg(long, value_name = "T", default_value = "50", value_parser = arguments::trials)]
    trials: u64,
    /// The folder of the store and the report
    #[arg(long, value_name = "DIR", default_value = "reports/compare")]
    out: PathBuf,
    #[command(flatten)]
    flags: RunFlags,
}

pub fn execute(arguments: Arguments, plugins: &PluginPaths) -> Result<Outcome> {
    let Arguments { targets, format, operands, up_to, trials, out, flags } = arguments;
    let mut options = compare::Options::default();
    (options.targets, options.formats, options.operands) = (targets, format, operands);
    (options.up_to, options.trials, options.run) = (up_to, trials, flags.options());
    let report = compare::report(&options, &plugins.paths, &Store::at(out), &Console::default())?;
    verdict::announce_report(&report, None)
}

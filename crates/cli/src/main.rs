//! The `sumbench` command.

mod arguments;
mod commands;
mod console;
mod flags;
mod outcome;
mod output;
mod plugins;
mod verdict;

use std::process::ExitCode;

use clap::Parser;

use commands::Command;
use outcome::Outcome;
use plugins::PluginPaths;

const EXAMPLES: &str = "\
Examples:
  sumbench report                      Reproduce the paper, as reports/index.html
  sumbench sum weights.npy             Compare ways of summing your own numbers
  sumbench bound --format bf16 -n 500  See what theory promises, without running anything
  sumbench check my-scheme.so          Hold a plugin to its promises
  sumbench compare my-scheme.so        Report on it beside the stock ones

Formats, schemes, strategies and data are named NAME or NAME:key=value,key=value.
Exit status: 0 fine; 1 a finding; 2 bad usage or input.";

/// How wrong is a floating-point sum, and how does that compare with what theory promises?
#[derive(Parser)]
#[command(name = "sumbench", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    plugins: PluginPaths,
}

fn main() -> ExitCode {
    let Cli { command, plugins } = Cli::parse();
    match command.execute(&plugins) {
        Ok(Outcome::Fine) => ExitCode::SUCCESS,
        Ok(Outcome::Finding) => ExitCode::from(1),
        Err(error) if output::is_closed_pipe(&error) => ExitCode::SUCCESS,
        Err(error) => {
            output::note(format_args!("error: {error:#}"));
            ExitCode::from(2)
        }
    }
}

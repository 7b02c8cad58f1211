//! The project's jobs. Each is a thin layer over Cargo and the `sumbench` program.

mod report;
mod workspace;

use std::process::ExitCode;

use clap::Parser;

#[derive(Parser)]
#[command(bin_name = "cargo xtask", about)]
enum Job {
    Report(report::Arguments),
}

fn main() -> ExitCode {
    let outcome = match Job::parse() {
        Job::Report(arguments) => report::execute(arguments),
    };
    outcome.unwrap_or_else(|error| {
        eprintln!("error: {error:#}");
        ExitCode::from(2)
    })
}

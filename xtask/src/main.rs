//! The project's jobs. Each is a thin layer over Cargo and the `sumbench` program.

mod bench;
mod report;
mod workspace;

use std::process::ExitCode;

use clap::Parser;

#[derive(Parser)]
#[command(bin_name = "cargo xtask", about)]
enum Job {
    Report(report::Arguments),
    Bench(bench::Arguments),
}

fn main() -> ExitCode {
    let outcome = match Job::parse() {
        Job::Report(arguments) => report::execute(arguments),
        Job::Bench(arguments) => bench::execute(arguments),
    };
    outcome.unwrap_or_else(|error| {
        eprintln!("error: {error:#}");
        ExitCode::from(2)
    })
}

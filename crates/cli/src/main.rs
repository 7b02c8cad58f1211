//! The `sumbench` program.

use std::process::ExitCode;

fn main() -> ExitCode {
    ExitCode::from(sumbench::main(std::env::args_os()))
}

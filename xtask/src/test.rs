//! `cargo xtask test`

use std::env;
use std::ffi::OsString;
use std::fs;
use std::path::PathBuf;
use std::process::{Command, ExitCode};

use anyhow::{Context, Result};

use crate::workspace;

const REQUIREMENTS: &str = "crates/python/tests/requirements.txt";

/// Run the Rust and the Python tests, after installing what the latter need in target/venv
#[derive(clap::Args)]
#[command(after_help = "PYTHON names the interpreter, of version 3.11 or later [default: python3]")]
pub struct Arguments {
    /// Passed on to `cargo test`, such as `--test pytest` for the Python tests alone
    #[arg(allow_hyphen_values = true, trailing_var_arg = true)]
    cargo_test: Vec<OsString>,
}

pub fn execute(Arguments { cargo_test }: Arguments) -> Result<ExitCode> {
    let python = environment().context(
        "cannot set up the Python tests, which need Python 3.11 or later with its venv module \
         (`cargo test --workspace` runs the others)",
    )?;
    // One build serves both: the module is linked from the crates that the Rust tests use.
    let mut cargo = workspace::cargo();
    cargo.args(["test", "--workspace", "--features", "sumbench-python/module"]).args(cargo_test);
    workspace::hand_over(cargo.env("PYO3_PYTHON", &python).env("SUMBENCH_PYTHON", &python))
}

/// The interpreter of a virtual environment that meets the requirements.
fn environment() -> Result<PathBuf> {
    let folder = workspace::release_folder()?.with_file_name("venv");
    let python = folder.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" });
    let (wanted, installed) = (workspace::root().join(REQUIREMENTS), folder.join("installed.txt"));
    if !python.exists() || fs::read(&installed).ok() != Some(fs::read(&wanted)?) {
        let system = env::var_os("PYTHON").unwrap_or_else(|| "python3".into());
        workspace::succeed(Command::new(system).args(["-m", "venv", "--clear"]).arg(&folder))?;
        let pip = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-r"];
        workspace::succeed(Command::new(&python).args(pip).arg(&wanted))?;
        fs::copy(wanted, installed)?;
    }
    Ok(python)
}

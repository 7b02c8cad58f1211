//! `cargo xtask report`

use std::path::PathBuf;
use std::process::{Command, ExitCode};

use anyhow::Result;

use crate::workspace;

/// The paper's three figures and the comparison of strategies, by their built-in names.
pub const MAIN_SUITES: [&str; 4] = ["paper-fp16", "paper-bf16", "paper-products", "strategies"];

/// Build the plugins, run suites and write reports/index.html
#[derive(clap::Args)]
pub struct Arguments {
    /// Suite files [default: the paper's, and a comparison of strategies]
    suites: Vec<PathBuf>,
    /// The folder of the store and the report [default: reports, in the checkout]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Also load this plugin, or this folder of them; repeatable
    #[arg(long, value_name = "PATH")]
    plugin: Vec<PathBuf>,
}

pub fn execute(Arguments { mut suites, out, plugin }: Arguments) -> Result<ExitCode> {
    if suites.is_empty() {
        suites.extend(MAIN_SUITES.map(PathBuf::from));
    }
    let mut sumbench = Command::new(workspace::build()?);
    sumbench
        .arg("report")
        .arg("--out")
        .arg(out.unwrap_or_else(|| workspace::root().join("reports")));
    for path in plugin {
        sumbench.arg("--plugin").arg(path);
    }
    workspace::hand_over(sumbench.arg("--").args(suites))
}

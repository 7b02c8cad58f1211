//! `cargo xtask report`

use std::process::ExitCode;

use anyhow::Result;

use crate::work::Work;
use crate::workspace;

/// Build the plugins, run suites and write reports/index.html
#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    work: Work,
}

pub fn execute(Arguments { work }: Arguments) -> Result<ExitCode> {
    workspace::hand_over(work.command(&workspace::build()?, "report").arg("--").args(&work.suites))
}

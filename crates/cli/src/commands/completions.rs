//! `sumbench completions`

use std::io::Write;

use anyhow::Result;
use clap::CommandFactory;
use clap_complete::Shell;

use crate::outcome::Outcome;

/// Print a completion script for a shell
#[derive(clap::Args)]
#[command(after_help = "Example:\n  source <(sumbench completions bash)")]
pub struct Arguments {
    shell: Shell,
}

pub fn execute(Arguments { shell }: Arguments) -> Result<Outcome> {
    // The generator panics if a write fails, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut crate::Cli::command(), "sumbench", &mut script);
    std::io::stdout().write_all(&script)?;
    Ok(Outcome::Fine)
}

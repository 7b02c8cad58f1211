//! One module for each subcommand.

mod bound;
mod completions;
mod plugins;
mod round;

use anyhow::Result;

use crate::plugins::Plugins;

/// How a command ended, short of bad usage or input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Fine,
    /// A proved bound broke, something regressed, or a check or a cell failed.
    Finding,
}

impl Outcome {
    pub fn finding_if(found: bool) -> Self {
        if found { Self::Finding } else { Self::Fine }
    }
}

#[derive(clap::Subcommand)]
pub enum Command {
    Round(round::Arguments),
    Bound(bound::Arguments),
    Plugins(plugins::Arguments),
    Completions(completions::Arguments),
}

impl Command {
    pub fn execute(self, plugins: &Plugins) -> Result<Outcome> {
        match self {
            Self::Round(arguments) => round::execute(arguments, plugins),
            Self::Bound(arguments) => bound::execute(arguments, plugins),
            Self::Plugins(arguments) => plugins::execute(arguments, plugins),
            Self::Completions(arguments) => completions::execute(arguments),
        }
    }
}

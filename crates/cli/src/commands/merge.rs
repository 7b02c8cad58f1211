//! `sumbench merge`

use std::path::PathBuf;

use anyhow::Result;
use sumbench_store::Store;

use super::Outcome;
use super::run::{StoreFolder, announce};

/// Join the shards of a run into the run itself
#[derive(clap::Args)]
#[command(after_help = "Example:\n  sumbench merge shard-1 shard-2 --out reports")]
pub struct Arguments {
    /// The folders that `run --shard` wrote to; one may hold several shards
    #[arg(required = true, value_name = "DIR")]
    sources: Vec<PathBuf>,
    #[command(flatten)]
    folder: StoreFolder,
}

pub fn execute(Arguments { sources, folder }: Arguments) -> Result<Outcome> {
    let sources: Vec<Store> = sources.into_iter().map(Store::at).collect();
    let (run, results) = folder.store().merge(&sources)?;
    announce(&run, &results)
}

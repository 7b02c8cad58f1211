//! `sumbench merge`

use std::path::PathBuf;

use anyhow::Result;
use sumbench_api::{Store, records};

use crate::flags::StoreFolder;
use crate::outcome::Outcome;
use crate::verdict;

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
    verdict::announce_run(&records::merge(&sources, &folder.store())?)
}

//! `sumbench export`

use anyhow::{Result, bail};
use clap::ArgGroup;
use sumbench_store::{Run, RunId, Store, StoreError, export};

use super::Outcome;
use super::run::StoreFolder;
use crate::output;

const EXAMPLES: &str = "\
Examples:
  sumbench export --json > records.jsonl
  sumbench export --csv --run 12 > records.csv";

/// Print the records of a stored run, one for each trial
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, group = ArgGroup::new("form").required(true))]
pub struct Arguments {
    #[command(flatten)]
    folder: StoreFolder,
    /// As JSON Lines
    #[arg(long, group = "form")]
    json: bool,
    /// As CSV
    #[arg(long, group = "form")]
    csv: bool,
    /// The run's number [default: the latest finished run]
    #[arg(long, value_name = "ID")]
    run: Option<RunId>,
}

pub fn execute(Arguments { folder, csv, run, .. }: Arguments) -> Result<Outcome> {
    let store = folder.store();
    let run = match store.find(run) {
        Err(error @ StoreError::NoRun { .. }) if run.is_none() => lone_shard(&store, error)?,
        found => found?,
    };
    let results = run.records()?.results;
    if let Some(first) = results.failures.first() {
        let lost: u64 = results.failures.iter().map(|f| f.trials.end - f.trials.start).sum();
        output::note(format_args!(
            "warning: {lost} trials failed and have no record: {}",
            first.message
        ));
    }
    let write = if csv { export::write_csv } else { export::write_json };
    write(&results.cells, output::stdout())?;
    Ok(Outcome::Fine)
}

/// A folder with one shard and nothing else can only mean that shard.
fn lone_shard(store: &Store, no_run: StoreError) -> Result<Run> {
    let catalog = store.shards()?;
    match (&catalog.runs[..], catalog.unreadable.into_iter().next()) {
        (_, Some(damaged)) => Err(damaged.into()),
        ([], None) => Err(no_run.into()),
        ([only], None) => {
            let shard = only.manifest().plan.shard.map(|shard| shard.to_string());
            output::note(format_args!("warning: this is only shard {}", shard.unwrap_or_default()));
            Ok(only.clone())
        }
        _ => bail!("{no_run}, only shards: join them with `sumbench merge`"),
    }
}

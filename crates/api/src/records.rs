//! Stored records: the verdict on them, exporting them, and merging shards.

use std::io::Write;

use anyhow::{Result, bail};
use sumbench_host::FloatMode;
use sumbench_record::Verdict;
pub use sumbench_store::export::Form;
#[doc(hidden)]
pub use sumbench_store::export::json_lines;
use sumbench_store::{Run, RunId, Store, StoreError};

use crate::{ErrorKind, Observer, unfinished};

/// The most records that a call may hold in memory, at up to a kilobyte each.
pub const MAX_IN_MEMORY: u64 = 10_000_000;

/// An error with `advice` if there are more than [`MAX_IN_MEMORY`].
pub fn check_fits_in_memory(records: u64, advice: &str) -> Result<()> {
    if records <= MAX_IN_MEMORY {
        return Ok(());
    }
    Err(ErrorKind::TooLarge.error(format!(
        "{records} records are more than the limit of {MAX_IN_MEMORY} in memory: {advice}"
    )))
}

/// A run or shard that is in a store. Its manifest lists the trials that failed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Finished {
    /// The stored run.
    pub run: Run,
    /// How the bounds fared in the run.
    pub verdict: Verdict,
}

impl Finished {
    pub(crate) fn read(run: Run) -> Result<Self> {
        Ok(Self { verdict: run.verdict()?, run })
    }
}

/// Writes the records of the run numbered `id`, or else of the latest, one for each trial.
pub fn export(
    store: &Store,
    id: Option<RunId>,
    form: Form,
    out: impl Write,
    observer: &dyn Observer,
) -> Result<()> {
    let _mode = FloatMode::DEFAULT.enter();
    let run = match store.find(id) {
        Err(error @ StoreError::NoRun { .. }) if id.is_none() => {
            lone_shard(store, error, observer)?
        }
        found => found?,
    };
    let failures = &run.manifest().failures;
    if let Some(first) = failures.first() {
        let lost: u64 = failures.iter().map(|f| f.trials.end - f.trials.start).sum();
        observer
            .note(&format!("warning: {lost} trials failed and have no record: {}", first.message));
    }
    Ok(sumbench_store::export::write_run(&run, form, out)?)
}

/// Adds to `store` the run whose shards the `sources` hold.
pub fn merge(sources: &[Store], store: &Store) -> Result<Finished> {
    let _mode = FloatMode::DEFAULT.enter();
    let (run, verdict) = store.merge_shards(sources)?;
    Ok(Finished { run, verdict })
}

/// For a store with no run: its only shard, with a warning. With none or several, an error.
fn lone_shard(store: &Store, no_run: StoreError, observer: &dyn Observer) -> Result<Run> {
    let catalog = store.shards()?;
    match (&catalog.runs[..], catalog.unreadable.into_iter().next()) {
        (_, Some(damaged)) => Err(damaged.into()),
        ([], None) => unfinished::refuse(store).and(Err(no_run.into())),
        ([only], None) => {
            let shard = only.manifest().plan.shard.map(|shard| shard.to_string());
            observer.note(&format!("warning: this is only shard {}", shard.unwrap_or_default()));
            Ok(only.clone())
        }
        _ => bail!("{no_run}, only shards: join them with `sumbench merge`"),
    }
}

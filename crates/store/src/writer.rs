//! A run in the making.

use std::collections::HashMap;
use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};

use sumbench_record::{CellKey, Results};

use crate::journal::Journal;
use crate::{Plan, Run, Store, StoreError, disk};

/// A run in the making. Dropping it, or dying, leaves what was added for [`Store::begin`] to
/// resume; readers see nothing until [`Self::finish`].
#[derive(Debug)]
pub struct RunWriter {
    store: Store,
    plan: Plan,
    workspace: PathBuf,
    journal: Journal,
    jobs: Vec<Results>,
}

/// The trials that need not be run again.
#[derive(Clone, Debug, Default)]
pub struct Done {
    /// For each cell, disjoint ranges in ascending order.
    trials: HashMap<CellKey, Vec<Range<u64>>>,
}

impl Done {
    /// Whether this trial has a record, or has failed.
    pub fn contains(&self, key: &CellKey, trial: u64) -> bool {
        self.trials.get(key).is_some_and(|ranges| {
            let next = ranges.partition_point(|range| range.end <= trial);
            ranges.get(next).is_some_and(|range| range.contains(&trial))
        })
    }

    /// The number of trials, over all cells.
    pub fn count(&self) -> u64 {
        self.trials.values().flatten().map(|range| range.end - range.start).sum()
    }
}

impl RunWriter {
    pub(crate) fn open(store: Store, plan: Plan) -> Result<Self, StoreError> {
        let (workspace, mut journal) = claim_workspace(&store, &plan.work_id())?;
        let jobs = journal.recover()?;
        Ok(Self { store, plan, workspace, journal, jobs })
    }

    /// What has been added so far, by this writer or by the one that was interrupted.
    pub fn done(&self) -> Done {
        let mut trials: HashMap<CellKey, Vec<Range<u64>>> = HashMap::new();
        for results in &self.jobs {
            for cell in &results.cells {
                let ranges = cell.trials.iter().map(|trial| trial.index..trial.index + 1);
                trials.entry(cell.key.clone()).or_default().extend(ranges);
            }
            for failure in &results.failures {
                trials.entry(failure.key.clone()).or_default().push(failure.trials.clone());
            }
        }
        for ranges in trials.values_mut() {
            ranges.sort_by_key(|range| range.start);
            ranges.dedup_by(|next, kept| {
                let touches = next.start <= kept.end;
                if touches {
                    kept.end = kept.end.max(next.end);
                }
                touches
            });
        }
        Done { trials }
    }

    /// Keeps one job's outcome: after a kill, either all of it is there or none.
    pub fn add(&mut self, job: Results) -> Result<(), StoreError> {
        self.journal.append(&job)?;
        self.jobs.push(job);
        Ok(())
    }

    /// Adds the run to the store. Returns it with its results, which saves reading them back.
    pub fn finish(self) -> Result<(Run, Results), StoreError> {
        let Self { store, plan, workspace, journal, jobs } = self;
        let mut results = Results::join(jobs);
        results.cells.retain(|cell| !cell.trials.is_empty());
        for cell in &mut results.cells {
            cell.trials.dedup_by_key(|trial| trial.index);
        }
        let run = store.commit(&workspace, plan, &results)?;
        release_workspace(&store, &workspace, journal);
        Ok((run, results))
    }
}

/// Takes a folder for this work that no live writer has, and an interrupted one if there is any.
pub(crate) fn claim_workspace(store: &Store, work: &str) -> Result<(PathBuf, Journal), StoreError> {
    let _lock = disk::lock_store(store.dir())?;
    let pending = store.pending();
    let mut existing = disk::names_in(&pending)?;
    existing.retain(|name| name.to_str().is_some_and(|name| name.starts_with(work)));
    let mut names = existing.into_iter().chain((1..).map(|slot| format!("{work}-{slot}").into()));
    loop {
        let workspace = pending.join(names.next().expect("the slots do not end"));
        disk::create_dir(&workspace)?;
        if let Some(journal) = Journal::claim(&workspace.join("journal"))? {
            return Ok((workspace, journal));
        }
    }
}

/// The run is safe by now, so a failure here costs only space.
pub(crate) fn release_workspace(store: &Store, workspace: &Path, journal: Journal) {
    if let Ok(_lock) = disk::lock_store(store.dir()) {
        drop(journal);
        let _ = fs::remove_dir_all(workspace);
        let _ = fs::remove_dir(store.pending());
    }
}

//! Any two runs side by side.

use std::collections::{BTreeMap, HashMap, HashSet};

use serde::Serialize;
use sumbench_store::{Note, Run, RunId, StoreError};

use crate::cells::SeriesId;
use crate::change::{changed_series, changes};
use crate::{Cause, Change, causes};

/// A benchmark that two runs timed on the same kind of CPU.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TimeChange {
    /// What was timed.
    pub name: String,
    /// Its best time before, in units of the calibration loop.
    pub old: f64,
    /// Its best time now, likewise.
    pub new: f64,
}

/// Two runs side by side. Counts are of series. It displays as plain text.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct RunComparison {
    /// The run compared against.
    pub old: RunId,
    /// The run compared.
    pub new: RunId,
    /// In both runs, with the same bits in the trials that they share.
    pub unchanged: usize,
    /// Only in the new run.
    pub added: usize,
    /// Only in the old run.
    pub removed: usize,
    /// The combinations whose bits changed, regressions first.
    pub changes: Vec<Change>,
    /// The benchmarks that both timed.
    pub times: Vec<TimeChange>,
    /// All that differs in how they were made.
    pub causes: Vec<Cause>,
}

/// Compares any two runs.
pub fn compare(old: &Run, new: &Run) -> Result<RunComparison, StoreError> {
    let digests = |run: &Run| -> Result<HashMap<_, _>, StoreError> {
        run.verify()?;
        let sweeps = run.sweeps()?;
        let sizes = sweeps.iter().flat_map(|sweep| {
            sweep.sizes.iter().map(|size| (SeriesId::of(&sweep.combination, size.n), size.digest))
        });
        Ok(sizes.collect())
    };
    let (before, after) = (digests(old)?, digests(new)?);
    let shared = after.keys().filter(|id| before.contains_key(id)).count();
    let differing = after.iter().filter(|&(id, new)| before.get(id).is_some_and(|old| old != new));
    let changes = changes(old, new, &differing.map(|(&id, _)| id).collect::<HashSet<_>>())?;

    let old_times = best_times(old);
    let times = best_times(new)
        .into_iter()
        .filter_map(|(key, new)| Some(TimeChange { old: *old_times.get(&key)?, new, name: key.0 }));
    Ok(RunComparison {
        old: old.id(),
        new: new.id(),
        unchanged: shared - changed_series(&changes),
        added: after.len() - shared,
        removed: before.len() - shared,
        changes,
        times: times.collect(),
        causes: causes(old, new, None),
    })
}

/// By name and CPU. A note that cannot be read is skipped, since the history warns of it.
fn best_times(run: &Run) -> BTreeMap<(String, String), f64> {
    let mut best = BTreeMap::new();
    for note in run.notes().into_iter().flatten() {
        let Note::Timings(measured) = note else { continue };
        for timing in measured.timings {
            let relative = timing.seconds / timing.calibration_seconds;
            let best = best.entry((timing.name, measured.cpu.clone())).or_insert(relative);
            *best = relative.min(*best);
        }
    }
    best
}

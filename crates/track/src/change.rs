//! How two runs differ, trial by trial.

use std::collections::BTreeMap;

use serde::{Serialize, Serializer};
use sumbench_record::{Cell, JsonNumber, Trial};
use sumbench_store::{Combination, Digest, Note, Run, RunId, StoreError, distinct_cells};

use crate::paired::{FALSE_ALARM_RATE, chance_of_looking_worse, contrast};
use crate::{Cause, causes};

/// Which way the error moved when a result's bits changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Direction {
    /// It fell.
    Better,
    /// It stayed as large as it was.
    Level,
    /// It rose.
    Worse,
}

impl Direction {
    /// Of a [`contrast`], or a sum of them.
    pub(crate) fn of(contrast: f64) -> Self {
        match contrast {
            0.0 => Self::Level,
            ..0.0 => Self::Better,
            _ => Self::Worse,
        }
    }
}

/// A combination whose results differ from those of an earlier run. It displays as a sentence.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Change {
    /// What was measured.
    pub combination: Combination,
    /// The data as the new run's suite calls it.
    pub data: String,
    /// The earlier run.
    pub against: RunId,
    /// Over all the sizes; but worse if any one is worse beyond sampling noise.
    pub direction: Direction,
    /// Whether the move is larger than sampling noise explains.
    pub beyond_noise: bool,
    /// The sizes at which bits changed, in ascending order. There is at least one.
    pub sizes: Vec<SizeChange>,
    /// What else changed.
    pub causes: Vec<Cause>,
}

impl Change {
    /// Whether it is worse beyond sampling noise.
    pub fn is_regression(&self) -> bool {
        self.beyond_noise && self.direction == Direction::Worse
    }
}

/// One size of a [`Change`], over the trials that both runs have.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SizeChange {
    /// The number of inputs.
    pub n: u64,
    /// The trials compared.
    pub trials: u64,
    /// Those in which a bit changed.
    pub changed_trials: u64,
    /// The mean absolute error before.
    #[serde(serialize_with = "json_number")]
    pub old_error: f64,
    /// The mean absolute error now.
    #[serde(serialize_with = "json_number")]
    pub new_error: f64,
}

fn json_number<S: Serializer>(number: &f64, serializer: S) -> Result<S::Ok, S::Error> {
    JsonNumber(*number).serialize(serializer)
}

impl SizeChange {
    pub(crate) fn contrast(&self) -> f64 {
        contrast(self.old_error, self.new_error)
    }
}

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
    let (old_cells, new_cells) = (old.records()?.results.cells, new.records()?.results.cells);
    let (before, after) = (distinct_cells(&old_cells), distinct_cells(&new_cells));
    let changes = changes((old, &before), (new, &after), |_, _| true);

    let count = |cells: &Cells| cells.values().map(BTreeMap::len).sum::<usize>();
    let shared = after.iter().filter_map(|(combination, sizes)| {
        before.get(combination).map(|old| sizes.keys().filter(|n| old.contains_key(n)).count())
    });
    let shared: usize = shared.sum();
    let old_times = best_times(old);
    let times = best_times(new)
        .into_iter()
        .filter_map(|(key, new)| Some(TimeChange { old: *old_times.get(&key)?, new, name: key.0 }));
    Ok(RunComparison {
        old: old.id(),
        new: new.id(),
        unchanged: shared - changed_series(&changes),
        added: count(&after) - shared,
        removed: count(&before) - shared,
        changes,
        times: times.collect(),
        causes: causes(old, new, None),
    })
}

pub(crate) fn changed_series(changes: &[Change]) -> usize {
    changes.iter().map(|change| change.sizes.len()).sum()
}

/// By name and CPU. It is the history that names a note that cannot be read.
fn best_times(run: &Run) -> BTreeMap<(String, String), f64> {
    let mut best = BTreeMap::new();
    for note in run.notes().into_iter().flatten() {
        let Note::Timings(sitting) = note else { continue };
        for timing in sitting.timings {
            let relative = timing.seconds / timing.calibration_seconds;
            let best = best.entry((timing.name, sitting.cpu.clone())).or_insert(relative);
            *best = relative.min(*best);
        }
    }
    best
}

pub(crate) type Cells<'a> = BTreeMap<Combination, BTreeMap<u64, &'a Cell>>;

/// The changes among the series that `wanted` picks, regressions first.
pub(crate) fn changes(
    (old, before): (&Run, &Cells),
    (new, after): (&Run, &Cells),
    wanted: impl Fn(&Combination, u64) -> bool,
) -> Vec<Change> {
    let mut changed = Vec::new();
    for (combination, sizes) in after {
        let sizes = sizes.iter().filter(|&(&n, _)| wanted(combination, n));
        let sizes = sizes.filter_map(|(n, new)| Paired::of(before.get(combination)?.get(n)?, new));
        let sizes: Vec<Paired> = sizes.collect();
        if !sizes.is_empty() {
            changed.push((combination, sizes));
        }
    }
    // Each size is a test, and so is each combination as a whole.
    let tests: usize = changed.iter().map(|(_, sizes)| sizes.len() + 1).sum();
    let level = FALSE_ALARM_RATE / tests as f64;
    let change = |(combination, sizes): (&Combination, Vec<Paired>)| {
        let (direction, beyond_noise) = weigh(&sizes, level);
        Change {
            combination: combination.clone(),
            data: sizes[0].data.to_owned(),
            against: old.id(),
            direction,
            beyond_noise,
            sizes: sizes.iter().map(|size| size.summary).collect(),
            causes: causes(old, new, Some(combination)),
        }
    };
    let mut changes: Vec<Change> = changed.into_iter().map(change).collect();
    changes.sort_by_key(|change| !change.is_regression());
    changes
}

/// The direction, and whether a test at this level finds it.
fn weigh(sizes: &[Paired], level: f64) -> (Direction, bool) {
    // A trial's sizes share their data and so are not independent: they pool into one number.
    let mut pooled: BTreeMap<u64, f64> = BTreeMap::new();
    for &(trial, contrast) in sizes.iter().flat_map(|size| &size.contrasts) {
        *pooled.entry(trial).or_default() += contrast;
    }
    let by_size = sizes.iter().map(|size| size.contrasts.iter().map(|pair| pair.1).collect());
    let samples: Vec<Vec<f64>> = by_size.chain([pooled.into_values().collect()]).collect();
    let found = |sign: f64| {
        let signed = |sample: &Vec<f64>| sample.iter().map(|x| sign * x).collect::<Vec<_>>();
        samples.iter().any(|sample| chance_of_looking_worse(&signed(sample)) < level)
    };
    if found(1.0) {
        (Direction::Worse, true)
    } else if found(-1.0) {
        (Direction::Better, true)
    } else {
        (Direction::of(sizes.iter().map(|size| size.summary.contrast()).sum()), false)
    }
}

/// The trials that two runs of one series share, when some differ.
pub(crate) struct Paired<'a> {
    pub summary: SizeChange,
    data: &'a str,
    /// By trial index.
    contrasts: Vec<(u64, f64)>,
}

impl<'a> Paired<'a> {
    pub fn of(old: &Cell, new: &'a Cell) -> Option<Self> {
        let partner = |trial: &'a Trial| {
            let at = old.trials.binary_search_by_key(&trial.index, |trial| trial.index).ok()?;
            Some((&old.trials[at], trial))
        };
        let pairs: Vec<(&Trial, &Trial)> = new.trials.iter().filter_map(partner).collect();
        let changed = pairs.iter().filter(|(old, new)| Digest::words(old) != Digest::words(new));
        let changed_trials = Some(changed.count() as u64).filter(|&count| count > 0)?;
        let share = |trial: &Trial| trial.error.abs() / pairs.len() as f64;
        let summary = SizeChange {
            n: new.key.n,
            trials: pairs.len() as u64,
            changed_trials,
            old_error: pairs.iter().map(|(old, _)| share(old)).sum(),
            new_error: pairs.iter().map(|(_, new)| share(new)).sum(),
        };
        let contrasts = pairs.iter().map(|(old, new)| (new.index, contrast(old.error, new.error)));
        Some(Self { summary, data: &new.key.data, contrasts: contrasts.collect() })
    }
}

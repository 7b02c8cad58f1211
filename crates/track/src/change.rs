//! How two runs differ, trial by trial.

use std::collections::{BTreeMap, HashSet};

use serde::{Serialize, Serializer};
use sumbench_record::JsonNumber;
use sumbench_store::{Combination, Run, RunId};

use crate::cells::{Cells, SeriesId, TrialPair, Unreadable};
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
    /// A suite of the new run that has it.
    pub suite: String,
    /// The data as that suite calls it.
    pub data: String,
    /// The earlier run.
    pub against: RunId,
    /// Over all the sizes; but worse if any one is worse beyond sampling noise.
    pub direction: Direction,
    /// Whether the move is larger than sampling noise explains.
    pub beyond_noise: bool,
    /// The sizes at which bits changed, in ascending order. There is at least one.
    pub sizes: Vec<SizeChange>,
    /// What else changed, and could have caused it.
    pub causes: Vec<Cause>,
}

impl Change {
    /// Whether it is worse beyond sampling noise.
    pub fn is_regression(&self) -> bool {
        self.beyond_noise && self.direction == Direction::Worse
    }

    /// The size that moved furthest in its direction.
    pub fn furthest(&self) -> &SizeChange {
        let sign = if self.direction == Direction::Better { -1.0 } else { 1.0 };
        let moved = |size: &SizeChange| sign * size.factor().ln();
        self.sizes.iter().max_by(|a, b| moved(a).total_cmp(&moved(b))).expect("a size changed")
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
    /// `None` if no bit changed.
    pub(crate) fn of(n: u64, pairs: &[TrialPair]) -> Option<Self> {
        let changed_trials = pairs.iter().filter(|pair| pair.is_changed).count() as u64;
        let share = |error: f64| error.abs() / pairs.len() as f64;
        (changed_trials > 0).then(|| Self {
            n,
            trials: pairs.len() as u64,
            changed_trials,
            old_error: pairs.iter().map(|pair| share(pair.old_error)).sum(),
            new_error: pairs.iter().map(|pair| share(pair.new_error)).sum(),
        })
    }

    /// The new mean error over the old, with NaN as wrong as infinity.
    pub fn factor(&self) -> f64 {
        let [old, new] = [self.old_error, self.new_error].map(|error| error.min(f64::INFINITY));
        if old == new { 1.0 } else { new / old }
    }

    pub(crate) fn contrast(&self) -> f64 {
        contrast(self.old_error, self.new_error)
    }
}

pub(crate) fn changed_series(changes: &[Change]) -> usize {
    changes.iter().map(|change| change.sizes.len()).sum()
}

/// The changes among the `wanted` series, regressions first.
pub(crate) fn changes(
    old: &Run,
    new: &Run,
    wanted: &HashSet<SeriesId>,
) -> Result<Vec<Change>, Unreadable> {
    if wanted.is_empty() {
        return Ok(Vec::new());
    }
    let mut after = Cells::read(new, |id| wanted.contains(&id)).map_err(Unreadable::New)?;
    let mut before = Cells::read(old, |id| wanted.contains(&id)).map_err(Unreadable::Old)?;
    let mut changed = Vec::new();
    for series in after.by_combination() {
        let (mut sizes, mut evidence) = (Vec::new(), Evidence::default());
        for &id in &series {
            let pairs = after.paired_with(&mut before, id)?;
            if let Some(size) = SizeChange::of(after.by_series[&id].key.n, &pairs) {
                sizes.push(size);
                evidence.add(&pairs);
            }
        }
        if !sizes.is_empty() {
            let cell = &after.by_series[&series[0]];
            let combination = Combination::of_stored(cell);
            let change = Change {
                suite: cell.key.suite.clone(),
                data: cell.key.data.clone(),
                against: old.id(),
                direction: Direction::of(sizes.iter().map(SizeChange::contrast).sum()),
                beyond_noise: false,
                sizes,
                causes: causes(old, new, Some(&combination)),
                combination,
            };
            changed.push((change, evidence.least_chances()));
        }
    }
    // Each size is a test, and so is each combination as a whole.
    let tests: usize = changed.iter().map(|(change, _)| change.sizes.len() + 1).sum();
    let level = FALSE_ALARM_RATE / tests as f64;
    let judge = |(change, [worse, better]): (Change, [f64; 2])| match () {
        _ if worse < level => Change { direction: Direction::Worse, beyond_noise: true, ..change },
        _ if better < level => {
            Change { direction: Direction::Better, beyond_noise: true, ..change }
        }
        _ => change,
    };
    let mut changes: Vec<Change> = changed.into_iter().map(judge).collect();
    changes.sort_by_key(|change| !change.is_regression());
    Ok(changes)
}

/// The tests of one combination.
#[derive(Default)]
struct Evidence {
    /// The p-values for worse and for better, at each size.
    chances: Vec<[f64; 2]>,
    /// By trial. A trial's sizes share their data and so are not independent: they pool into one.
    pooled: BTreeMap<u64, f64>,
}

impl Evidence {
    fn add(&mut self, pairs: &[TrialPair]) {
        let contrasts = pairs.iter().map(|pair| contrast(pair.old_error, pair.new_error));
        let contrasts: Vec<f64> = contrasts.collect();
        for (pair, contrast) in pairs.iter().zip(&contrasts) {
            *self.pooled.entry(pair.index).or_default() += contrast;
        }
        self.chances.push(chances(contrasts));
    }

    fn least_chances(self) -> [f64; 2] {
        let pooled = chances(self.pooled.into_values().collect());
        self.chances.iter().fold(pooled, |a, b| [a[0].min(b[0]), a[1].min(b[1])])
    }
}

fn chances(mut contrasts: Vec<f64>) -> [f64; 2] {
    let worse = chance_of_looking_worse(&contrasts);
    contrasts.iter_mut().for_each(|contrast| *contrast = -*contrast);
    [worse, chance_of_looking_worse(&contrasts)]
}

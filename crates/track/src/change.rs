//! How a combination's results differ between two runs.

use std::collections::HashSet;

use serde::{Serialize, Serializer};
use sumbench_record::JsonNumber;
use sumbench_store::{Combination, Run, RunId, StoreError};

use crate::cause::{Cause, causes};
use crate::cells::{PairedCells, SeriesPair, Unreadable};
use crate::direction::{Direction, contrast, size_of_error};
use crate::entries::RandomNames;
use crate::evidence::{Conclusion, Evidence, TrialPair};

/// A combination whose results differ from those of an earlier run. It displays as a sentence.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Change {
    /// What was measured.
    pub combination: Combination,
    /// What the suite's spelling stood for in the earlier run, if a default has changed since.
    pub formerly: Option<Combination>,
    /// A suite of the new run that has the combination.
    pub suite: String,
    /// That suite's name for the data.
    pub data: String,
    /// The earlier run.
    pub against: RunId,
    /// For a standing regression, the first run that showed it, unless that is the new run.
    pub since: Option<RunId>,
    /// The direction over all sizes, or `Worse` if any one size is worse beyond sampling noise.
    pub direction: Direction,
    /// Whether the move is larger than sampling noise explains.
    pub beyond_noise: bool,
    /// The fewest trials that could show a move, if the two runs share fewer than that.
    pub trials_needed: Option<u64>,
    /// The sizes at which bits changed, in ascending order. There is at least one.
    pub sizes: Vec<SizeChange>,
    /// The possible causes: what differs between the earlier run and the first with the change.
    pub causes: Vec<Cause>,
}

impl Change {
    /// Whether the error is larger beyond sampling noise.
    pub fn is_regression(&self) -> bool {
        self.beyond_noise && self.direction == Direction::Worse
    }

    /// The size that moved furthest in the change's direction. Sizes with ruined trials come first.
    pub fn furthest(&self) -> &SizeChange {
        let sign = if self.direction == Direction::Better { -1.0 } else { 1.0 };
        let moved = |size: &SizeChange| sign * size.factor().ln();
        let order = |a: &&SizeChange, b: &&SizeChange| {
            (a.ruined_trials > 0).cmp(&(b.ruined_trials > 0)).then(moved(a).total_cmp(&moved(b)))
        };
        self.sizes.iter().max_by(order).expect("a size changed")
    }
}

/// One size of a [`Change`], over the trials that both runs have.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SizeChange {
    /// The number of inputs.
    pub n: u64,
    /// The number of trials compared.
    pub trials: u64,
    /// The number of trials in which a bit changed.
    pub changed_trials: u64,
    /// The number of trials that turned non-finite, or a thousand times worse than the old mean.
    pub ruined_trials: u64,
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
        let share = |error: f64| error / pairs.len() as f64;
        (changed_trials > 0).then(|| Self {
            n,
            trials: pairs.len() as u64,
            changed_trials,
            ruined_trials: 0,
            old_error: pairs.iter().map(|pair| share(pair.old_error)).sum(),
            new_error: pairs.iter().map(|pair| share(pair.new_error)).sum(),
        })
    }

    /// The new mean error divided by the old. NaN counts as infinite.
    pub fn factor(&self) -> f64 {
        let [old, new] = [self.old_error, self.new_error].map(size_of_error);
        if old == new { 1.0 } else { new / old }
    }

    pub(crate) fn contrast(&self) -> f64 {
        contrast(self.old_error, self.new_error)
    }
}

/// The number of distinct series among `changes`. After a changed default, one series can be in
/// two changes.
pub fn changed_series(changes: &[Change]) -> usize {
    let series =
        changes.iter().flat_map(|it| it.sizes.iter().map(|size| (&it.combination, size.n)));
    series.collect::<HashSet<_>>().len()
}

/// One combination to compare between two runs.
pub(crate) struct Test {
    /// Its series, in order of n. There is at least one.
    pub series: Vec<SeriesPair>,
    /// Its share of the false-alarm rate.
    pub level: f64,
}

/// The change that each of `tests` finds, if any bit differs.
pub(crate) fn changes(old: &Run, new: &Run, tests: &[Test]) -> Result<Vec<Change>, Unreadable> {
    if tests.is_empty() {
        return Ok(Vec::new());
    }
    let wanted = tests.iter().flat_map(|test| test.series.iter().copied());
    let mut cells = PairedCells::read(old, new, wanted)?;
    let [old_random, new_random] = [old, new].map(RandomNames::of);
    let mut tests = Vec::from_iter(tests);
    tests.sort_by_cached_key(|test| cells.first_row(test.series[0]));

    let mut changes = Vec::new();
    for Test { series, level } in tests {
        let old_cell = cells.old.by_series.get(&series[0].old);
        let Some((old_cell, cell)) = old_cell.zip(cells.new.by_series.get(&series[0].new)) else {
            continue;
        };
        let key = cell.key.clone();
        let [formerly, combination] = [old_cell, cell].map(Combination::of_stored);
        let randomness = old_random.randomness(&formerly).max(new_random.randomness(&combination));
        let format = key.format.parse().map_err(|error| {
            let cause = format!("{error}");
            Unreadable::New(StoreError::Damaged { path: new.dir().into(), cause })
        })?;
        let mut evidence = Evidence::new(format, randomness);
        let mut sizes = Vec::new();
        for &series in series {
            let pairs = cells.trials(series)?;
            let n = cells.new.by_series.get(&series.new).map_or(0, |cell| cell.key.n);
            if let Some(size) = SizeChange::of(n, &pairs) {
                sizes.push(SizeChange { ruined_trials: evidence.add(n, &pairs), ..size });
            }
        }
        if sizes.is_empty() {
            continue;
        }
        let conclusion = evidence.conclusion(*level);
        changes.push(Change {
            suite: key.suite,
            data: key.data,
            against: old.id(),
            since: None,
            direction: match conclusion {
                Conclusion::Moved(direction) => direction,
                _ => Direction::of(sizes.iter().map(SizeChange::contrast).sum()),
            },
            beyond_noise: matches!(conclusion, Conclusion::Moved(_)),
            trials_needed: match conclusion {
                Conclusion::NeedsTrials(trials) => Some(trials),
                _ => None,
            },
            sizes,
            causes: causes(old, new, Some(&combination)),
            formerly: (formerly != combination).then_some(formerly),
            combination,
        });
    }
    Ok(changes)
}

//! The trials of each cell, reduced to the few numbers that are shown.

use std::collections::HashMap;

use polars::prelude::{ChunkQuantile, Float64Chunked, PlSmallStr, QuantileMethod};
use rayon::prelude::*;
use sumbench_bounds::{BoundId, Outcome, Status, Tally};
use sumbench_record::{Cell, CellKey, Trial, Verdict, Void};

/// Quantiles over all trials, void ones too: leaving out an overflow would flatter a method.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spread {
    pub min: f64,
    pub q25: f64,
    pub median: f64,
    pub q75: f64,
    pub max: f64,
}

impl Spread {
    pub fn of(values: impl IntoIterator<Item = f64>) -> Option<Self> {
        let levels = [0.0, 0.25, 0.5, 0.75, 1.0];
        match column(values).quantiles(&levels, QuantileMethod::Linear).as_deref() {
            Ok(&[Some(min), Some(q25), Some(median), Some(q75), Some(max)]) => {
                Some(Self { min, q25, median, q75, max })
            }
            _ => None,
        }
    }
}

fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    column(values).median()
}

/// A NaN is as wrong as can be, and ranks as infinite.
fn column(values: impl IntoIterator<Item = f64>) -> Float64Chunked {
    let mut values: Vec<f64> = values.into_iter().map(nan_as_infinite).collect();
    // Polars is built without optimisation, and is several times faster on sorted values.
    values.sort_unstable_by(f64::total_cmp);
    Float64Chunked::from_vec(PlSmallStr::EMPTY, values)
}

pub fn nan_as_infinite(value: f64) -> f64 {
    if value.is_nan() { f64::INFINITY } else { value }
}

/// The least number that `measure` exceeds in no more than a share `allowed` of a cell's trials.
/// Void trials exceed nothing, as in the verdict; there is no answer when too few others remain.
pub fn level(cell: &Cell, allowed: f64, measure: impl Fn(&Trial) -> Option<f64>) -> Option<f64> {
    let valid = cell.trials.iter().filter(|trial| trial.void.is_none());
    let mut values: Vec<f64> = valid.filter_map(measure).map(nan_as_infinite).collect();
    let above = (allowed * cell.trials.len() as f64) as usize;
    (above < values.len()).then(|| *values.select_nth_unstable_by(above, |a, b| b.total_cmp(a)).1)
}

/// How one bound fared in one cell.
pub struct BoundSummary {
    pub tally: Tally,
    pub outcome: Outcome,
    /// The median over the trials that are not void.
    pub value: f64,
    /// What is bounded, over the bound: above 1 just when more trials exceed it than it allows.
    pub ratio: Option<f64>,
    /// It says something in at least one trial.
    pub informative: bool,
}

pub struct Summary<'a> {
    pub cell: &'a Cell,
    /// Of the absolute errors.
    pub error: Spread,
    /// Of the absolute errors over the absolute exact sums.
    pub relative: Spread,
    pub mean_error: f64,
    pub product: Option<Spread>,
    pub void: u64,
    pub void_reasons: Vec<Void>,
    /// The bounds that are not void in every trial.
    pub bounds: Vec<BoundSummary>,
}

/// Summarises the cells that have trials, in their order.
pub fn summarise<'a>(cells: &'a [Cell], verdict: &Verdict) -> Vec<Summary<'a>> {
    let faults = verdict.faults.iter().map(|found| (found, Outcome::Fault));
    let failures = verdict.rule_of_thumb_failures.iter().map(|f| (f, Outcome::RuleOfThumbFailed));
    let outcomes = faults.chain(failures).map(|(f, outcome)| ((&f.key, f.tally.id), outcome));
    let outcomes = outcomes.collect();
    cells.par_iter().filter_map(|cell| Summary::new(cell, &outcomes)).collect()
}

impl<'a> Summary<'a> {
    fn new(cell: &'a Cell, outcomes: &HashMap<(&CellKey, BoundId), Outcome>) -> Option<Self> {
        let trials = || cell.trials.iter();
        let voids = || trials().filter_map(|trial| trial.void);
        let void = voids().count() as u64;
        let mut void_reasons: Vec<Void> = voids().collect();
        void_reasons.sort_by_key(|reason| reason.name());
        void_reasons.dedup();

        let bounds = cell.tallies().into_iter().filter_map(|tally| {
            let id = tally.id;
            let value = |trial: &Trial| {
                trial.bound(id).filter(|bound| bound.status != Status::Void).map(|b| b.value)
            };
            let allowed = if id.is_deterministic() { 0.0 } else { tally.delta };
            let ratio = |trial: &Trial| Some(quotient(trial.observed(id), value(trial)?));
            Some(BoundSummary {
                tally,
                outcome: outcomes.get(&(&cell.key, id)).copied().unwrap_or(Outcome::Held),
                value: median(trials().filter_map(value))?,
                ratio: level(cell, allowed, ratio),
                informative: tally.uninformative + void < tally.trials,
            })
        });
        Some(Self {
            cell,
            error: Spread::of(trials().map(|trial| trial.error.abs()))?,
            relative: Spread::of(trials().map(|t| quotient(t.error.abs(), t.exact.abs())))?,
            mean_error: trials().map(|trial| trial.error / cell.trials.len() as f64).sum(),
            product: Spread::of(trials().filter_map(|trial| trial.product)),
            void,
            void_reasons,
            bounds: bounds.collect(),
        })
    }

    pub fn key(&self) -> &'a CellKey {
        &self.cell.key
    }

    pub fn n(&self) -> f64 {
        self.cell.key.n as f64
    }

    pub fn trials(&self) -> u64 {
        self.cell.trials.len() as u64
    }

    pub fn bound(&self, id: BoundId) -> Option<&BoundSummary> {
        self.bounds.iter().find(|bound| bound.tally.id == id)
    }

    /// Of the bounds with a status, the one that the trials come closest to or pass furthest.
    /// One that says nothing is chosen only when all do.
    pub fn closest_bound(&self, status: Status) -> Option<&BoundSummary> {
        let rank =
            |b: &BoundSummary| (b.informative || b.tally.exceeded > 0, b.ratio.unwrap_or(-1.0));
        let candidates = self.bounds.iter().filter(|bound| bound.tally.status == status);
        candidates.reduce(|best, next| if rank(next) > rank(best) { next } else { best })
    }

    /// How many trials stagnated, and the median input at which they did.
    pub fn stagnation(&self) -> Option<(u64, f64)> {
        self.onset(|trial| trial.stagnated_at)
    }

    /// How many trials overflowed, and the median input at which they did.
    pub fn overflow(&self) -> Option<(u64, f64)> {
        self.onset(|trial| trial.overflowed_at)
    }

    fn onset(&self, input: fn(&Trial) -> Option<u64>) -> Option<(u64, f64)> {
        let inputs: Vec<f64> =
            self.cell.trials.iter().filter_map(input).map(|k| k as f64).collect();
        Some((inputs.len() as u64, median(inputs)?))
    }
}

/// No error is no error, even relative to nothing.
fn quotient(error: f64, scale: f64) -> f64 {
    if error == 0.0 { 0.0 } else { error / scale }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quartiles_interpolate_and_a_nan_ranks_highest() {
        let spread = Spread::of([8.0, 1.0, f64::NAN, 2.0, 4.0, 0.0]).unwrap();
        assert_eq!(
            spread,
            Spread { min: 0.0, q25: 1.25, median: 3.0, q75: 7.0, max: f64::INFINITY }
        );
        assert_eq!(Spread::of([1.0, f64::INFINITY, f64::NAN]).unwrap().q25, f64::INFINITY);
        assert_eq!(Spread::of([]), None);
    }
}

//! The trials of a cell, reduced to the few numbers that are shown.

use sumbench_bounds::{BoundId, Outcome, Status, Tally};
use sumbench_record::{CellKey, Void};
use sumbench_store::StoredCell;

use super::spread::Spread;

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

/// For each measure, the least number that it exceeds in no more than a share delta of the trials.
/// Void trials exceed nothing, as in the verdict; there is no answer when too few others remain.
pub struct Levels {
    /// The absolute error.
    pub error: Option<f64>,
    /// That over the norm of the partial sums.
    pub error_per_norm: Option<f64>,
    /// The distance of the product from 1.
    pub departure: Option<f64>,
}

pub struct Summary {
    pub cell: StoredCell,
    /// Of the absolute errors.
    pub error: Spread,
    /// Of the absolute errors over the absolute exact sums.
    pub relative: Spread,
    /// Of the signed errors.
    pub mean_error: f64,
    /// Of that mean. It takes two trials, and is not finite if any error is not.
    pub standard_error: Option<f64>,
    pub product: Option<Spread>,
    pub levels: Levels,
    /// The largest magnitude of an exact sum.
    pub largest_exact: f64,
    /// The largest magnitude of a computed sum.
    pub largest_computed: f64,
    pub void: u64,
    pub void_reasons: Vec<Void>,
    /// The bounds that are not void in every trial.
    pub bounds: Vec<BoundSummary>,
    pub(super) stagnation: Option<(u64, f64)>,
    pub(super) overflow: Option<(u64, f64)>,
}

impl Summary {
    pub fn key(&self) -> &CellKey {
        &self.cell.key
    }

    pub fn n(&self) -> f64 {
        self.cell.key.n as f64
    }

    pub fn trials(&self) -> u64 {
        self.cell.trials()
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
        self.stagnation
    }

    /// How many trials overflowed, and the median input at which they did.
    pub fn overflow(&self) -> Option<(u64, f64)> {
        self.overflow
    }
}

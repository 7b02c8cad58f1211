//! One format, strategy and scheme, judged by its worst trial.

use sumbench_bounds::{Bound, BoundId, Status};
use sumbench_record::{Cell, Trial};

use super::given::{Fit, Given};

/// How sure a statement about an error is, from the least to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Certainty {
    /// It held in every trial that was run.
    Observed,
    /// It is proved, at least with probability 1 - delta.
    Probable,
    /// It is proved, whatever the roundings do.
    Always,
}

/// How a cell did against the numbers as given.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Choice<'a> {
    /// All its trials.
    pub cell: &'a Cell,
    /// The first trial with the largest total error.
    pub worst: &'a Trial,
    /// That trial's result minus the exact sum of the numbers as given.
    pub total_error: f64,
    /// The least and the greatest result.
    pub range: (f64, f64),
    /// The tightest bound on the error of the additions that is proved for every trial.
    pub bound: Option<Bound>,
    /// The total error over the exact sum, for each [`Certainty`].
    relative_errors: [f64; 3],
}

impl<'a> Choice<'a> {
    pub(super) fn of(cell: &'a Cell, given: &Given, fit: &Fit) -> Self {
        let errors = cell.trials.iter().map(|trial| (trial, given.error_of(trial.computed)));
        let (worst, total_error) = (errors.rev())
            .max_by(|(_, a), (_, b)| a.abs().total_cmp(&b.abs()))
            .expect("a cell has a trial");
        let results = || cell.trials.iter().map(|trial| trial.computed);
        let range = (results().fold(f64::NAN, f64::min), results().fold(f64::NAN, f64::max));

        let bound = tightest(cell, |_| true);
        let proved = |bound: Option<Bound>| {
            // Rounded outward, as four roundings lie between these two and a tolerance.
            let total = bound.map_or(f64::INFINITY, |bound| bound.value + fit.error.abs());
            given.relative(total) * (1.0 + 4.0 * f64::EPSILON)
        };
        let always = tightest(cell, BoundId::is_deterministic);
        let relative_errors = [given.relative(total_error), proved(bound), proved(always)];
        Self { cell, worst, total_error, range, bound, relative_errors }
    }

    /// What the total error is at most, over the exact sum; infinite when nothing can be said.
    pub fn relative_error(&self, certainty: Certainty) -> f64 {
        self.relative_errors[certainty as usize]
    }

    /// The correct decimal digits of the worst result; infinite when it is exact.
    pub fn digits(&self) -> f64 {
        (-libm::log10(self.relative_error(Certainty::Observed))).max(0.0) + 0.0
    }
}

/// Shuffled trials have bounds of their own, so each kind counts with its largest value.
fn tightest(cell: &Cell, admits: fn(BoundId) -> bool) -> Option<Bound> {
    let largest = |&id: &BoundId| {
        let value = cell.trials.iter().try_fold(0.0, |largest: f64, trial| {
            let bound = trial.bound(id).filter(|bound| bound.status == Status::Proved)?;
            Some(largest.max(bound.value))
        })?;
        Some(Bound { id, value, status: Status::Proved })
    };
    let on_the_error = BoundId::ALL.iter().filter(|&&id| id != BoundId::Lemma32 && admits(id));
    on_the_error.filter_map(largest).min_by(|a, b| a.value.total_cmp(&b.value))
}

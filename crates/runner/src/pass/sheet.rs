//! The records of one cell in a row of trials, while they are made. Each fact is a column.

use sumbench_bounds::{Bound, BoundId, Status};
use sumbench_core::Format;
use sumbench_record::{Columns, Fact, Void};

use crate::stages::{Stages, with_last_rounding};
use crate::watch::InputSummary;

/// What became of the sum in one lane.
#[derive(Clone, Copy, Default)]
pub(super) struct Outcome {
    pub computed: f64,
    pub void: Option<Void>,
    pub overflowed_at: Option<u64>,
}

pub(super) struct Sheet<'a> {
    pub columns: Columns,
    pub inputs: &'a [InputSummary],
    /// For each lane, why its bounds are void. Empty if none are.
    voids: Vec<Option<Void>>,
    /// The result format, if rounding to it can change a result.
    narrower: Option<Format>,
    /// The bound that is being added, in each lane.
    values: Vec<Option<f64>>,
}

impl<'a> Sheet<'a> {
    /// The facts that follow from the inputs and from each lane's `outcome`, once its sum in the
    /// `working` format is stored as the `stages` say.
    pub fn new(
        inputs: &'a [InputSummary],
        stages: &Stages,
        working: &Format,
        outcome: impl Fn(usize) -> Outcome,
    ) -> Self {
        let mut voids = Vec::with_capacity(inputs.len());
        let stored = |(lane, inputs): (usize, &InputSummary)| {
            let own = outcome(lane);
            let (computed, is_too_large) = stages.store(one_nan(own.computed));
            let escape = if computed.is_finite() { Void::Saturation } else { Void::Overflow };
            let escape = is_too_large.then_some(escape);
            let void = inputs.out_of_range.void().or(own.void);
            voids.push(escape.or(void));
            let first_too_large = inputs.out_of_range.first_too_large;
            let overflowed_at = own.overflowed_at.into_iter().chain(first_too_large).min();
            let overflowed_at = overflowed_at.or(escape.map(|_| inputs.facts.n));
            Outcome { computed, void: void.or(escape), overflowed_at }
        };
        let stored: Vec<Outcome> = inputs.iter().enumerate().map(stored).collect();
        let mut columns = Columns::new(inputs.len());
        columns.fill(Fact::COMPUTED, |at| stored[at].computed);
        columns.fill(Fact::EXACT, |at| inputs[at].sum);
        columns.fill(Fact::ERROR, |at| one_nan(inputs[at].exact.error_of(stored[at].computed)));
        columns.fill(Fact::MAGNITUDE, |at| one_nan(inputs[at].magnitude()));
        columns.fill(Fact::VOID, |at| stored[at].void);
        columns.fill(Fact::OVERFLOWED_AT, |at| stored[at].overflowed_at);
        if voids.iter().all(Option::is_none) {
            voids.clear();
        }
        let narrower = stages.result_format().filter(|format| !format.contains(working));
        Self { columns, inputs, voids, narrower, values: Vec::new() }
    }

    /// Adds a bound that covers every lane, with one id and one status.
    pub fn add_bound(&mut self, bound_at: impl Fn(usize) -> Bound) {
        let Bound { id, status, .. } = bound_at(0);
        self.values.clear();
        self.values.extend((0..self.inputs.len()).map(|at| Some(bound_at(at).value)));
        self.write_bound(id, status);
    }

    /// Adds a bound that a plugin brings, in the lanes for which it gave a value.
    pub fn add_own_bound(&mut self, id: BoundId, value_at: impl Fn(usize) -> Option<f64>) {
        let rounded_up = |at| Some(Bound::proved(id, value_at(at)?).value);
        self.values.clear();
        self.values.extend((0..self.inputs.len()).map(rounded_up));
        self.write_bound(id, Status::Proved);
    }

    /// Widens the `values` to cover the rounding to the result format, and marks the bound void
    /// where its hypotheses fail.
    fn write_bound(&mut self, id: BoundId, status: Status) {
        if let Some(format) = self.narrower.filter(|_| id != BoundId::Lemma32) {
            for (value, inputs) in self.values.iter_mut().zip(self.inputs) {
                *value = value.map(|bound| with_last_rounding(bound, inputs.sum, &format));
            }
        }
        self.columns.fill(Fact::bound(id), |at| self.values[at]);
        let voids_it = |reason| reason != Void::Underflow || !id.holds_under_underflow();
        let is_void = |at: usize| self.voids.get(at).is_some_and(|it| it.is_some_and(voids_it));
        let status_at =
            |at: usize| self.values[at].and(Some(if is_void(at) { Status::Void } else { status }));
        if self.voids.is_empty() && self.values.iter().all(Option::is_some) {
            self.columns.fill(Fact::status(id), |_| status);
        } else {
            self.columns.fill(Fact::status(id), status_at);
        }
    }
}

/// The sign and payload of a NaN differ between CPUs, and stored bits must not.
#[inline]
pub(crate) fn one_nan(x: f64) -> f64 {
    if x.is_nan() { f64::NAN } else { x }
}

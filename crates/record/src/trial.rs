//! One computed sum, and how it compares with its bounds.

use sumbench_bounds::{Bound, BoundId, Status};

use crate::word::{STATUSES, Word};
use crate::{Columns, Fact};

/// Why no bound applies to a trial.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Void {
    /// An input is infinite or NaN once it is rounded to the format.
    NonFiniteInput,
    /// A result was past the largest value, and became infinite or NaN.
    Overflow,
    /// A result was past the largest value, and stopped there.
    Saturation,
    /// A result below the normal range had to be rounded.
    Underflow,
}

impl Void {
    pub(crate) const ALL: [Self; 4] =
        [Self::NonFiniteInput, Self::Overflow, Self::Saturation, Self::Underflow];

    /// The name used in records.
    pub fn name(self) -> &'static str {
        match self {
            Self::NonFiniteInput => "non-finite-input",
            Self::Overflow => "overflow",
            Self::Saturation => "saturation",
            Self::Underflow => "underflow",
        }
    }

    /// The inverse of [`Self::name`].
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|reason| reason.name() == name)
    }
}

/// One sum. "The inputs" are the data as rounded to the format.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Trial {
    /// Counts from 0 within a cell.
    pub index: u64,
    /// The strategy's result.
    pub computed: f64,
    /// The exact sum of the inputs, rounded once to binary64.
    pub exact: f64,
    /// The computed sum minus the exact sum, before the exact sum is rounded to binary64.
    pub error: f64,
    /// The sum of the inputs' magnitudes.
    pub magnitude: f64,
    /// For a summation tree, the 2-norm of `u_k s_k` over its nodes.
    pub node_norm: Option<f64>,
    /// The product of `1 + delta_k` over all roundings, when asked for.
    pub product: Option<f64>,
    /// The input, counting from 1, from which on the running total stood still.
    pub stagnated_at: Option<u64>,
    /// The input, counting from 1, that first did not fit or took a result past the largest value.
    pub overflowed_at: Option<u64>,
    /// Why the bounds are void, if they are.
    pub void: Option<Void>,
    /// The bounds that cover this trial, in the order of [`BoundId::ALL`].
    pub bounds: Vec<Bound>,
}

impl Trial {
    /// The bound `id`, if it covers this trial.
    pub fn bound(&self, id: BoundId) -> Option<&Bound> {
        self.bounds.iter().find(|bound| bound.id == id)
    }

    /// The quantity that the bound `id` limits.
    pub fn observed(&self, id: BoundId) -> f64 {
        match (id, self.product) {
            (BoundId::Lemma32, Some(product)) => (product - 1.0).abs(),
            _ => self.error.abs(),
        }
    }

    /// Whether this trial lies above a bound that is not void. A NaN lies above any bound.
    pub fn exceeds(&self, bound: &Bound) -> bool {
        bound.status != Status::Void && is_above(self.observed(bound.id), bound.value)
    }

    /// Whether a bound says anything: one on the error is at most the inputs' magnitude, and one
    /// on the product is at most 1.
    pub fn is_informed_by(&self, bound: &Bound) -> bool {
        let limit = if bound.id == BoundId::Lemma32 { 1.0 } else { self.magnitude };
        is_informative(bound.value, limit)
    }
}

impl Columns {
    /// The facts that a [`Trial`] holds.
    pub fn of(trials: &[Trial]) -> Self {
        let mut columns = Self::new(trials.len());
        for (at, trial) in trials.iter().enumerate() {
            let mut set = |fact, word| columns.set(fact, at, word);
            set(Fact::INDEX, trial.index);
            set(Fact::COMPUTED, trial.computed.word());
            set(Fact::EXACT, trial.exact.word());
            set(Fact::ERROR, trial.error.word());
            set(Fact::MAGNITUDE, trial.magnitude.word());
            set(Fact::NODE_NORM, trial.node_norm.word());
            set(Fact::PRODUCT, trial.product.word());
            set(Fact::STAGNATED_AT, trial.stagnated_at.word());
            set(Fact::OVERFLOWED_AT, trial.overflowed_at.word());
            set(Fact::VOID, trial.void.word());
            for bound in &trial.bounds {
                set(Fact::bound(bound.id), bound.value.word());
                set(Fact::status(bound.id), bound.status.word());
            }
        }
        columns
    }

    /// The trial at place `at`, without the facts that [`Trial`] has no field for.
    pub fn trial(&self, at: usize) -> Trial {
        let required = |fact| self.float(fact, at).unwrap_or(f64::NAN);
        let bound = |&id: &BoundId| {
            let value = self.float(Fact::bound(id), at)?;
            Some(Bound { id, value, status: STATUSES[self.word(Fact::status(id), at)? as usize] })
        };
        let mut bounds = Vec::with_capacity(BoundId::ALL.len());
        bounds.extend(BoundId::ALL.iter().filter_map(bound));
        Trial {
            index: self.index(at),
            computed: required(Fact::COMPUTED),
            exact: required(Fact::EXACT),
            error: required(Fact::ERROR),
            magnitude: required(Fact::MAGNITUDE),
            node_norm: self.float(Fact::NODE_NORM, at),
            product: self.float(Fact::PRODUCT, at),
            stagnated_at: self.word(Fact::STAGNATED_AT, at),
            overflowed_at: self.word(Fact::OVERFLOWED_AT, at),
            void: self.word(Fact::VOID, at).map(|place| Void::ALL[place as usize]),
            bounds,
        }
    }
}

/// The rule of [`Trial::exceeds`], for callers that hold columns and not trials.
#[doc(hidden)]
#[inline]
pub fn is_above(observed: f64, bound: f64) -> bool {
    (observed > bound) | observed.is_nan()
}

/// The rule of [`Trial::is_informed_by`], for callers that hold columns and not trials.
#[doc(hidden)]
#[inline]
pub fn is_informative(bound: f64, limit: f64) -> bool {
    bound.is_finite() & (bound <= limit)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::word::NULL;

    #[test]
    fn trials_come_back_whole_from_any_stretch() {
        let bound = |(&id, status)| Bound { id, value: 0.5, status };
        let full = Trial {
            index: 7,
            computed: -0.0,
            exact: 2.0,
            error: f64::INFINITY,
            magnitude: 4.0,
            node_norm: Some(5.0),
            product: Some(6.0),
            stagnated_at: Some(8),
            overflowed_at: Some(9),
            void: Some(Void::Underflow),
            bounds: BoundId::ALL.iter().zip(STATUSES.into_iter().cycle()).map(bound).collect(),
        };
        let bare = Trial::default();
        let mut mixed = Columns::of(&[bare.clone(), full.clone()]);
        mixed.set(Fact::OPERAND_ERROR, 1, f64::from_bits(NULL));

        let all = mixed.select([1..2, 0..1, 0..0]);
        assert_eq!((all.len(), all.trial(0), all.trial(1)), (2, full, bare));
        assert!(all.float(Fact::OPERAND_ERROR, 0).is_some_and(f64::is_nan));
        assert_eq!(all.float(Fact::OPERAND_ERROR, 1), None);
    }
}

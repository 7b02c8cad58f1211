//! The exact sum, the norms and the range of the inputs in one format. All strategies and schemes
//! share them.

use sumbench_core::engine::{Persist, Visit, persist_optional, power_of_two};
use sumbench_core::{Facts, Format, persist_fields};
use sumbench_record::Void;

use super::magnitudes::Magnitudes;
use super::norm::SAFE_EXPONENT;
use super::reference::{Digits, Exact, Reference};
use crate::data::Drawn;
use crate::random::Lanes;
use crate::stages::Maker;

/// If the magnitudes of the inputs are between `1 / MODERATE` and this, every sum of them is zero
/// or within the safe range of the norms.
const MODERATE: f64 = power_of_two(SAFE_EXPONENT - 60);

/// Whether any of a lane's inputs was too large for its format, or not finite.
#[derive(Clone, Copy, Default)]
pub(crate) struct OutOfRange {
    is_saturated: bool,
    is_not_finite: bool,
    /// The position, counting from 1, of the first finite input that was too large.
    pub first_too_large: Option<u64>,
}

impl OutOfRange {
    pub fn void(self) -> Option<Void> {
        let saturation = self.is_saturated.then_some(Void::Saturation);
        self.is_not_finite.then_some(Void::NonFiniteInput).or(saturation)
    }
}

impl Persist for OutOfRange {
    fn persist(&mut self, visit: Visit) {
        let Self { is_saturated, is_not_finite, first_too_large } = self;
        is_saturated.persist(visit);
        is_not_finite.persist(visit);
        persist_optional(first_too_large, visit);
    }
}

pub(crate) struct Inputs {
    lanes: Lanes,
    reference: Reference,
    magnitudes: Magnitudes,
    out_of_range: Vec<OutOfRange>,
    has_wide_range: bool,
    is_extreme: bool,
}

persist_fields!(
    Inputs: reference, magnitudes, out_of_range, is_extreme;
    skip lanes, has_wide_range
);

impl Inputs {
    /// Inputs are values of `format`, or products of two `operands`. `with_partial_sums` is for
    /// the bounds that strategies bring.
    pub fn new(
        format: &Format,
        operands: Option<&Format>,
        lanes: &Lanes,
        with_partial_sums: bool,
    ) -> Self {
        let range = |of: &dyn Fn(&Format) -> i32| of(format).max(operands.map_or(0, |x| 2 * of(x)));
        let top = range(&|f| f.emax());
        let bottom = range(&|f| -f.quantum_exponent());
        Self {
            lanes: *lanes,
            reference: Reference::new(lanes),
            magnitudes: Magnitudes::new(top, lanes, with_partial_sums),
            out_of_range: vec![OutOfRange::default(); lanes.count],
            has_wide_range: top.max(bottom) > SAFE_EXPONENT,
            is_extreme: false,
        }
    }

    /// Makes operands of the rows from index `first` on, and takes note of those out of range.
    pub fn make(&mut self, maker: &mut Maker, first: u64, drawn: Drawn, operands: &mut [f64]) {
        let lanes = self.lanes.count;
        maker.make(first, drawn, operands, |at, is_finite| {
            let noted = &mut self.out_of_range[at % lanes];
            let position = first + (at / lanes) as u64 + 1;
            if drawn.numbers[at].is_finite() {
                noted.first_too_large =
                    Some(noted.first_too_large.unwrap_or(position).min(position));
            }
            noted.is_saturated |= is_finite;
            noted.is_not_finite |= !is_finite;
        });
    }

    /// Takes the inputs from index `first` on.
    pub fn take(&mut self, first: u64, rows: &[f64], digits: Digits) {
        let is_moderate = self.reference.take(rows, digits, MODERATE);
        self.is_extreme |= self.has_wide_range && !is_moderate;
        self.magnitudes.take(first, rows, self.is_extreme);
    }

    /// Adds the low parts of the latest inputs, which are products too wide for one binary64 number.
    pub fn take_remainders(&mut self, rows: &[f64]) {
        self.reference.take(rows, Digits::of(&Format::FP64, 1), MODERATE);
    }

    /// Whether the square of some sum of inputs might leave the range of binary64. One answer
    /// serves all lanes, since a lane of moderate numbers gets the same norms with either.
    pub fn is_extreme(&self) -> bool {
        self.is_extreme
    }

    /// The summary of one lane's first `n` inputs, which are all that it has taken.
    pub fn summary(&self, lane: usize, n: u64) -> InputSummary {
        let exact = if n == 0 { Exact::Double(0.0) } else { self.reference.sum(lane) };
        let sum = exact.value();
        let (mut facts, unit) = self.magnitudes.facts(lane, sum);
        facts.n = n;
        InputSummary { exact, sum, facts, unit, out_of_range: self.out_of_range[lane] }
    }
}

/// All that is known of one trial's inputs.
pub(crate) struct InputSummary {
    pub exact: Exact,
    /// `exact`, rounded to binary64.
    pub sum: f64,
    /// The facts for a strategy's own bounds. `u`, `v` and `delta` are not yet set, and the sums
    /// are in multiples of `unit`.
    pub facts: Facts,
    pub unit: f64,
    pub out_of_range: OutOfRange,
}

impl InputSummary {
    /// The sum of the inputs' magnitudes.
    pub fn magnitude(&self) -> f64 {
        self.facts.magnitude * self.unit
    }
}

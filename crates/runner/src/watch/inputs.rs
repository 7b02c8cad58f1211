//! The data as one format sees it, shared by all strategies and schemes.

use sumbench_core::engine::round_inputs;
use sumbench_core::{ExactSum, Facts, Format};
use sumbench_record::Void;

use super::magnitudes::Magnitudes;
use super::reference::Reference;
use crate::random::Lanes;

/// What became of a lane's inputs that did not fit the format.
#[derive(Clone, Copy, Default)]
pub(crate) struct Misfits {
    pub void: Option<Void>,
    pub first_too_large: Option<u64>,
}

pub(crate) struct Inputs {
    format: Format,
    lanes: Lanes,
    reference: Reference,
    magnitudes: Magnitudes,
    misfits: Vec<Misfits>,
}

impl Inputs {
    /// `with_partial_sums` is for the bounds that strategies bring.
    pub fn new(format: Format, lanes: &Lanes, with_partial_sums: bool) -> Self {
        Self {
            format,
            lanes: *lanes,
            reference: Reference::new(&format, lanes),
            magnitudes: Magnitudes::new(&format, lanes, with_partial_sums),
            misfits: vec![Misfits::default(); lanes.count],
        }
    }

    /// Rounds the rows from index `first` on into `rounded`, and takes note of them.
    pub fn take(&mut self, first: u64, raw: &[f64], rounded: &mut [f64]) {
        let lanes = self.lanes.count;
        round_inputs(&self.format, self.lanes.simd, raw, rounded, |index| {
            let misfits = &mut self.misfits[index % lanes];
            if raw[index].is_finite() {
                misfits.first_too_large.get_or_insert(first + (index / lanes) as u64 + 1);
            }
            if raw[index].is_finite() && self.format.nearest(raw[index]).is_finite() {
                misfits.void.get_or_insert(Void::Saturation);
            } else {
                misfits.void = Some(Void::NonFiniteInput);
            }
        });
        self.reference.take(rounded);
        self.magnitudes.take(first, rounded);
    }

    /// One lane after `n` inputs.
    pub fn summary(&self, lane: usize, n: u64) -> InputSummary {
        let exact = if n == 0 { ExactSum::default() } else { self.reference.sum(lane) };
        let sum = exact.value();
        let (mut facts, unit) = self.magnitudes.facts(lane, sum);
        (facts.n, facts.u) = (n, self.format.unit_roundoff());
        InputSummary { exact, sum, facts, unit, misfits: self.misfits[lane] }
    }
}

/// All that is known of one trial's inputs.
pub(crate) struct InputSummary {
    pub exact: ExactSum,
    /// `exact`, rounded to binary64.
    pub sum: f64,
    /// Without `v`, and with sums in multiples of `unit`.
    pub facts: Facts,
    pub unit: f64,
    pub misfits: Misfits,
}

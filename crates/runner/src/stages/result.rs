//! The last stage: storing a result in a format of its own.

use sumbench_core::Format;
use sumbench_core::engine::{SimdLevel, round_inputs};

use super::Stages;

impl Stages {
    /// `computed` as it is stored, and whether it was past the largest value of the result format.
    #[inline]
    pub(crate) fn store(&self, computed: f64) -> (f64, bool) {
        let Some(format) = &self.result_format else { return (computed, false) };
        let mut stored = [0.0];
        let mut is_too_large = false;
        round_inputs(format, SimdLevel::best(), &[computed], &mut stored, |_| {
            is_too_large = computed.is_finite();
        });
        (stored[0], is_too_large)
    }
}

/// A bound on the error once a result within `bound` of `exact` is rounded to nearest in `format`.
/// Infinite if that result may be out of range. The rounding errs by at most half the widest gap at
/// any such result, and by no more than the largest one, since 0 is a candidate.
pub(crate) fn with_last_rounding(bound: f64, exact: f64, format: &Format) -> f64 {
    // Outward, since `exact` and both sums are rounded.
    let reach = (exact.abs() + bound) * (1.0 + 2.0 * f64::EPSILON);
    let top_gap = format.gap_at(reach.min(format.largest()));
    if reach < format.largest() + top_gap / 2.0 {
        // Without subnormals, the gap is wider below the normal range than just above it.
        let least = (exact.abs() - bound) - 2.0 * f64::EPSILON * reach;
        let gap = top_gap.max(format.gap_at(least.max(0.0)));
        (bound + reach.min(gap / 2.0)) * (1.0 + 2.0 * f64::EPSILON)
    } else {
        f64::INFINITY
    }
}

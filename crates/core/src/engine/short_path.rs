//! When the binary64 sum of two values may be rounded by its last bits alone.

use super::power_of_two;
use crate::{Accuracy, Format, Promises, Rounding};

/// The top bit of the exponent: it is set in numbers from 2 up, in infinities and in NaN.
const UNFIT: u64 = 1 << 62;

#[derive(Clone, Copy)]
pub(super) struct ShortPath {
    dropped: u32,
    range_scale: f64,
    /// The least magnitude that the path covers.
    smallest: f64,
    /// A sum may be inexact, and each must be tested for that.
    pub careful: bool,
}

/// Whether any of some marks, joined by `|`, stands for a number that needs the general routine.
#[inline(always)]
pub(super) fn any_unfit(marks: u64) -> bool {
    marks & UNFIT != 0
}

/// A number times this is, as a bit pattern, a mark of whether it may be past the largest value.
#[inline(always)]
pub(super) fn range_scale(format: &Format) -> f64 {
    f64::from_bits((2.0 / format.largest).to_bits() + 1)
}

impl ShortPath {
    /// `None` for schemes that must see each rounding exactly once.
    #[inline(always)]
    pub fn of(format: &Format, promises: &Promises) -> Option<Self> {
        if promises.state_words > 0 || promises.accuracy == Accuracy::MovesExact {
            return None;
        }
        let smallest = if !format.subnormals {
            power_of_two(format.emin)
        } else {
            // A subnormal sum is exact and has no bits to drop. Only a zero's sign may be wrong.
            f64::from_bits(promises.cancels_to_negative_zero.into())
        };
        let always_exact = format.emax + 2 - format.quantum_exponent() <= 53;
        // With so few bits, an inexact sum has one operand too small to bring it near a tie.
        let rounds_twice_safely = promises.accuracy == Accuracy::Nearest && format.precision <= 24;
        Some(Self {
            dropped: 53 - format.precision,
            range_scale: range_scale(format),
            smallest,
            careful: !(always_exact || rounds_twice_safely),
        })
    }

    /// The binary64 sum, and a mark for [`any_unfit`]. `CAREFUL` is this path's `careful`.
    #[inline(always)]
    pub fn add<const CAREFUL: bool>(self, a: f64, b: f64) -> (f64, u64) {
        let sum = a + b;
        let mut mark = (sum * self.range_scale).to_bits();
        if CAREFUL {
            // Taking away the larger operand is exact, and gives the other only if the sum was.
            let unfit = (sum - a != b) | (sum - b != a);
            mark |= u64::from(unfit).wrapping_neg();
        }
        (sum, mark)
    }

    /// Whether any sum can be too small for the path. Few formats and schemes need the test.
    #[inline(always)]
    pub fn has_floor(self) -> bool {
        self.smallest > 0.0
    }

    #[inline(always)]
    pub fn is_below_floor(self, sum: f64) -> bool {
        sum.abs() < self.smallest
    }

    /// Whether this addition needs the general routine.
    #[inline(always)]
    pub fn is_unfit<const CAREFUL: bool>(self, a: f64, b: f64) -> bool {
        any_unfit(self.add::<CAREFUL>(a, b).1) || self.is_below_floor(a + b)
    }

    #[inline(always)]
    pub fn round<R: Rounding>(self, scheme: &R, sum: f64, draw: u32) -> f64 {
        let random = scheme.promises().share_of(draw);
        f64::from_bits(scheme.round_bits(sum.to_bits(), self.dropped & 63, random))
    }
}

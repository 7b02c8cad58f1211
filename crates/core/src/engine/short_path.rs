//! When the binary64 sum of two values may be rounded by its last bits alone.

use super::long_path::truncate;
use super::{Op, power_of_two};
use crate::{Accuracy, Format, Inexact, Promises, Rounding};

/// The top bit of the exponent: it is set in numbers from 2 up, in infinities and in NaN.
const UNFIT: u64 = 1 << 62;

#[derive(Clone, Copy)]
pub(super) struct ShortPath {
    dropped: u32,
    range_scale: f64,
    /// The least magnitude of a sum that the path covers.
    smallest: f64,
    least_normal: f64,
    /// A sum may be inexact, and each must be tested for that.
    pub may_be_inexact: bool,
}

/// Whether any of some marks, joined by `|`, stands for a number that needs another path.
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
            least_normal: power_of_two(format.emin),
            may_be_inexact: !(always_exact || rounds_twice_safely),
        })
    }

    /// The binary64 sum, and a mark for [`any_unfit`]. `INEXACT` is this path's `may_be_inexact`.
    #[inline(always)]
    pub fn add<const INEXACT: bool>(self, a: f64, b: f64) -> (f64, u64) {
        let sum = a + b;
        let mut mark = (sum * self.range_scale).to_bits();
        if INEXACT {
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

    /// The least magnitude that the path covers as the result of `op`.
    #[inline(always)]
    pub fn floor(self, op: Op) -> f64 {
        if op == Op::Round { self.least_normal } else { self.smallest }
    }

    /// Whether most sums have bits to spare, so that a chain stays on the path.
    #[inline(always)]
    pub fn keeps_chains(self) -> bool {
        self.dropped > 16
    }

    /// Whether the sum of two values is in range, and a value itself.
    #[inline(always)]
    pub fn is_exact(self, a: f64, b: f64) -> bool {
        let (sum, mark) = self.add::<true>(a, b);
        !any_unfit(mark) && sum.to_bits() & ((1 << self.dropped) - 1) == 0
    }

    /// One rounded sum, inexact in binary64 or not. `None` if it needs the general routine.
    #[inline(always)]
    pub fn add_one<R: Rounding>(self, scheme: &R, a: f64, b: f64, draw: u32) -> Option<f64> {
        let (sum, mark) = self.add::<false>(a, b);
        let error = (a - (sum - (sum - a))) + (b - (sum - a));
        if any_unfit(mark) {
            return None;
        } else if error == 0.0 || !self.may_be_inexact {
            return Some(self.round(scheme, sum, draw));
        } else if !error.is_normal() {
            return None;
        }
        let (promises, dropped, sign) =
            (scheme.promises(), self.dropped & 63, sum.to_bits() & 1 << 63);
        let (bits, fraction) = truncate(sum.abs(), f64::from_bits(error.to_bits() ^ sign), dropped);
        let (odd, random) = ((bits >> dropped) & 1 == 1, promises.share_of(draw));
        let away = scheme.away(Inexact::new(sign != 0, odd, fraction, random, &mut []));
        let result = (((bits >> dropped) + u64::from(away)) << dropped) | sign;
        if promises.accuracy == Accuracy::Nearest && dropped == 0 {
            // The next step can start from the hardware's sum while the scheme is still asked.
            return (std::hint::black_box(result) == sum.to_bits()).then_some(sum);
        }
        Some(f64::from_bits(result))
    }

    #[inline(always)]
    pub fn round<R: Rounding>(self, scheme: &R, sum: f64, draw: u32) -> f64 {
        let random = scheme.promises().share_of(draw);
        f64::from_bits(scheme.round_bits(sum.to_bits(), self.dropped & 63, random))
    }
}

pub(super) type RowFunction<R> = fn(&R, ShortPath, &mut [f64], &[f64], &[f64], &[u32]) -> u64;

#[inline(always)]
pub(super) fn short_row<R: Rounding, const INEXACT: bool, const SUBTRACT: bool>(
    scheme: &R,
    path: ShortPath,
    out: &mut [f64],
    a: &[f64],
    b: &[f64],
    draws: &[u32],
) -> u64 {
    // The compiler's loop takes two vectors at a time, and would leave an odd one to scalar code.
    let odd = if out.len() % 8 == 4 { 4 } else { 0 };
    let (head, rest) = out.split_at_mut(odd);
    let marks = match head.first_chunk_mut::<4>() {
        Some(head) => short_lanes::<R, INEXACT, SUBTRACT>(scheme, path, head, a, b, draws),
        None => 0,
    };
    marks
        | short_lanes::<R, INEXACT, SUBTRACT>(
            scheme,
            path,
            rest,
            &a[odd..],
            &b[odd..],
            &draws[odd..],
        )
}

#[inline(always)]
fn short_lanes<R: Rounding, const INEXACT: bool, const SUBTRACT: bool>(
    scheme: &R,
    path: ShortPath,
    out: &mut [f64],
    a: &[f64],
    b: &[f64],
    draws: &[u32],
) -> u64 {
    // Indexing slices of plainly equal length vectorises more surely than zipping them.
    let lanes = out.len();
    let (a, b, draws) = (&a[..lanes], &b[..lanes], &draws[..lanes]);
    let mut marks = 0;
    for lane in 0..lanes {
        let (sum, mark) = path.add::<INEXACT>(a[lane], if SUBTRACT { -b[lane] } else { b[lane] });
        out[lane] = path.round(scheme, sum, draws[lane]);
        marks |= mark;
    }
    marks
}

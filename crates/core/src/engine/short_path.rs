//! The short path: add in binary64, and round off the sum's last bits. That is right if the
//! binary64 sum is exact and in the format's range.

use std::ops::BitOr;

use super::{Batch, Op, power_of_two};
use crate::{Accuracy, Format, Inexact, Promises, Rounding};

/// Flags for a sum that is inexact or may be out of range. They are one word, so that vector code
/// can combine the flags of a whole row by a bitwise or.
#[derive(Clone, Copy, Default)]
pub(super) struct SumFlags(u64);

impl SumFlags {
    /// The top bit of the exponent: it is set in numbers from 2 up, in infinities and in NaN.
    const OUT_OF_RANGE: u64 = 1 << 62;
    const INEXACT: u64 = 1 << 63;

    /// `scale` is from [`range_scale`]. In the result, only [`Self::may_be_out_of_range`] has a
    /// meaning.
    #[inline(always)]
    pub fn of_range(x: f64, scale: f64) -> Self {
        Self((x * scale).to_bits())
    }

    #[inline(always)]
    pub fn with_inexact(self, is_inexact: bool) -> Self {
        Self((self.0 & !Self::INEXACT) | (u64::from(is_inexact).wrapping_neg() & Self::INEXACT))
    }

    #[inline(always)]
    pub fn may_be_out_of_range(self) -> bool {
        self.0 & Self::OUT_OF_RANGE != 0
    }

    /// `TESTED` says that every sum went through [`Self::with_inexact`]. Otherwise the `INEXACT`
    /// bit holds only a sum's sign.
    #[inline(always)]
    pub fn is_inexact<const TESTED: bool>(self) -> bool {
        TESTED && self.0 & Self::INEXACT != 0
    }

    #[inline(always)]
    pub fn any<const TESTED: bool>(self) -> bool {
        self.may_be_out_of_range() | self.is_inexact::<TESTED>()
    }
}

impl BitOr for SumFlags {
    type Output = Self;

    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

#[derive(Clone, Copy)]
pub(super) struct ShortPath {
    pub promises: Promises,
    pub dropped: u32,
    range_scale: f64,
    /// The least magnitude of a sum that the path covers.
    smallest: f64,
    least_normal: f64,
    /// A sum may be inexact, and each must be tested for that.
    pub may_be_inexact: bool,
}

/// A factor that takes every number past the format's largest value to 2 or more.
#[inline(always)]
pub(super) fn range_scale(format: &Format) -> f64 {
    // A smaller scale would make ordinary numbers subnormal, and processors are slow at those.
    f64::from_bits((2.0 / format.largest).to_bits() + 1).max(power_of_two(-500))
}

impl ShortPath {
    /// `None` if the path would seldom or never apply.
    #[inline(always)]
    pub fn of(batch: &Batch, promises: &Promises) -> Option<Self> {
        let format = batch.format;
        let least_normal = power_of_two(format.emin);
        let smallest = match (batch.any_operands, format.subnormals) {
            // The least normal value may be the binary64 sum of an exact result just below it.
            (true, _) => least_normal.next_up(),
            // A subnormal sum of two values of the format is exact, and has no bits to drop.
            (false, true) => 0.0,
            (false, false) => least_normal,
        };
        let always_exact = format.emax + 2 - format.quantum_exponent() <= 53;
        // Double rounding to nearest is harmless up to 24 bits: if the binary64 sum is inexact, one
        // operand is too small to bring it near a tie. But the scheme sees a slightly wrong
        // fraction, so it must have no state.
        let rounds_twice_safely = promises.accuracy == Accuracy::Nearest
            && promises.state_words == 0
            && format.precision <= 24;
        let path = Self {
            promises: *promises,
            dropped: 53 - format.precision,
            range_scale: range_scale(format),
            smallest,
            least_normal,
            may_be_inexact: batch.any_operands || !(always_exact || rounds_twice_safely),
        };
        let is_mostly_inexact = path.needs_second_pass() && !path.has_spare_bits();
        (promises.accuracy != Accuracy::MovesExact && !is_mostly_inexact).then_some(path)
    }

    /// Whether the scheme needs more than `round_bits` is given. A row is then added first, and
    /// rounded in a second pass.
    #[inline(always)]
    pub fn needs_second_pass(self) -> bool {
        self.promises.state_words > 0 || self.promises.wide_view
    }

    /// Reads the scheme's promises again just before a loop. Constant promises are then compiled
    /// into the loop, and computed ones are not recomputed inside it.
    #[inline(always)]
    pub fn with_promises_of(self, scheme: &impl Rounding) -> Self {
        Self { promises: scheme.promises(), ..self }
    }

    /// The binary64 sum. `INEXACT` is this path's `may_be_inexact`.
    #[inline(always)]
    pub fn add<const INEXACT: bool>(self, a: f64, b: f64) -> (f64, SumFlags) {
        // Negating the operands and their sum changes nothing but the sign of a zero.
        let flip = u64::from(self.promises.cancels_to_negative_zero) << 63;
        let flipped = |x: f64| f64::from_bits(x.to_bits() ^ flip);
        let sum = flipped(flipped(a) + flipped(b));
        // Subtracting the larger operand is exact, and gives the other operand only if the sum was
        // exact. An operand that is not finite makes both comparisons false.
        let differ = |x: f64, y: f64| (x < y) | (x > y);
        let flags = SumFlags::of_range(sum, self.range_scale);
        (
            sum,
            if INEXACT {
                flags.with_inexact(differ(sum - a, b) | differ(sum - b, a))
            } else {
                flags
            },
        )
    }

    /// Whether any sum can be too small for the path. Few formats need the test.
    #[inline(always)]
    pub fn has_floor(self) -> bool {
        self.smallest > 0.0
    }

    /// The least magnitude that the path covers as the result of `op`.
    #[inline(always)]
    pub fn floor(self, op: Op) -> f64 {
        if op == Op::Round { self.least_normal } else { self.smallest }
    }

    /// Whether `sum`, the binary64 result of `op`, is too small for the path.
    #[inline(always)]
    pub fn is_below_floor(self, op: Op, sum: f64) -> bool {
        // `Op::Round` must keep the sign of a zero, and the path's addition may change that sign.
        (sum.abs() < self.floor(op)) & ((sum != 0.0) | (op == Op::Round))
    }

    /// Whether binary64 has bits to spare, so that most sums are exact in it.
    #[inline(always)]
    pub fn has_spare_bits(self) -> bool {
        self.dropped > 16
    }

    /// Whether the path covers `a + b`, and its binary64 value needs no rounding.
    #[inline(always)]
    pub fn is_exact<const INEXACT: bool>(self, a: f64, b: f64) -> bool {
        let (sum, flags) = self.add::<INEXACT>(a, b);
        !flags.any::<INEXACT>() && sum.to_bits() & ((1 << self.dropped) - 1) == 0
    }

    #[inline(always)]
    pub fn round<R: Rounding>(self, scheme: &R, sum: f64, draw: u32) -> f64 {
        let random = self.promises.share_of(draw);
        f64::from_bits(scheme.round_bits(sum.to_bits(), self.dropped & 63, random))
    }
}

/// Stands in for the scheme in the first of two passes, and leaves sums as they are.
pub(super) struct Unrounded;

impl Rounding for Unrounded {
    fn promises(&self) -> Promises {
        Promises::FAITHFUL
    }

    fn away(&self, _: Inexact) -> bool {
        unreachable!("the short path calls only `round_bits`")
    }

    #[inline(always)]
    fn round_bits(&self, bits: u64, _: u32, _: u32) -> u64 {
        bits
    }
}

pub(super) type RowFunction<R> = fn(&R, ShortPath, &mut [f64], &[f64], &[f64], &[u32]) -> SumFlags;

#[inline(always)]
pub(super) fn short_row<R: Rounding, const INEXACT: bool, const SUBTRACT: bool>(
    scheme: &R,
    path: ShortPath,
    out: &mut [f64],
    a: &[f64],
    b: &[f64],
    draws: &[u32],
) -> SumFlags {
    // The compiler's loop takes two vectors at a time, and would leave an odd one to scalar code.
    let odd = if out.len() % 8 == 4 { 4 } else { 0 };
    let (head, rest) = out.split_at_mut(odd);
    let flags = match head.first_chunk_mut::<4>() {
        Some(head) => short_lanes::<R, INEXACT, SUBTRACT>(scheme, path, head, a, b, draws),
        None => SumFlags::default(),
    };
    flags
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
) -> SumFlags {
    // Indexing slices of plainly equal length vectorises more surely than zipping them.
    let lanes = out.len();
    let (a, b, draws) = (&a[..lanes], &b[..lanes], &draws[..lanes]);
    let mut flags = SumFlags::default();
    for lane in 0..lanes {
        let (sum, flag) = path.add::<INEXACT>(a[lane], if SUBTRACT { -b[lane] } else { b[lane] });
        out[lane] = path.round(scheme, sum, draws[lane]);
        flags = flags | flag;
    }
    flags
}

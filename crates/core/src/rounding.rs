//! What a rounding scheme is: a decision between two neighbours, and some promises about it.

/// An [`Inexact::fraction`] of exactly one half.
pub const HALF: u64 = 1 << 63;

/// A number that lies between two neighbours in a format.
#[derive(Debug)]
#[non_exhaustive]
pub struct Inexact<'a> {
    /// The number is negative.
    pub negative: bool,
    /// The neighbour nearer to zero has an odd significand.
    pub odd: bool,
    /// How far past that neighbour the number lies, in units of 2^-64 of the gap. The lowest bit
    /// is also set if anything lies below it, so ties are exact.
    pub fraction: u64,
    /// Fresh and uniform on `0..2^random_bits`.
    pub random: u32,
    /// This trial's own words, all zero at its start.
    pub state: &'a mut [u64],
}

impl<'a> Inexact<'a> {
    #[doc(hidden)]
    #[inline(always)]
    pub fn new(
        negative: bool,
        odd: bool,
        fraction: u64,
        random: u32,
        state: &'a mut [u64],
    ) -> Self {
        Self { negative, odd, fraction, random, state }
    }

    /// The parts of a binary64 bit pattern that is to lose its last `dropped` bits. Vector
    /// code asks about exact values too and ignores the answer; they are shown as barely inexact.
    #[doc(hidden)]
    #[inline(always)]
    pub fn of_bits(bits: u64, dropped: u32, random: u32) -> Self {
        let fraction = (bits << 1) << (63 - dropped);
        let fraction = fraction | u64::from(fraction == 0);
        Self::new(bits >> 63 == 1, (bits >> dropped) & 1 == 1, fraction, random, &mut [])
    }
}

/// How close a scheme's results are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Accuracy {
    /// Always a nearest value.
    Nearest,
    /// Always one of the two neighbours, and a representable number stays as it is.
    Faithful,
    /// A representable number other than zero may move one step away from zero, as in jamming.
    /// No bound covers such a scheme.
    MovesExact,
}

/// What a scheme declares about itself. Its bounds follow from this, and `sumbench check` holds
/// it to it. Start from one of the constants.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Promises {
    /// How close the results are.
    pub accuracy: Accuracy,
    /// Each rounding error has mean zero, whatever came before it.
    pub unbiased: bool,
    /// The random bits of each rounding, at most 32.
    pub random_bits: u32,
    /// The 64-bit words of state that each trial keeps, at most 64.
    pub state_words: u32,
    /// A positive result past the largest value stops there, instead of overflowing.
    pub stops_positive: bool,
    /// Likewise for a negative result.
    pub stops_negative: bool,
    /// `x - x` is -0, as when rounding toward negative infinity.
    pub cancels_to_negative_zero: bool,
    /// The bits of the `f64` from [`Self::with_bias`], so that promises can be `Eq`.
    bias: Option<u64>,
}

impl Promises {
    /// Always a nearest value.
    pub const NEAREST: Self = Self {
        accuracy: Accuracy::Nearest,
        unbiased: false,
        random_bits: 0,
        state_words: 0,
        stops_positive: false,
        stops_negative: false,
        cancels_to_negative_zero: false,
        bias: None,
    };
    /// Always one of the two neighbours.
    pub const FAITHFUL: Self = Self { accuracy: Accuracy::Faithful, ..Self::NEAREST };
    /// The scheme is also asked about representable numbers, with a fraction of zero.
    pub const MOVES_EXACT: Self = Self { accuracy: Accuracy::MovesExact, ..Self::NEAREST };

    /// Each rounding error has mean zero, whatever came before it.
    pub const fn unbiased(self) -> Self {
        Self { unbiased: true, ..self }
    }

    /// Whatever came before it, the mean error of one rounding is at most `gaps` times the gap, in
    /// magnitude. From 0 to 1.
    pub const fn with_bias(self, gaps: f64) -> Self {
        Self { bias: Some(gaps.to_bits()), ..self }
    }

    /// The promised bias in gaps, if any. That of an unbiased scheme is 2^-32, which is as fine as
    /// 32 random bits can make the odds.
    pub fn bias(&self) -> Option<f64> {
        if self.unbiased { Some(1.0 / (1u64 << 32) as f64) } else { self.bias.map(f64::from_bits) }
    }

    /// Asks for this many random bits for each rounding, at most 32.
    pub const fn with_random_bits(self, random_bits: u32) -> Self {
        Self { random_bits, ..self }
    }

    /// Asks for this many words of state for each trial, at most 64.
    pub const fn with_state_words(self, state_words: u32) -> Self {
        Self { state_words, ..self }
    }

    /// Positive results past the largest value stop there.
    pub const fn stopping_positive(self) -> Self {
        Self { stops_positive: true, ..self }
    }

    /// Negative results past the largest value stop there.
    pub const fn stopping_negative(self) -> Self {
        Self { stops_negative: true, ..self }
    }

    /// `x - x` is -0.
    pub const fn cancelling_to_negative_zero(self) -> Self {
        Self { cancels_to_negative_zero: true, ..self }
    }

    /// The bits of a 32-bit draw that the scheme gets to see.
    #[doc(hidden)]
    #[inline(always)]
    pub fn share_of(&self, draw: u32) -> u32 {
        (u64::from(draw) >> (32 - self.random_bits)) as u32
    }
}

/// A rounding scheme. Formats, subnormals, overflow and vector code are not its concern.
pub trait Rounding {
    /// What the scheme declares about itself.
    fn promises(&self) -> Promises;

    /// Whether to take the neighbour that is further from zero.
    ///
    /// The answer must follow from `value` alone. Unless the scheme has state, it may be asked
    /// more often than there are roundings.
    fn away(&self, value: Inexact) -> bool;

    /// The vector kernel's inner step: rounds off the last `dropped` bits (0 to 51) of a binary64
    /// bit pattern. Override it only to reach the same result in fewer instructions.
    #[inline(always)]
    fn round_bits(&self, bits: u64, dropped: u32, random: u32) -> u64 {
        let mask = (1 << dropped) - 1;
        let away = self.away(Inexact::of_bits(bits, dropped, random));
        // Adding the mask carries into the kept bits unless there is nothing to drop.
        bits.wrapping_add(if away { mask } else { 0 }) & !mask
    }
}

/// To nearest, ties to even: how inputs are rounded, and a scheme for a strategy's own tests.
#[derive(Clone, Copy, Debug)]
pub struct NearestEven;

impl Rounding for NearestEven {
    fn promises(&self) -> Promises {
        Promises::NEAREST
    }

    #[inline]
    fn away(&self, value: Inexact) -> bool {
        value.fraction > HALF - u64::from(value.odd)
    }
}

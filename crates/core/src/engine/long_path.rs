//! Rounding a row whose sums may be inexact in binary64, tiny, too large or not finite.
//!
//! It is the general routine without branches, in three passes: split each exact sum into a
//! neighbour and a fraction, have the scheme decide, and join the answers to the neighbours.

use super::scalar::past_largest;
use super::{Events, MAX_LANES, Op, Rounded, SimdLevel, power_of_two};
use crate::{Accuracy, Format, Overflow, Promises};

const SIGN: u64 = 1 << 63;

/// A set of lanes has this bit for each.
static LANE_BITS: [u64; MAX_LANES] = {
    let (mut bits, mut lane) = ([0; MAX_LANES], 0);
    while lane < MAX_LANES {
        bits[lane] = 1 << lane;
        lane += 1;
    }
    bits
};

/// The members of a set of lanes, in order.
#[inline(always)]
pub fn lanes_in(mut set: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (set != 0).then(|| set.trailing_zeros() as usize % MAX_LANES);
        set &= set.wrapping_sub(1);
        lane
    })
}

/// What a scheme is asked about one row, and its answers.
#[repr(C, align(64))]
pub struct Questions {
    /// As in [`Inexact`](crate::Inexact).
    pub fraction: [u64; MAX_LANES],
    /// [`Self::ODD`] and [`Self::NEGATIVE`].
    pub flags: [u64; MAX_LANES],
    /// The answers: not zero for the neighbour further from zero.
    pub away: [u64; MAX_LANES],
    /// The lanes that have a rounding. The others hold a valid question, whose answer is ignored.
    pub asked: u64,
    /// The length of the row.
    pub lanes: usize,
}

impl Default for Questions {
    fn default() -> Self {
        let zeros = [0; MAX_LANES];
        Self { fraction: zeros, flags: zeros, away: zeros, asked: 0, lanes: 0 }
    }
}

impl Questions {
    /// The neighbour nearer to zero has an odd significand.
    pub const ODD: u64 = 1;
    /// The number is negative.
    pub const NEGATIVE: u64 = 2;
}

/// The rounding of one batch's rows.
pub(super) struct LongPath {
    pub questions: Questions,
    neighbours: Neighbours,
    rules: Rules,
    simd: SimdLevel,
    /// The lanes left to the general routine, and those whose rounding underflows.
    sets: [u64; 2],
    /// The lanes in which this batch has had an underflow, an overflow up, and one down.
    noted: [u64; 3],
}

#[repr(align(64))]
struct Neighbours {
    /// The bits of the one nearer to zero, with its magnitude raised by `offset`.
    nearer: [u64; MAX_LANES],
    /// What takes those bits to the other neighbour; 0 in a lane that is not asked.
    step: [u64; MAX_LANES],
    /// The least normal value for a tiny number, whose gap is the same that much higher. Else 0.
    offset: [f64; MAX_LANES],
}

#[derive(Clone, Copy)]
struct Rules {
    dropped: u32,
    least_normal: f64,
    largest: f64,
    has_subnormals: bool,
    has_infinities: bool,
    moves_exact: bool,
    cancels_to_negative_zero: bool,
    /// What a positive and a negative result past the largest value become.
    past_largest: [Rounded; 2],
}

impl LongPath {
    pub fn new(format: &Format, promises: &Promises, simd: SimdLevel) -> Self {
        let zeros = [0; MAX_LANES];
        Self {
            questions: Questions::default(),
            neighbours: Neighbours { nearer: zeros, step: zeros, offset: [0.0; MAX_LANES] },
            rules: Rules {
                dropped: 53 - format.precision,
                least_normal: power_of_two(format.emin),
                largest: format.largest,
                has_subnormals: format.subnormals,
                has_infinities: format.overflow == Overflow::Infinity,
                moves_exact: promises.accuracy == Accuracy::MovesExact,
                cancels_to_negative_zero: promises.cancels_to_negative_zero,
                past_largest: [false, true]
                    .map(|negative| past_largest(format, promises, negative)),
            },
            simd,
            sets: [0; 2],
            noted: [0; 3],
        }
    }

    /// Fills in the questions for `op` on two rows. For a rounding, `b` is all -0.
    pub fn split(&mut self, op: Op, a: &[f64], b: &[f64]) {
        // Negating the operands and their sum changes nothing but the sign of a zero.
        let flip = if self.rules.cancels_to_negative_zero && op != Op::Round { SIGN } else { 0 };
        let flips = [flip, if op == Op::Sub { flip ^ SIGN } else { flip }];
        let Self { questions, neighbours, rules, .. } = self;
        self.sets = self.simd.run(
            #[inline(always)]
            || {
                // Called by pointer for the same reason as the rows of the short path.
                let split: fn(_, _, &[f64], &[f64], &mut Questions, &mut Neighbours) -> _ =
                    split_row;
                split(*rules, flips, a, b, questions, neighbours)
            },
        );
    }

    /// Writes the results, notes their events at the input `position`, and gives the set of lanes
    /// that are left to the general routine.
    pub fn join(&mut self, out: &mut [f64], events: &mut [Events], position: u64) -> u64 {
        let [up, down] = self.simd.run(
            #[inline(always)]
            || {
                let join: fn(_, &Questions, &Neighbours, &mut [f64]) -> _ = join_row;
                join(self.rules, &self.questions, &self.neighbours, out)
            },
        );
        let ([left, underflows], past) = (self.sets, self.rules.past_largest);
        let kinds = [(underflows, Events::UNDERFLOW), (up, past[0].flags), (down, past[1].flags)];
        for ((set, flags), noted) in kinds.into_iter().zip(&mut self.noted) {
            let new = set & !left & !*noted;
            lanes_in(new).for_each(|lane| events[lane].note(flags, position));
            *noted |= new;
        }
        left
    }
}

/// Gives the sets of lanes that are left to the general routine, and that underflow.
#[inline(always)]
fn split_row(
    rules: Rules,
    [flip_a, flip_b]: [u64; 2],
    a: &[f64],
    b: &[f64],
    questions: &mut Questions,
    neighbours: &mut Neighbours,
) -> [u64; 2] {
    let (lanes, dropped) = (a.len().min(MAX_LANES), rules.dropped & 63);
    let (a, b) = (&a[..lanes], &b[..lanes]);
    let flipped = |x: f64, flip: u64| f64::from_bits(x.to_bits() ^ flip);
    let (mut asked, mut left, mut underflows) = (0, 0, 0);
    for lane in 0..lanes {
        // Knuth's two-sum, and then the offset, which a sum with an error never needs.
        let (x, y) = (flipped(a[lane], flip_a), flipped(b[lane], flip_b));
        let sum = x + y;
        let error = (x - (sum - (sum - x))) + (y - (sum - x));
        let (magnitude, sign) = (sum.abs(), sum.to_bits() & SIGN);
        let is_tiny = magnitude < rules.least_normal;
        let offset = if is_tiny { rules.least_normal } else { 0.0 };
        let high = magnitude + offset;
        let low = flipped(error, sign) + (magnitude - (high - offset));
        let (bits, fraction) = truncate(high, low, dropped);

        let is_finite = magnitude < f64::INFINITY;
        let was_infinite = (x.abs() == f64::INFINITY) | (y.abs() == f64::INFINITY);
        let low_is_normal = (low.abs() >= f64::MIN_POSITIVE) & (low.abs() < f64::INFINITY);
        let is_left = (is_finite & (low != 0.0) & !low_is_normal)
            | ((magnitude == f64::INFINITY) & !(was_infinite & rules.has_infinities))
            | (is_tiny & (magnitude != 0.0) & !rules.has_subnormals);
        let is_asked =
            is_finite & !is_left & ((fraction != 0) | (rules.moves_exact & (magnitude != 0.0)));

        let sign = sign ^ flip_a;
        questions.fraction[lane] = if is_asked { fraction } else { 1 };
        questions.flags[lane] = ((bits >> dropped) & Questions::ODD) | (sign >> 62);
        neighbours.nearer[lane] = (bits & (u64::MAX << dropped)) | sign;
        neighbours.step[lane] = if is_asked { 1 << dropped } else { 0 };
        neighbours.offset[lane] = offset;
        let member = |is_in: bool| LANE_BITS[lane] & u64::from(is_in).wrapping_neg();
        asked |= member(is_asked);
        left |= member(is_left);
        underflows |= member(is_tiny & (fraction != 0));
    }
    (questions.asked, questions.lanes) = (asked, lanes);
    [left, underflows]
}

/// The bits of `high + low` rounded toward zero in binary64, and its fraction once `dropped` more
/// are gone. `high` is that sum rounded to nearest, and positive. `low` is normal or zero.
#[inline(always)]
pub(super) fn truncate(high: f64, low: f64, dropped: u32) -> (u64, u64) {
    let (bits, low_bits) = (high.to_bits() - u64::from(low < 0.0), low.abs().to_bits());
    // `low` is at most half of the last place. Here it is in 2^-64 of that, with a sticky bit.
    let significand = if low == 0.0 { 0 } else { (low_bits << 11) | SIGN };
    let distance = (bits >> 52).wrapping_sub((low_bits >> 52) + 53);
    let shift = if distance > 63 { 63 } else { distance };
    let units = (significand >> shift) | u64::from((significand >> shift) << shift != significand);
    let remainder = if low < 0.0 { units.wrapping_neg() } else { units };

    let last_bits = |word: u64| (word << 1) << (63 - dropped);
    (bits, last_bits(bits) | (remainder >> dropped) | u64::from(last_bits(remainder) != 0))
}

/// Gives the sets of lanes that pass the largest value upward and downward.
#[inline(always)]
fn join_row(
    rules: Rules,
    questions: &Questions,
    neighbours: &Neighbours,
    out: &mut [f64],
) -> [u64; 2] {
    let (past_up, past_down) = (rules.past_largest[0].value, rules.past_largest[1].value);
    let (mut up, mut down) = (0, 0);
    for lane in 0..out.len().min(MAX_LANES) {
        let (nearer, step) = (neighbours.nearer[lane], neighbours.step[lane]);
        let bits = nearer.wrapping_add(step & u64::from(questions.away[lane] != 0).wrapping_neg());
        let magnitude = f64::from_bits(bits).abs() - neighbours.offset[lane];
        let is_past = (magnitude > rules.largest) & (f64::from_bits(nearer).abs() < f64::INFINITY);
        let (is_negative, result) =
            (nearer & SIGN != 0, f64::from_bits(magnitude.to_bits() | (nearer & SIGN)));
        let past = if is_negative { past_down } else { past_up };
        out[lane] = if is_past { past } else { result };
        let member = |is_in: bool| LANE_BITS[lane] & u64::from(is_in).wrapping_neg();
        up |= member(is_past & !is_negative);
        down |= member(is_past & is_negative);
    }
    [up, down]
}

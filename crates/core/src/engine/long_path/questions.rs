//! A row of questions to a scheme, and sets of its lanes.

use crate::engine::MAX_LANES;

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

/// The set of this lane alone, or the empty one.
#[inline(always)]
pub(super) fn member(lane: usize, is_in: bool) -> u64 {
    LANE_BITS[lane] & u64::from(is_in).wrapping_neg()
}

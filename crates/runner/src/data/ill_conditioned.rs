//! Sums that nearly cancel, in any format.
//!
//! The first half is random. The last half is its negation in another order, so the two cancel
//! exactly however they are rounded. Between them stands the whole sum, sized to give the
//! condition number that was asked for.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};
use sumbench_core::engine::power_of_two;

use super::shuffle::{Shuffle, hash};
use crate::random::Lanes;

/// One trial's inputs, to be taken in order.
pub(super) struct IllConditioned {
    condition: f64,
    n: u64,
    pairs: u64,
    key: u64,
    order: Shuffle,
    half_magnitude: f64,
}

impl IllConditioned {
    pub fn for_each_lane(condition: f64, n: u64, lanes: &Lanes) -> Vec<Self> {
        let pairs = n.saturating_sub(1) / 2;
        let new = |lane| {
            let key = Xoshiro256PlusPlus::from_seed(lanes.key("data", lane)).next_u64();
            let order = Shuffle::new(pairs, lanes.key("order", lane));
            Self { condition, n, pairs, key, order, half_magnitude: 0.0 }
        };
        (0..lanes.count).map(new).collect()
    }

    pub fn input(&mut self, index: u64) -> f64 {
        // Below a condition of 2 the sum stays as it is, and what cancels shrinks instead.
        let excess = self.condition - 1.0;
        if index < self.pairs {
            let x = self.cancelling(index);
            self.half_magnitude += x.abs();
            x * excess.min(1.0)
        } else if let Some(place) = index.checked_sub(self.n - self.pairs) {
            -self.cancelling(self.order.index(place)) * excess.min(1.0)
        } else {
            let magnitude = if self.pairs == 0 { 1.0 } else { 2.0 * self.half_magnitude };
            magnitude / excess.max(1.0) / (self.n - 2 * self.pairs) as f64
        }
    }

    /// Uniform on (-1, 1), scaled down by up to 2^7.
    fn cancelling(&self, pair: u64) -> f64 {
        let bits = hash(self.key, pair);
        bits.cast_signed() as f64 * power_of_two(-63 - (bits & 7) as i32)
    }
}

//! A random order that takes no memory.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};

/// A permutation of `0..len`: a Feistel network on the next power of four, applied again until
/// its result is in range.
pub(super) struct Shuffle {
    len: u64,
    half_bits: u32,
    round_keys: [u64; 8],
}

impl Shuffle {
    pub fn new(len: u64, key: [u8; 32]) -> Self {
        let mut keys = Xoshiro256PlusPlus::from_seed(key);
        // Halves of fewer than three bits mix poorly.
        let half_bits = len.next_power_of_two().ilog2().div_ceil(2).max(3);
        Self { len, half_bits, round_keys: std::array::from_fn(|_| keys.next_u64()) }
    }

    /// What comes at `place < len`.
    pub fn index(&self, mut place: u64) -> u64 {
        let mask = (1 << self.half_bits) - 1;
        loop {
            let (mut left, mut right) = (place >> self.half_bits, place & mask);
            for key in self.round_keys {
                (left, right) = (right, left ^ (hash(key, right) & mask));
            }
            place = left << self.half_bits | right;
            if place < self.len {
                return place;
            }
        }
    }
}

/// Output number `index` of the SplitMix64 generator seeded with `key`.
pub(super) fn hash(key: u64, index: u64) -> u64 {
    let x = key.wrapping_add(index.wrapping_mul(0x9e37_79b9_7f4a_7c15));
    let x = (x ^ (x >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let x = (x ^ (x >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ (x >> 31)
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use sha2::{Digest, Sha256};

    use super::*;

    fn order(len: u64, seed: u32) -> Vec<u64> {
        let shuffle = Shuffle::new(len, Sha256::digest(seed.to_le_bytes()).into());
        (0..len).map(|place| shuffle.index(place)).collect()
    }

    #[test]
    fn every_index_comes_once() {
        for len in [1, 2, 63, 64, 65, 1000] {
            let mut indices = order(len, 1);
            indices.sort_unstable();
            assert!(indices.into_iter().eq(0..len));
        }
    }

    #[test]
    fn all_orders_of_four_are_equally_likely() {
        let mut counts = HashMap::new();
        (0..9600).for_each(|seed| *counts.entry(order(4, seed)).or_insert(0) += 1);
        assert_eq!(counts.len(), 24);
        // 400 each, give or take five standard deviations.
        assert!(counts.values().all(|count| (300..500).contains(count)), "{counts:?}");
    }
}

//! Random streams. Each trial has its own, so that nothing depends on how trials are grouped.

use sha2::{Digest, Sha256};
use sumbench_core::engine::SimdLevel;

/// The most trials that are run side by side.
pub(crate) const MAX_LANES: usize = 64;

/// The trials of one row, and where their randomness comes from.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lanes {
    pub seed: u64,
    /// Tells apart sums that share a seed and should not share random bits.
    pub stream: u64,
    pub first_trial: u64,
    pub count: usize,
    pub simd: SimdLevel,
}

impl Lanes {
    /// The seed of one lane's generator for one purpose.
    pub fn key(&self, purpose: &str, lane: usize) -> [u8; 32] {
        let numbers = [self.seed, self.stream, self.first_trial + lane as u64];
        let hash = Sha256::new().chain_update(numbers.map(u64::to_le_bytes).as_flattened());
        hash.chain_update(purpose).finalize().into()
    }
}

/// One xoshiro256++ generator for each lane. `rand` has the same generator, but not with its
/// state laid out for vector instructions; a test holds the two to the same stream.
#[derive(Clone)]
#[repr(align(64))]
pub(crate) struct Generators {
    words: [[u64; MAX_LANES]; 4],
}

impl Generators {
    pub fn new(lanes: &Lanes, purpose: &str) -> Self {
        let mut words = [[0; MAX_LANES]; 4];
        for lane in 0..lanes.count {
            for (word, bytes) in words.iter_mut().zip(lanes.key(purpose, lane).as_chunks().0) {
                word[lane] = u64::from_le_bytes(*bytes);
            }
        }
        Self { words }
    }

    #[inline(always)]
    pub fn next(&mut self, lane: usize) -> u64 {
        let [s0, s1, s2, s3] = &mut self.words;
        let (a, b, c, d) = (s0[lane], s1[lane], s2[lane] ^ s0[lane], s3[lane] ^ s1[lane]);
        let output = a.wrapping_add(s3[lane]).rotate_left(23).wrapping_add(a);
        (s0[lane], s1[lane], s2[lane], s3[lane]) = (a ^ d, b ^ c, c ^ (b << 17), d.rotate_left(45));
        output
    }
}

/// The random bits of successive roundings: the low half of each output, then the high half.
#[derive(Clone)]
pub struct Draws {
    generators: Generators,
    lanes: usize,
    simd: SimdLevel,
    buffer: Vec<u32>,
    /// The rows of `buffer` that were handed out. An unused high half may follow them.
    taken: usize,
    has_spare: bool,
}

impl Draws {
    pub(crate) fn of(lanes: &Lanes) -> Self {
        let (generators, buffer) = (Generators::new(lanes, "rounding"), Vec::new());
        Self {
            generators,
            lanes: lanes.count,
            simd: lanes.simd,
            buffer,
            taken: 0,
            has_spare: false,
        }
    }

    /// The streams of the first `count <= 64` trials under `seed`.
    pub fn new(seed: u64, count: usize) -> Self {
        Self::of(&Lanes { seed, stream: 0, first_trial: 0, count, simd: SimdLevel::best() })
    }

    /// The next `rows` rows.
    pub fn take(&mut self, rows: usize) -> &[u32] {
        let (lanes, spare) = (self.lanes.min(MAX_LANES), usize::from(self.has_spare));
        self.buffer.copy_within(self.taken * lanes..(self.taken + spare) * lanes, 0);
        let filled = spare + rows.saturating_sub(spare).next_multiple_of(2);
        if self.buffer.len() < filled * lanes {
            self.buffer.resize(filled * lanes, 0);
        }
        let (generators, fresh) =
            (&mut self.generators, &mut self.buffer[spare * lanes..filled * lanes]);
        self.simd.run(
            #[inline(always)]
            || if lanes == 1 { fill(generators, fresh, 1) } else { fill(generators, fresh, lanes) },
        );
        (self.taken, self.has_spare) = (rows, filled > rows);
        self.last()
    }

    /// What [`Self::take`] last gave.
    pub fn last(&self) -> &[u32] {
        &self.buffer[..self.taken * self.lanes]
    }
}

#[inline(always)]
fn fill(generators: &mut Generators, rows: &mut [u32], lanes: usize) {
    for pair in rows.chunks_exact_mut(2 * lanes) {
        let (low, high) = pair.split_at_mut(lanes);
        for (lane, (low, high)) in (0..MAX_LANES).zip(low.iter_mut().zip(high)) {
            let bits = generators.next(lane);
            (*low, *high) = (bits as u32, (bits >> 32) as u32);
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{Rng, SeedableRng};

    use super::*;

    #[test]
    fn each_lane_is_the_stream_of_rands_xoshiro_however_it_is_taken() {
        let lanes =
            Lanes { seed: 7, stream: 0, first_trial: 5, count: 12, simd: SimdLevel::best() };
        let mut draws = Draws::of(&lanes);
        let rows: Vec<u32> =
            [3, 0, 1, 1, 4, 7].iter().flat_map(|&n| draws.take(n).to_vec()).collect();
        for lane in 0..lanes.count {
            let mut reference = Xoshiro256PlusPlus::from_seed(lanes.key("rounding", lane));
            let halves =
                (0..8).map(|_| reference.next_u64()).flat_map(|x| [x as u32, (x >> 32) as u32]);
            assert!(rows.iter().copied().skip(lane).step_by(lanes.count).eq(halves));
        }
    }
}

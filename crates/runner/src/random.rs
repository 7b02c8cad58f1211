//! Random streams. Each trial has its own, so that nothing depends on how trials are grouped.

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f64x4, u32x8, u64x4};
use sha2::{Digest, Sha256};
use sumbench_core::engine::{MAX_LANES, SimdLevel, power_of_two};

/// The lanes of one vector. Rows of several trials are padded to a multiple of this.
pub(crate) const VECTOR_LANES: usize = 4;

/// The trials of one row, and where their randomness comes from.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lanes {
    pub seed: u64,
    /// Tells apart sums that share a seed and should not share random bits.
    pub stream: u64,
    pub first_trial: u64,
    /// 1, or a multiple of [`VECTOR_LANES`].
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
#[repr(align(32))]
pub(crate) struct Generators {
    words: [[u64; MAX_LANES]; 4],
    lanes: usize,
    simd: SimdLevel,
}

impl Generators {
    pub fn new(lanes: &Lanes, purpose: &str) -> Self {
        let mut words = [[0; MAX_LANES]; 4];
        for lane in 0..lanes.count {
            for (word, bytes) in words.iter_mut().zip(lanes.key(purpose, lane).as_chunks().0) {
                word[lane] = u64::from_le_bytes(*bytes);
            }
        }
        Self { words, lanes: lanes.count, simd: lanes.simd }
    }

    /// Fills rows with `centre + radius * x`, for x uniform on [-1, 1].
    pub fn fill_uniform(&mut self, rows: &mut [f64], centre: f64, radius: f64) {
        let (lanes, outputs) = (self.lanes, rows.len() / self.lanes);
        dispatch!(self.simd.token(), simd => if lanes == 1 {
            self.walk(simd, outputs, #[inline(always)] move |bits, row, _| {
                rows[row] = (signed_unit(bits) * radius + centre)[0];
            });
        } else {
            let (vectors, width) = (rows.as_chunks_mut().0, lanes / VECTOR_LANES);
            self.walk(simd, outputs, #[inline(always)] move |bits, row, column| {
                (signed_unit(bits) * radius + centre).store_array(&mut vectors[row * width + column]);
            });
        });
    }

    /// Fills pairs of rows with the low and the high halves of outputs.
    fn fill_halves(&mut self, rows: &mut [u32]) {
        let (lanes, outputs) = (self.lanes, rows.len() / self.lanes / 2);
        dispatch!(self.simd.token(), simd => if lanes == 1 {
            let pairs = rows.as_chunks_mut().0;
            self.walk(simd, outputs, #[inline(always)] move |bits, pair, _| {
                pairs[pair] = [bits[0] as u32, (bits[0] >> 32) as u32];
            });
        } else {
            let (vectors, width) = (rows.as_chunks_mut().0, lanes / VECTOR_LANES);
            self.walk(simd, outputs, #[inline(always)] move |bits, pair, column| {
                let (front, back) = bits.bitcast::<u32x8<_>>().split();
                front.unzip_low(back).store_array(&mut vectors[2 * pair * width + column]);
                front.unzip_high(back).store_array(&mut vectors[(2 * pair + 1) * width + column]);
            });
        });
    }

    /// Makes `outputs` outputs for each lane. `write` gets a vector of them, with their number and
    /// the vector's. Each vector runs down a band of rows with its state in registers.
    #[inline(always)]
    fn walk<S: Simd>(
        &mut self,
        simd: S,
        outputs: usize,
        mut write: impl FnMut(u64x4<S>, usize, usize),
    ) {
        // Any taller, and the rows of one column would evict each other from the first cache.
        const BAND: usize = 16;
        let [w0, w1, w2, w3] = self.words.each_mut().map(|word| word.as_chunks_mut().0);
        for top in (0..outputs).step_by(BAND) {
            for column in 0..self.lanes.div_ceil(VECTOR_LANES) {
                let (mut s0, mut s1) =
                    (u64x4::load_array(simd, w0[column]), u64x4::load_array(simd, w1[column]));
                let (mut s2, mut s3) =
                    (u64x4::load_array(simd, w2[column]), u64x4::load_array(simd, w3[column]));
                for output in top..outputs.min(top + BAND) {
                    write(rotate_left(s0 + s3, 23) + s0, output, column);
                    let (c, d) = (s2 ^ s0, s3 ^ s1);
                    (s0, s1, s2, s3) = (s0 ^ d, s1 ^ c, c ^ (s1 << 17), rotate_left(d, 45));
                }
                (w0[column], w1[column], w2[column], w3[column]) = (*s0, *s1, *s2, *s3);
            }
        }
    }
}

#[inline(always)]
fn rotate_left<S: Simd>(bits: u64x4<S>, count: u32) -> u64x4<S> {
    (bits << count) | (bits >> (64 - count))
}

/// All 64 bits are used: with only 53, short sums in fp64 would be exact far too often.
#[inline(always)]
fn signed_unit<S: Simd>(bits: u64x4<S>) -> f64x4<S> {
    // Each half becomes the last bits of a power of two, and both of those are taken away again.
    let (coarse, fine) = (power_of_two(21), power_of_two(-11));
    let high = ((bits >> 32) | coarse.to_bits()).bitcast::<f64x4<S>>();
    let low = ((bits & 0xffff_ffff) | fine.to_bits()).bitcast::<f64x4<S>>();
    (high - (coarse + fine + 1.0)) + low
}

/// The random bits of successive roundings: the low half of each output, then the high half.
#[derive(Clone)]
pub struct Draws {
    generators: Generators,
    buffer: Vec<u32>,
    /// The rows of `buffer` that were handed out. An unused high half may follow them.
    taken: usize,
    has_spare: bool,
}

impl Draws {
    pub(crate) fn of(lanes: &Lanes) -> Self {
        let (generators, buffer) = (Generators::new(lanes, "rounding"), Vec::new());
        Self { generators, buffer, taken: 0, has_spare: false }
    }

    /// The streams of the first `count` trials under `seed`: 1, or a multiple of 4 up to 64.
    pub fn new(seed: u64, count: usize) -> Self {
        Self::of(&Lanes { seed, stream: 0, first_trial: 0, count, simd: SimdLevel::best() })
    }

    /// The next `rows` rows.
    pub fn take(&mut self, rows: usize) -> &[u32] {
        let (lanes, spare) = (self.generators.lanes, usize::from(self.has_spare));
        self.buffer.copy_within(self.taken * lanes..(self.taken + spare) * lanes, 0);
        let filled = spare + rows.saturating_sub(spare).next_multiple_of(2);
        if self.buffer.len() < filled * lanes {
            self.buffer.resize(filled * lanes, 0);
        }
        self.generators.fill_halves(&mut self.buffer[spare * lanes..filled * lanes]);
        (self.taken, self.has_spare) = (rows, filled > rows);
        self.last()
    }

    /// What [`Self::take`] last gave.
    pub fn last(&self) -> &[u32] {
        &self.buffer[..self.taken * self.generators.lanes]
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{Rng, SeedableRng};

    use super::*;

    #[test]
    fn all_64_bits_make_the_uniform_number() {
        let bits = [0, 1 << 63, (1 << 63) + 1, 3 << 62];
        let units = dispatch!(SimdLevel::best().token(), simd => signed_unit(u64x4::from_slice(simd, &bits)).to_array());
        assert_eq!(units, [-1.0, 0.0, power_of_two(-63), 0.5]);
    }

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

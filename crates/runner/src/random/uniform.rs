//! The uniform numbers that random data is made from.

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f64x4, u64x4};
use sumbench_core::engine::{MAX_LANES, SimdLevel, power_of_two};

use super::{BAND, Lanes, VECTOR_LANES};

/// One xoshiro256++ generator for each lane.
#[derive(Clone)]
#[repr(align(32))]
pub(crate) struct Generators {
    words: [[u64; MAX_LANES]; 4],
    lanes: usize,
    simd: SimdLevel,
}

impl Generators {
    pub fn new(lanes: &Lanes) -> Self {
        let mut words = [[0; MAX_LANES]; 4];
        for lane in 0..lanes.count {
            for (word, bytes) in words.iter_mut().zip(lanes.key("data", lane).as_chunks().0) {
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

    /// Makes `outputs` outputs for each lane. `write` gets a vector of them, with their number and
    /// the vector's. Each vector runs down a band of rows with its state in registers.
    #[inline(always)]
    fn walk<S: Simd>(
        &mut self,
        simd: S,
        outputs: usize,
        mut write: impl FnMut(u64x4<S>, usize, usize),
    ) {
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

#[cfg(test)]
mod tests {
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{Rng, SeedableRng};

    use super::*;

    #[test]
    fn each_lane_is_all_64_bits_of_the_stream_of_rands_xoshiro() {
        for (count, simd) in SimdLevel::available().flat_map(|simd| [(1, simd), (12, simd)]) {
            let lanes = Lanes { seed: 7, stream: 0, first_trial: 5, count, simd };
            let (mut generators, mut rows) = (Generators::new(&lanes), vec![0.0; 40 * count]);
            rows.chunks_mut(19 * count).for_each(|part| generators.fill_uniform(part, 0.0, 1.0));
            for lane in 0..count {
                let mut reference = Xoshiro256PlusPlus::from_seed(lanes.key("data", lane));
                let signed = (0..40).map(|_| (reference.next_u64() ^ (1 << 63)) as i64);
                let expected = signed.map(|units| units as f64 * power_of_two(-63));
                assert!(rows.iter().copied().skip(lane).step_by(count).eq(expected));
            }
        }
    }
}

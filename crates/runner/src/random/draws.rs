//! The random bits of roundings.

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, u32x8};
use sumbench_core::engine::{MAX_LANES, SimdLevel};

use super::{BAND, Lanes};

const WIDTH: usize = 8;

/// One xoshiro128++ generator for each lane, with an output for each rounding.
#[derive(Clone)]
#[repr(align(32))]
pub struct Draws {
    words: [[u32; MAX_LANES]; 4],
    lanes: usize,
    simd: SimdLevel,
    buffer: Vec<u32>,
}

impl Draws {
    pub(crate) fn of(lanes: &Lanes) -> Self {
        let mut words = [[0; MAX_LANES]; 4];
        for lane in 0..lanes.count {
            for (word, bytes) in words.iter_mut().zip(lanes.key("rounding", lane).as_chunks().0) {
                word[lane] = u32::from_le_bytes(*bytes);
            }
        }
        Self { words, lanes: lanes.count, simd: lanes.simd, buffer: Vec::new() }
    }

    /// The streams of the first `count` trials under `seed`: 1, or a multiple of 4 up to 64.
    pub fn new(seed: u64, count: usize) -> Self {
        Self::of(&Lanes { seed, stream: 0, first_trial: 0, count, simd: SimdLevel::best() })
    }

    /// The next `rows` rows.
    pub fn take(&mut self, rows: usize) -> &[u32] {
        self.buffer.resize(rows * self.lanes, 0);
        dispatch!(self.simd.token(), simd => self.fill(simd));
        &self.buffer
    }

    /// What [`Self::take`] last gave.
    pub fn last(&self) -> &[u32] {
        &self.buffer
    }

    #[inline(always)]
    fn fill<S: Simd>(&mut self, simd: S) {
        let lanes = self.lanes;
        for band in self.buffer.chunks_mut(2 * BAND * lanes) {
            for first in (0..lanes).step_by(WIDTH) {
                let words = self.words.each_mut().map(|w| &mut w.as_chunks_mut().0[first / WIDTH]);
                let rows = band.chunks_exact_mut(lanes).map(|row| &mut row[first..]);
                match lanes - first {
                    1 => walk::<S, 1>(simd, words, rows),
                    4 => walk::<S, 4>(simd, words, rows),
                    _ => walk::<S, WIDTH>(simd, words, rows),
                }
            }
        }
    }
}

/// Writes an output of the first `USED` generators to the start of each row.
#[inline(always)]
fn walk<'a, S: Simd, const USED: usize>(
    simd: S,
    [w0, w1, w2, w3]: [&mut [u32; WIDTH]; 4],
    rows: impl Iterator<Item = &'a mut [u32]>,
) {
    let (mut s0, mut s1) = (u32x8::load_array(simd, *w0), u32x8::load_array(simd, *w1));
    let (mut s2, mut s3) = (u32x8::load_array(simd, *w2), u32x8::load_array(simd, *w3));
    for row in rows {
        row[..USED].copy_from_slice(&(rotate_left(s0 + s3, 7) + s0).to_array()[..USED]);
        let (c, d) = (s2 ^ s0, s3 ^ s1);
        (s0, s1, s2, s3) = (s0 ^ d, s1 ^ c, c ^ (s1 << 9), rotate_left(d, 11));
    }
    (*w0, *w1, *w2, *w3) = (*s0, *s1, *s2, *s3);
}

#[inline(always)]
fn rotate_left<S: Simd>(bits: u32x8<S>, count: u32) -> u32x8<S> {
    (bits << count) | (bits >> (32 - count))
}

#[cfg(test)]
mod tests {
    use rand::rngs::Xoshiro128PlusPlus;
    use rand::{Rng, SeedableRng};

    use super::*;

    #[test]
    fn each_lane_is_the_stream_of_rands_xoshiro_however_it_is_taken() {
        for (count, simd) in SimdLevel::available().flat_map(|simd| [(1, simd), (12, simd)]) {
            let lanes = Lanes { seed: 7, stream: 0, first_trial: 5, count, simd };
            let mut draws = Draws::of(&lanes);
            let rows: Vec<u32> =
                [3, 0, 1, 70].iter().flat_map(|&n| draws.take(n).to_vec()).collect();
            for lane in 0..count {
                let key = *lanes.key("rounding", lane).first_chunk().unwrap();
                let mut reference = Xoshiro128PlusPlus::from_seed(key);
                let expected = (0..74).map(|_| reference.next_u32());
                assert!(rows.iter().copied().skip(lane).step_by(count).eq(expected));
            }
        }
    }
}

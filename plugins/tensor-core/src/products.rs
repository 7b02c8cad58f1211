//! Exact products as integers, which are aligned and added in vectors.

use fearless_simd::i32x4;
use fearless_simd::prelude::*;

/// Products are formed this many at a time, which is a multiple of every block's length.
pub const CHUNK: usize = 128;
/// The exponent of a zero. Added to any finite operand's, it is below every floor.
pub const NO_EXPONENT: i32 = -1000;
/// The exponent of an infinite or NaN operand. Added to any other, it is above that of any c.
const NOT_FINITE: i32 = 4000;
/// The bits after the point in a product's significand: the largest F. The significand is below 4,
/// so an `i32` holds the sum of 16 of them, or of 32 where F is 13.
const POINT: i32 = 25;

/// Each product is `sign * significand * 2^(scale - POINT)`.
pub struct Products {
    signs: [i32; CHUNK],
    significands: [i32; CHUNK],
    scales: [i32; CHUNK],
    /// As the hardware has them, with emin for a subnormal operand.
    exponents: [i32; CHUNK],
}

impl Products {
    #[inline(always)]
    pub fn new() -> Self {
        let zeros = [0; CHUNK];
        Self { signs: zeros, significands: zeros, scales: zeros, exponents: zeros }
    }

    /// Becomes the products of at most a chunk of operands, and then zeros.
    #[inline(always)]
    pub fn multiply(&mut self, x: &[f32], y: &[f32], emin: i32) {
        let len = x.len().min(y.len()).min(CHUNK);
        for index in 0..len {
            self.signs[index] = (x[index].to_bits() ^ y[index].to_bits()) as i32 >> 31 | 1;
            let (x, y) = (split(x[index], emin), split(y[index], emin));
            self.significands[index] = (x.significand * y.significand) << (POINT - 20);
            self.scales[index] = x.scale + y.scale;
            self.exponents[index] = x.exponent + y.exponent;
        }
        if len < CHUNK {
            self.significands[len..].fill(0);
            self.exponents[len..].fill(NO_EXPONENT);
        }
    }

    /// The largest exponent in a block of `N`.
    #[inline(always)]
    pub fn largest_exponent<S: Simd, const N: usize>(&self, simd: S, block: usize) -> i32 {
        let mut largest = four(simd, &self.exponents, block * N);
        for at in 1..N / 4 {
            largest = largest.max(four(simd, &self.exponents, block * N + 4 * at));
        }
        simd.reduce_max_i32x4(largest)
    }

    /// The sum of a block of `N`, each truncated toward zero, in units of 2^`unit`.
    #[inline(always)]
    pub fn truncated_sum<S: Simd, const N: usize>(&self, simd: S, block: usize, unit: i32) -> i32 {
        let (top, mut sum) = (i32x4::splat(simd, unit + POINT), i32x4::splat(simd, 0));
        for at in 0..N / 4 {
            let start = block * N + 4 * at;
            // Only the shift of a zero can be negative.
            let shift = (top - four(simd, &self.scales, start)).abs().min(i32x4::splat(simd, 31));
            sum +=
                (four(simd, &self.significands, start) >> shift) * four(simd, &self.signs, start);
        }
        simd.reduce_sum_i32x4(sum)
    }
}

#[inline(always)]
fn four<S: Simd>(simd: S, list: &[i32; CHUNK], start: usize) -> i32x4<S> {
    i32x4::from_slice(simd, &list[start..start + 4])
}

/// An operand's magnitude as `significand * 2^(scale - 10)`: no operand format has more than 11 bits.
struct Operand {
    significand: i32,
    scale: i32,
    exponent: i32,
}

#[inline(always)]
fn split(x: f32, emin: i32) -> Operand {
    let (stored, tail) = ((x.to_bits() >> 23) as i32 & 0xff, (x.to_bits() >> 13) as i32 & 0x3ff);
    let (significand, scale) = (tail | stored.min(1) << 10, stored.max(1) - 127);
    let exponent = if stored == 0xff { NOT_FINITE } else { scale.max(emin) };
    Operand { significand, scale, exponent: if significand == 0 { NO_EXPONENT } else { exponent } }
}

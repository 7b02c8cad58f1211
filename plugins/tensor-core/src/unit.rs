//! One unit's dot product: blocks of products, aligned to one exponent, truncated and added.
//!
//! Binary64 holds the sum of a block and its c exactly.

use fearless_simd::{Level, Simd, dispatch};
use sumbench_plugin::Format;

use crate::products::{CHUNK, NO_EXPONENT, Products};

#[derive(Clone, Copy)]
pub enum Output {
    /// Toward zero, to this many significant bits.
    Fp32 { bits: u32 },
    /// To nearest, ties to even.
    Fp16,
}

#[derive(Clone, Copy)]
pub struct Unit {
    /// N, the products in a block: 4, 8, 16 or 32.
    pub block: usize,
    /// F: terms are truncated to multiples of 2^(E - F).
    pub fraction_bits: i32,
    /// The least E.
    pub floor: i32,
    pub operand_emin: i32,
    pub output: Output,
}

/// A result, and a bound on its error.
#[derive(Clone, Copy)]
pub struct Total {
    pub value: f64,
    pub bound: f64,
}

impl Unit {
    /// `c` plus the dot product.
    pub fn dot(&self, x: &[f32], y: &[f32], c: f64) -> Total {
        dispatch!(Level::new(), simd => self.dot_with(simd, x, y, c))
    }

    #[inline(always)]
    fn dot_with<S: Simd>(&self, simd: S, x: &[f32], y: &[f32], c: f64) -> Total {
        let (mut total, mut products) = (Total { value: c, bound: 0.0 }, Products::new());
        for (x, y) in x.chunks(CHUNK).zip(y.chunks(CHUNK)) {
            products.multiply(x, y, self.operand_emin);
            total = match self.block {
                4 => self.add_blocks::<S, 4>(simd, total, &products, x, y),
                8 => self.add_blocks::<S, 8>(simd, total, &products, x, y),
                16 => self.add_blocks::<S, 16>(simd, total, &products, x, y),
                _ => self.add_blocks::<S, 32>(simd, total, &products, x, y),
            };
        }
        total
    }

    #[inline(always)]
    fn add_blocks<S: Simd, const N: usize>(
        &self,
        simd: S,
        Total { value: mut c, mut bound }: Total,
        products: &Products,
        x: &[f32],
        y: &[f32],
    ) -> Total {
        let mut grid = Grid::UNSET;
        for block in 0..x.len().min(CHUNK).div_ceil(N) {
            let largest = products.largest_exponent::<S, N>(simd, block).max(self.floor);
            let exponent = largest.max(self.output.exponent_of(c));
            // E seldom changes. With a branch here, the processor can guess that it has not, and
            // start on a block before the last one's result is known.
            if exponent != grid.exponent {
                std::hint::cold_path();
                if exponent >= stored_exponent(f64::INFINITY) {
                    return not_finite(c, &x[block * N..], &y[block * N..]);
                }
                grid = Grid::new(exponent, self.fraction_bits);
            }
            let steps = products.truncated_sum::<S, N>(simd, block, grid.step_exponent);
            let sum = (f64::from(steps) + (c * grid.inverse).trunc()) * grid.step;
            c = self.output.round(sum);
            bound += (N + 1) as f64 * grid.step + (sum - c).abs();
        }
        Total { value: c, bound }
    }
}

/// From a block with an infinity or NaN on, only such terms matter, and IEEE 754 says how.
fn not_finite(c: f64, x: &[f32], y: &[f32]) -> Total {
    let value = x.iter().zip(y).fold(c, |sum, (&x, &y)| sum + f64::from(x) * f64::from(y));
    Total { value, bound: f64::INFINITY }
}

/// The multiples of 2^(E - F).
struct Grid {
    exponent: i32,
    step_exponent: i32,
    step: f64,
    inverse: f64,
}

impl Grid {
    const UNSET: Self = Self { exponent: NO_EXPONENT, step_exponent: 0, step: 1.0, inverse: 1.0 };

    #[inline(always)]
    fn new(exponent: i32, fraction_bits: i32) -> Self {
        // Otherwise the compiler, which sees that this is cheap, would do it without a branch.
        let step_exponent = std::hint::black_box(exponent) - fraction_bits;
        let (step, inverse) = (power_of_two(step_exponent), power_of_two(-step_exponent));
        Self { exponent, step_exponent, step, inverse }
    }
}

impl Output {
    #[inline(always)]
    fn exponent_of(self, c: f64) -> i32 {
        let emin = if matches!(self, Self::Fp16) { -14 } else { -126 };
        if c == 0.0 { NO_EXPONENT } else { stored_exponent(c).max(emin) }
    }

    #[inline(always)]
    fn round(self, sum: f64) -> f64 {
        match self {
            Self::Fp32 { bits } => {
                let cut = f64::from_bits(sum.to_bits() & u64::MAX << (53 - bits));
                if (-126..=127).contains(&stored_exponent(cut)) {
                    return cut;
                }
                std::hint::cold_path();
                let (largest, subnormals) = (f64::from(f32::MAX), power_of_two(149));
                ((cut * subnormals).trunc() / subnormals).clamp(-largest, largest)
            }
            Self::Fp16 => {
                // Adding this pushes the surplus bits out of binary64, and the hardware rounds.
                let binade = f64::from_bits(sum.to_bits() & f64::INFINITY.to_bits());
                let least = power_of_two(-14);
                let shift =
                    (if binade > least { binade } else { least }) * (1.5 * power_of_two(42));
                let rounded = (sum + shift) - shift;
                if rounded.abs() <= Format::FP16.largest() {
                    return rounded;
                }
                std::hint::cold_path();
                sum * f64::INFINITY
            }
        }
    }
}

/// 1024 for an infinity or NaN.
#[inline(always)]
fn stored_exponent(x: f64) -> i32 {
    ((x.to_bits() >> 52) & 0x7ff) as i32 - 1023
}

/// For an exponent from -1022 to 1023.
#[inline(always)]
const fn power_of_two(exponent: i32) -> f64 {
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

//! One unit's dot product: blocks of products, aligned to one exponent, truncated and added.
//!
//! Binary64 holds each product, each truncated term and each block's sum exactly. Infinities and
//! NaN pass through the same arithmetic, and so come out as IEEE 754 has them.

use sumbench_plugin::{Format, vectorized};

/// Products are formed this many at a time, which is a multiple of every block's length.
const CHUNK: usize = 128;
/// The exponent of a zero: below every floor.
const NO_EXPONENT: i32 = -1000;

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
        vectorized(
            #[inline(always)]
            || {
                let mut total = Total { value: c, bound: 0.0 };
                let (mut products, mut exponents) = ([0.0; CHUNK], [0; CHUNK]);
                for (x, y) in x.chunks(CHUNK).zip(y.chunks(CHUNK)) {
                    let len = x.len().next_multiple_of(self.block);
                    let (products, exponents) = (&mut products[..len], &mut exponents[..len]);
                    self.multiply(x, y, products, exponents);
                    total = match self.block {
                        4 => self.add_blocks::<4>(total, products, exponents),
                        8 => self.add_blocks::<8>(total, products, exponents),
                        16 => self.add_blocks::<16>(total, products, exponents),
                        _ => self.add_blocks::<32>(total, products, exponents),
                    };
                }
                total
            },
        )
    }

    /// A product's exponent is the sum of its operands'. A short last block is filled with zeros.
    #[inline(always)]
    fn multiply(&self, x: &[f32], y: &[f32], products: &mut [f64], exponents: &mut [i32]) {
        let (len, emin) = (x.len(), self.operand_emin);
        let exponent = |operand: f32| {
            let stored = ((operand.to_bits() >> 23) & 0xff) as i32 - 127;
            if operand == 0.0 { NO_EXPONENT } else { stored.max(emin) }
        };
        for (product, (&x, &y)) in products.iter_mut().zip(x.iter().zip(y)) {
            *product = f64::from(x) * f64::from(y);
        }
        for (sum, (&x, &y)) in exponents.iter_mut().zip(x.iter().zip(y)) {
            *sum = exponent(x) + exponent(y);
        }
        products[len..].fill(0.0);
        exponents[len..].fill(NO_EXPONENT);
    }

    #[inline(always)]
    fn add_blocks<const N: usize>(&self, total: Total, products: &[f64], of: &[i32]) -> Total {
        let (Total { value: mut c, mut bound }, mut grid) = (total, Grid::UNSET);
        for (products, exponents) in products.as_chunks::<N>().0.iter().zip(of.as_chunks::<N>().0) {
            let largest = exponents.iter().fold(self.floor, |largest, &next| largest.max(next));
            let exponent = largest.max(self.output.exponent_of(c));
            // E seldom changes. With a branch here, the processor can guess that it has not, and
            // start on a block before the last one's result is known.
            if exponent != grid.exponent {
                std::hint::cold_path();
                grid = Grid::new(exponent, self.fraction_bits);
            }
            let mut lanes = [-0.0; 4];
            for four in products.as_chunks::<4>().0 {
                for (lane, product) in lanes.iter_mut().zip(four) {
                    *lane += (product * grid.inverse).trunc();
                }
            }
            let steps = (lanes[0] + lanes[2]) + (lanes[1] + lanes[3]);
            let sum = (steps + (c * grid.inverse).trunc()) * grid.step;
            c = self.output.round(sum);
            bound += (N + 1) as f64 * grid.step + (sum - c).abs();
        }
        Total { value: c, bound }
    }
}

/// The multiples of 2^(E - F).
struct Grid {
    exponent: i32,
    step: f64,
    inverse: f64,
}

impl Grid {
    const UNSET: Self = Self { exponent: NO_EXPONENT, step: 1.0, inverse: 1.0 };

    #[inline(always)]
    fn new(exponent: i32, fraction_bits: i32) -> Self {
        // Otherwise the compiler, which sees that this is cheap, would do it without a branch.
        let shift = std::hint::black_box(exponent) - fraction_bits;
        Self { exponent, step: power_of_two(shift), inverse: power_of_two(-shift) }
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
                let cut = (cut * subnormals).trunc() / subnormals;
                if cut.is_finite() { cut.clamp(-largest, largest) } else { cut }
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

/// 1024 for an infinity or NaN, which [`Grid`] can still take.
#[inline(always)]
fn stored_exponent(x: f64) -> i32 {
    ((x.to_bits() >> 52) & 0x7ff) as i32 - 1023
}

/// For an exponent from -1022 to 1023.
#[inline(always)]
const fn power_of_two(exponent: i32) -> f64 {
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

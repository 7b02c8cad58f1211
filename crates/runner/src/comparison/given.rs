//! The numbers before any addition: their exact sum, and what rounding them to a format does.

use sumbench_core::engine::{SimdLevel, round_inputs};
use sumbench_core::{ExactSum, Format};

/// A list of numbers as it was given.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Given {
    /// How many there are.
    pub n: u64,
    /// Their exact sum, rounded once to binary64.
    pub exact: f64,
    /// The sum of their magnitudes over the magnitude of their sum. NaN where that has no meaning.
    pub condition: f64,
    /// How many are infinite or NaN.
    pub non_finite: u64,
    sum: ExactSum,
}

impl Given {
    pub(super) fn of(values: &[f64]) -> Self {
        let sum: ExactSum = values.iter().copied().collect();
        let exact = sum.value();
        // Dividing first keeps magnitudes near the top of the range from overflowing.
        let ratios = values.iter().filter(|&&x| x != 0.0).map(|x| (x / exact).abs());
        let condition = ratios.reduce(|sum, ratio| sum + ratio).filter(|_| exact.is_finite());
        Self {
            n: values.len() as u64,
            exact,
            condition: condition.unwrap_or(f64::NAN),
            non_finite: values.iter().filter(|x| !x.is_finite()).count() as u64,
            sum,
        }
    }

    pub(super) fn error_of(&self, computed: f64) -> f64 {
        self.sum.error_of(computed)
    }

    /// The size of `error` over that of the sum. What cannot be measured counts as infinite.
    pub(super) fn relative(&self, error: f64) -> f64 {
        match error.abs() {
            0.0 => 0.0,
            size if size.is_finite() && self.exact.is_finite() => {
                (size / self.exact.abs()).max(f64::MIN_POSITIVE)
            }
            _ => f64::INFINITY,
        }
    }
}

/// How finite numbers fare when they are rounded to a format.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fit {
    /// The format.
    pub format: Format,
    /// The exact sum of the rounded numbers minus that of the given ones.
    pub error: f64,
    /// How many change, the next two kinds included.
    pub rounded: u64,
    /// How many lie past the largest value.
    pub too_large: u64,
    /// How many become zero.
    pub too_small: u64,
}

impl Fit {
    pub(super) fn of(format: &Format, values: &[f64], given: &Given) -> Self {
        const BLOCK: usize = 1024;
        let mut fit = Self { format: *format, error: 0.0, rounded: 0, too_large: 0, too_small: 0 };
        let mut shortfall = given.sum.clone();
        let mut buffer = vec![0.0; BLOCK.min(values.len())];
        for block in values.chunks(BLOCK) {
            let rounded = &mut buffer[..block.len()];
            round_inputs(format, SimdLevel::best(), block, rounded, |index| {
                fit.too_large += u64::from(block[index].is_finite());
            });
            for (&x, &rounded) in block.iter().zip(&*rounded) {
                shortfall.add(-rounded);
                fit.rounded += u64::from(x.is_finite() && rounded != x);
                fit.too_small += u64::from(rounded == 0.0 && x != 0.0);
            }
        }
        Self { error: 0.0 - shortfall.value(), ..fit }
    }
}

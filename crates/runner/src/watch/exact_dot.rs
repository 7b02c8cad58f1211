//! Exact products, and their exact sum.

use sumbench_core::engine::{Rows, SimdLevel, power_of_two};
use sumbench_core::{ExactSum, Format, persist_fields};

use super::reference::{Digits, Exact, Reference};
use crate::random::Lanes;

/// From here up, two binary64 numbers hold any product exactly.
pub(crate) const LEAST_EXACT_PRODUCT: f64 = power_of_two(-969);
/// The values that are multiplied at a time. Rows of several trials are taken a block at a time
/// instead.
const STRETCH: usize = 1024;

/// The exact sum of numbers or of their products, in a row of trials.
pub(crate) struct ExactDot {
    lanes: Lanes,
    /// A format that has the values of both vectors.
    format: Format,
    reference: Reference,
    products: Rows,
}

persist_fields!(ExactDot: reference; skip lanes, format, products);

impl ExactDot {
    pub fn new(lanes: &Lanes, format: &Format) -> Self {
        let reference = Reference::new(lanes);
        Self { lanes: *lanes, format: *format, reference, products: Rows::default() }
    }

    /// Adds rows of any numbers, or with `y` the products of two values of the format.
    pub fn take(&mut self, x: &[f64], y: Option<&[f64]>) {
        let any = Digits::of(&Format::FP64, 1);
        let stretch = if self.lanes.count == 1 { STRETCH } else { x.len().max(1) };
        let Some(y) = y else {
            return x.chunks(stretch).for_each(|x| _ = self.reference.take(x, any, f64::MAX));
        };
        let is_wide = 2 * self.format.precision() > f64::MANTISSA_DIGITS;
        for (x, y) in x.chunks(stretch).zip(y.chunks(stretch)) {
            let room = self.products.reserve(x.len() * if is_wide { 2 } else { 1 });
            let (products, remainders) = room.split_at_mut(x.len());
            multiply(self.lanes.simd, [x, y], products, remainders);
            self.reference.take(products, Digits::of(&self.format, 2), f64::MAX);
            if remainders.iter().fold(false, |any, &rest| any | (rest != 0.0)) {
                self.reference.take(remainders, any, f64::MAX);
            }
        }
    }

    pub fn sum(&self, lane: usize) -> Exact {
        self.reference.sum(lane)
    }
}

impl Exact {
    /// The difference of two exact sums, rounded once.
    pub fn minus(&self, other: &Self) -> f64 {
        let [mut difference, mut rest] = [self, other].map(|sum| match sum {
            Self::Double(sum) => ExactSum::from_iter([*sum]),
            Self::Long(sum) => ExactSum::clone(sum),
        });
        loop {
            let leading = rest.value();
            difference.add(-leading);
            if leading == 0.0 || !leading.is_finite() {
                return difference.value() + 0.0;
            }
            rest.add(-leading);
        }
    }
}

/// Writes the products as binary64 rounds them, and what each lacks if there are `remainders`.
pub(crate) fn multiply(
    simd: SimdLevel,
    [x, y]: [&[f64]; 2],
    products: &mut [f64],
    remainders: &mut [f64],
) {
    #[inline(always)]
    fn each(x: &[f64], y: &[f64], products: &mut [f64], remainders: &mut [f64]) {
        products.iter_mut().zip(x.iter().zip(y)).for_each(|(product, (x, y))| *product = x * y);
        for (remainder, (&x, &y)) in remainders.iter_mut().zip(x.iter().zip(y)) {
            // Without the instruction, `mul_add` calls the C library, and MinGW's rounds twice.
            let is_mingw = cfg!(all(windows, target_env = "gnu"));
            let rest = if is_mingw { libm::fma(x, y, -(x * y)) } else { x.mul_add(y, -(x * y)) };
            // A zero remainder takes the product's sign, so that adding it to a zero product keeps
            // that sign under any scheme.
            *remainder = if rest.abs() > 0.0 { rest } else { 0f64.copysign(x * y) };
        }
    }
    simd.run(
        #[inline(always)]
        || {
            // Called by pointer, so that LLVM learns that the arguments do not overlap.
            type Each = fn(&[f64], &[f64], &mut [f64], &mut [f64]);
            let each: Each = each;
            each(x, y, products, remainders);
        },
    );
}

/// Whether two binary64 numbers may be too few for the product of these.
#[inline(always)]
pub(crate) fn is_lost(x: f64, y: f64) -> bool {
    let is_ordinary = |x: f64| (x != 0.0) & (x.abs() < f64::INFINITY);
    let size = (x * y).abs();
    is_ordinary(x) & is_ordinary(y) & ((size < LEAST_EXACT_PRODUCT) | (size == f64::INFINITY))
}

//! Judging a result: a tolerance for each element by a rule of thumb, and a proof for the worst.

mod array;
mod claim;
mod fit;
mod layout;
mod multiply;
mod place;
mod proof;
mod reference;

use sumbench_bounds::hallman::Lambda;
use sumbench_core::engine::power_of_two;
use sumbench_core::{Format, Overflow};

pub use array::Array;
use claim::Problem;
pub use claim::{Claim, Terms};
pub use fit::{Fit, Sample};
use proof::Kernels;
use reference::Moments;

/// The tolerance is the paper's bound at this failure probability, for the whole result.
const FAILURE_PROBABILITY: f64 = 1e-6;
/// The tolerance is widened to this many times the errors of simulated correct kernels.
const WIDENING_MARGIN: f64 = 3.0;
/// The search for a proof looks at this many terms, but always at one element.
const PROOF_TERMS: usize = 1 << 22;
/// The bits that tensor cores keep of a sum of 8-bit products, though they call it fp32.
pub const FP8_UNIT_BITS: u32 = 14;

/// An element that is outside its tolerance.
#[derive(Clone, Copy, Debug)]
pub struct Off {
    pub element: usize,
    /// The least error that the element can have had before the result's rounding, divided by its
    /// tolerance.
    pub excess: f64,
}

/// A claim with its exact answer and tolerances.
pub struct Judge<'a> {
    problem: Problem<'a>,
    pub exact: Vec<f64>,
    pub tolerance: Vec<f64>,
    /// The largest coefficient of `|exact|` in any element's tolerance, from which `rtol` is found.
    relative_tolerance: f64,
    /// The factor by which the tolerances have been widened.
    pub widening: f64,
    /// The elements that are outside their tolerance, the worst first.
    pub off: Vec<Off>,
}

impl<'a> Judge<'a> {
    /// Fails if the claim's shapes or formats do not fit.
    pub fn new(claim: Claim<'a>) -> Result<Self, String> {
        let problem = Problem::new(claim)?;
        let lambda = Lambda::FromDelta(FAILURE_PROBABILITY).split(problem.result.len() as f64);
        let format = problem.format;
        let u = format.unit_roundoff();
        // Correct kernels flush subnormals only in formats with the range of fp32 or more.
        let flushes = format.emin() <= Format::FP32.emin();
        let underflow = if flushes { power_of_two(format.emin()) } else { format.gap_at(0.0) };
        let mut most_terms = 0;
        let [exact, tolerance] = reference::compute(&problem, |Moments { sum, norm, terms }| {
            most_terms = most_terms.max(terms);
            let one_error = u * sum.abs() + u * norm.min(f64::MAX) + underflow;
            if sum.is_finite() { lambda * (terms as f64).sqrt() * one_error } else { 0.0 }
        });
        let relative_tolerance = lambda * (most_terms as f64).sqrt() * u;
        let mut judge =
            Self { problem, exact, tolerance, relative_tolerance, widening: 1.0, off: Vec::new() };
        let off = |element| {
            let excess = judge.excess(element, judge.result(element), judge.exact[element]);
            (excess > 1.0).then_some(Off { element, excess })
        };
        // Most elements pass without the allowance for the result's rounding, which costs more.
        let is_near = |element: usize| {
            (judge.result(element) - judge.exact[element]).abs() <= judge.tolerance[element]
        };
        judge.off = (0..judge.exact.len()).filter(|&it| !is_near(it)).filter_map(off).collect();
        judge.off.sort_by(|a, b| b.excess.total_cmp(&a.excess));
        Ok(judge)
    }

    /// The accumulator's format.
    pub fn format(&self) -> Format {
        self.problem.format
    }

    pub fn result_format(&self) -> Format {
        self.problem.result_format
    }

    /// The result's shape.
    pub fn shape(&self) -> &[usize] {
        &self.problem.result.shape
    }

    /// Whether the claim is of products, and not of plain sums.
    pub fn has_products(&self) -> bool {
        self.problem.y.is_some()
    }

    /// The formats of x and y, where they are declared.
    pub fn operand_formats(&self) -> [Option<Format>; 2] {
        let [x, y, _] = self.problem.operand_formats();
        [x, y]
    }

    #[inline]
    pub fn result(&self, element: usize) -> f64 {
        self.problem.result.get(element)
    }

    /// One index for each axis of the result.
    pub fn index_of(&self, element: usize) -> Vec<usize> {
        array::coordinates(self.shape(), element)
    }

    /// The region in which the elements outside their tolerance cluster, if they do.
    pub fn place(&self) -> Option<String> {
        place::of(self.shape(), &self.off)
    }

    /// Widens every tolerance alike to allow for correct kernels, given what each of those computes
    /// on `sample` before the result's rounding.
    pub fn widen(&mut self, sample: &Sample, right_kernels: &[Vec<f64>]) {
        let errors = right_kernels.iter().flat_map(|computed| {
            let over_tolerance = |(&element, computed): (&usize, &f64)| {
                (computed - self.exact[element]).abs() / self.tolerance[element]
            };
            sample.elements.iter().zip(computed).map(over_tolerance)
        });
        let largest = errors.filter(|error| error.is_finite()).fold(0.0, f64::max);
        let factor = f64::max(1.0, WIDENING_MARGIN * largest);
        self.widening *= factor;
        self.relative_tolerance *= factor;
        self.tolerance.iter_mut().for_each(|tolerance| *tolerance *= factor);
        self.off.iter_mut().for_each(|off| off.excess /= factor);
        self.off.retain(|off| off.excess > 1.0);
    }

    /// Searches the worst elements for one that provably no kernel can have given. The proof allows
    /// for the narrow sums of fp8 units if both operands are declared as 8 bits or fewer, or if the
    /// caller `suspects_fp8_unit`.
    pub fn find_impossible(&self, suspects_fp8_unit: bool) -> Option<usize> {
        let is_fp8 = |format: &Option<Format>| format.is_some_and(|format| format.width() <= 8);
        let on_fp8_unit = suspects_fp8_unit || self.operand_formats().iter().all(is_fp8);
        let Problem { format, result_format, .. } = self.problem;
        let precision = format.precision();
        let is_unit_narrower = on_fp8_unit && Format::FP32.contains(&format);
        let precision = if is_unit_narrower { precision.min(FP8_UNIT_BITS) } else { precision };
        let kernels =
            Kernels::new(format, precision, result_format, self.problem.operand_formats());
        let worst = self.off.iter().take((PROOF_TERMS / self.problem.x.length.max(1)).max(1));
        worst.map(|off| off.element).find(|&element| {
            kernels.cannot_give(self.result(element), &self.problem.terms_of(element))
        })
    }

    /// `atol` and `rtol` such that `|result - exact| <= atol + rtol |exact|` for every finite
    /// result that is within its tolerance.
    pub fn allclose(&self) -> [f64; 2] {
        let beyond_relative =
            |(tolerance, exact): (&f64, &f64)| tolerance - self.relative_tolerance * exact.abs();
        let absolute = self.tolerance.iter().zip(&self.exact).map(beyond_relative);
        let absolute = absolute.fold(0.0, |most, next| if next > most { next } else { most });
        let u = self.problem.result_format.unit_roundoff();
        let atol = (1.0 + u) * absolute + self.problem.result_format.gap_at(0.0) / 2.0;
        [atol, (1.0 + u) * self.relative_tolerance + u]
    }

    /// The least error that would make `value` round to `result`, divided by the tolerance of
    /// `element`. It is infinite if no error would.
    #[inline]
    fn excess(&self, element: usize, result: f64, value: f64) -> f64 {
        let error = self.least_error(result, value);
        if error <= 0.0 { 0.0 } else { error / self.tolerance[element] }
    }

    /// The distance from `value` to the interval of numbers that round to nearest as `result`. It
    /// is 0 or less inside that interval.
    #[inline]
    fn least_error(&self, result: f64, value: f64) -> f64 {
        let format = &self.problem.result_format;
        if !result.is_finite() || !value.is_finite() {
            return self.least_error_past_range(result, value);
        }
        let is_outward = (value > result) == (result > 0.0) || result == 0.0;
        if is_outward && result.abs() == format.largest() && format.overflow() == Overflow::Saturate
        {
            return 0.0;
        }
        // Below a power of two, the gap is half as wide.
        let side = f64::from_bits(result.abs().to_bits() - u64::from(!is_outward));
        (value - result).abs() - format.gap_at(side) / 2.0
    }

    #[cold]
    fn least_error_past_range(&self, result: f64, value: f64) -> f64 {
        let Problem { format, result_format, .. } = &self.problem;
        if !value.is_finite() {
            let stands = crate::is_same(result, result_format.nearest(value));
            return if stands { 0.0 } else { f64::INFINITY };
        }
        let overflow = f64::INFINITY.copysign(value);
        let to_overflow = |format: &Format| {
            let gives_result =
                crate::is_same(result, result_format.nearest(format.nearest(overflow)));
            let beyond = format.gap_at(format.largest()) / 2.0;
            if gives_result { (format.largest() - value.abs()) + beyond } else { f64::INFINITY }
        };
        to_overflow(format).min(to_overflow(result_format))
    }
}

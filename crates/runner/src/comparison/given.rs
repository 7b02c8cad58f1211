//! The numbers before any addition: their exact sum, and what rounding them to a format does.

use sumbench_core::{ExactSum, Format};

use super::smallness::Smallness;
use crate::random::Lanes;
use crate::stages::{Maker, OperandFormat, Operands, Stages, Vector};
use crate::sums::Sums;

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
    /// Describes the numbers of the first sum in `sums`.
    pub(super) fn of(sums: &Sums) -> Self {
        let x = sums.numbers(Vector::X, 0).unwrap_or_default();
        let y = sums.numbers(Vector::Y, 0);
        let initial = sums.initial(0);
        let mut sum = ExactSum::from_iter(initial);
        add_terms(&mut sum, 1.0, x, y);
        let exact = sum.value();
        let products = x.iter().enumerate().map(|(at, x)| y.map_or(*x, |y| x * y[at]));
        let values = initial.into_iter().chain(products);
        // Dividing first keeps magnitudes near the top of the range from overflowing.
        let ratios = values.clone().filter(|&x| x != 0.0).map(|x| (x / exact).abs());
        let condition = ratios.reduce(|sum, ratio| sum + ratio).filter(|_| exact.is_finite());
        Self {
            n: sums.inputs(),
            exact,
            condition: condition.unwrap_or(f64::NAN),
            non_finite: values.filter(|x| !x.is_finite()).count() as u64,
            sum,
        }
    }

    pub(super) fn error_of(&self, computed: f64) -> f64 {
        self.sum.error_of(computed)
    }

    pub(super) fn relative(&self, error: f64) -> f64 {
        relative_error(error, self.exact)
    }
}

/// The size of `error` over that of `exact`. What cannot be measured counts as infinite.
pub fn relative_error(error: f64, exact: f64) -> f64 {
    match error.abs() {
        0.0 => 0.0,
        size if size.is_finite() && exact.is_finite() => {
            (size / exact.abs()).max(f64::MIN_POSITIVE)
        }
        _ => f64::INFINITY,
    }
}

/// How finite numbers fare when they are rounded to a format.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fit {
    /// The working format.
    pub format: Format,
    /// The exact sum of the rounded numbers minus that of the given ones.
    pub error: f64,
    /// How many numbers change, including those that are too large or too small.
    pub rounded: u64,
    /// How many lie past the largest value.
    pub too_large: u64,
    /// How many become zero.
    pub too_small: u64,
    /// The formats of the operands, unless they are in the working format.
    pub operands: Vec<OperandFormat>,
    /// The formats that some number did not fit.
    pub exceeded: Vec<OperandFormat>,
    /// Each trial makes operands of its own, and these figures are those of one such set.
    pub varies: bool,
    pub(super) smallness: Smallness,
}

impl Fit {
    /// Makes the operands of the first of `sums`, as its first trial would in the given order.
    pub(super) fn of(
        format: &Format,
        stages: &Stages,
        seed: u64,
        sums: &Sums,
        given: &Given,
    ) -> Self {
        /// A multiple of the length of every block format.
        const STRETCH: usize = 1024;
        let operands = &stages.operands;
        let mut named = stages.operand_formats(format)[..sums.vectors.len()].to_vec();
        named.dedup_by_key(|format| format.to_string());
        if named == [OperandFormat::Plain(*format)] {
            named.clear();
        }
        let mut fit = Self {
            format: *format,
            error: 0.0,
            rounded: 0,
            too_large: 0,
            too_small: 0,
            operands: named,
            exceeded: Vec::new(),
            varies: operands.are_random() || (sums.shuffled && operands.depend_on_order()),
            smallness: Smallness::default(),
        };
        let lanes = Lanes { stream: sums.stream_of(0), ..Lanes::new(seed, 1) };
        let maker = |operands: &Operands, vector| {
            (Maker::new(operands, vector, format, &lanes), operands.format_of(vector, format))
        };
        let mut shortfall = given.sum.clone();
        let initial =
            fit.make(&mut maker(&Operands::default(), Vector::X), sums.initial(0).as_slice());
        add_terms(&mut shortfall, -1.0, &initial, None);
        fit.smallness.take(&initial, None);

        let [mut of_x, mut of_y] = Vector::BOTH.map(|vector| maker(operands, vector));
        let [x, y] = Vector::BOTH.map(|vector| sums.numbers(vector, 0));
        for (index, x) in x.unwrap_or_default().chunks(STRETCH).enumerate() {
            let y = y.map(|y| fit.make(&mut of_y, &y[index * STRETCH..][..x.len()]));
            let x = fit.make(&mut of_x, x);
            add_terms(&mut shortfall, -1.0, &x, y.as_deref());
            fit.smallness.take(&x, y.as_deref());
        }
        Self { error: 0.0 - shortfall.value(), ..fit }
    }

    /// Makes operands, and counts what becomes of the numbers.
    fn make(&mut self, (maker, format): &mut (Maker, OperandFormat), numbers: &[f64]) -> Vec<f64> {
        let mut operands = vec![0.0; numbers.len()];
        let too_large = maker.make_row(numbers, &mut operands);
        self.too_large += too_large;
        if too_large > 0 && !self.exceeded.contains(format) {
            self.exceeded.push(*format);
        }
        for (&x, &operand) in numbers.iter().zip(&operands) {
            self.rounded += u64::from(x.is_finite() & (operand != x));
            self.too_small += u64::from((operand == 0.0) & (x != 0.0));
        }
        operands
    }
}

/// Adds `sign` times each `x`, or each product of an `x` and a `y`.
fn add_terms(sum: &mut ExactSum, sign: f64, x: &[f64], y: Option<&[f64]>) {
    let Some(y) = y else { return x.iter().for_each(|x| sum.add(sign * x)) };
    for (x, &y) in x.iter().map(|x| sign * x).zip(y) {
        let remainder = libm::fma(x, y, -(x * y));
        sum.add(x * y);
        if remainder != 0.0 && remainder.is_finite() {
            sum.add(remainder);
        }
    }
}

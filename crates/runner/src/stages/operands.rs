//! What numbers are rounded to before they are multiplied or added.

use std::fmt;
use std::str::FromStr;

use sumbench_core::engine::power_of_two;
use sumbench_core::{Format, NameError, Overflow};
use sumbench_host::Scheme;

use super::BlockFormat;

/// The scheme that makes operands unless another is named. It needs no plugin.
const NEAREST_EVEN: &str = "nearest-even";
/// Binary64 holds the product of two numbers with this many bits.
const NARROW: u32 = 26;

/// The format of one vector's operands, such as `e4m3` or `mxfp4:scale=rceil`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum OperandFormat {
    /// Each number on its own.
    Plain(Format),
    /// With a scale that a block of numbers shares.
    Block(BlockFormat),
}

impl OperandFormat {
    /// A format that has every value that an operand can take.
    pub fn values(&self) -> Format {
        match self {
            Self::Plain(format) => *format,
            Self::Block(blocks) => blocks.values(),
        }
    }

    pub(crate) fn blocks(self) -> Option<BlockFormat> {
        if let Self::Block(blocks) = self { Some(blocks) } else { None }
    }
}

impl FromStr for OperandFormat {
    type Err = NameError;

    fn from_str(text: &str) -> Result<Self, NameError> {
        match BlockFormat::parse(text)? {
            Some(blocks) => Ok(Self::Block(blocks)),
            None => text.parse().map(Self::Plain),
        }
    }
}

/// Parses the name of a working or a result format. For a block format, the error says that it can
/// only be used for operands.
pub fn plain_format(name: &str) -> Result<Format, NameError> {
    match name.parse()? {
        OperandFormat::Plain(format) => Ok(format),
        OperandFormat::Block(blocks) => {
            Err(format!("{blocks} is a block format, and those can only be operands").into())
        }
    }
}

impl fmt::Display for OperandFormat {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Plain(format) => format.fmt(f),
            Self::Block(blocks) => blocks.fmt(f),
        }
    }
}

/// One vector of a dot product. The inputs of a sum count as x.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Vector {
    X,
    Y,
}

impl Vector {
    pub const BOTH: [Self; 2] = [Self::X, Self::Y];
}

/// How numbers become operands.
#[derive(Clone, Default)]
pub(crate) struct Operands {
    /// `None` is the working format.
    pub(super) x: Option<OperandFormat>,
    /// `None` is the format of x.
    pub(super) y: Option<OperandFormat>,
    /// `None` is `nearest-even`.
    pub(super) scheme: Option<Scheme>,
}

impl Operands {
    pub(super) fn set_scheme(&mut self, scheme: Scheme) {
        self.scheme = (scheme.name() != NEAREST_EVEN).then_some(scheme);
    }

    pub fn format_of(&self, vector: Vector, working: &Format) -> OperandFormat {
        self.named(vector).unwrap_or(OperandFormat::Plain(*working))
    }

    pub fn blocks_of(&self, vector: Vector) -> Option<BlockFormat> {
        self.named(vector)?.blocks()
    }

    fn named(&self, vector: Vector) -> Option<OperandFormat> {
        self.y.filter(|_| vector == Vector::Y).or(self.x)
    }

    /// Sets the scale that all of an array shares, where a format takes that from the largest finite
    /// magnitude. `peak` is `None` for a vector that is generated.
    pub fn fit_to(&mut self, is_dot: bool, peak: impl Fn(Vector) -> Option<f64>) {
        if is_dot {
            self.y = self.y.or(self.x);
        }
        for (vector, format) in Vector::BOTH.into_iter().zip([&mut self.x, &mut self.y]) {
            if let Some(OperandFormat::Block(blocks)) = format {
                *blocks = blocks.fitted(|| peak(vector));
            }
        }
    }

    /// The settings for numbers that have already been rounded to these operands: plain formats
    /// that hold them exactly, so they are not rounded again.
    pub fn already_rounded(&self, working: &Format) -> Self {
        let [x, y] = self.values_of_each(working).map(OperandFormat::Plain);
        Self { x: Some(x), y: Some(y), scheme: None }
    }

    /// Whether each number is rounded on its own, to nearest. A generator then need not find all
    /// 53 bits of a number.
    pub fn are_nearest_values(&self) -> bool {
        self.scheme.is_none() && !self.are_scaled()
    }

    pub fn are_scaled(&self) -> bool {
        Vector::BOTH.iter().any(|&vector| self.blocks_of(vector).is_some())
    }

    /// Whether a number's operand can depend on the numbers around it.
    pub fn depend_on_order(&self) -> bool {
        self.are_scaled() || self.scheme.as_ref().is_some_and(|it| it.promises().state_words > 0)
    }

    pub fn are_random(&self) -> bool {
        self.scheme.as_ref().is_some_and(|scheme| scheme.promises().random_bits > 0)
    }

    /// A format that has the values of x, and one that has those of y.
    pub fn values_of_each(&self, working: &Format) -> [Format; 2] {
        Vector::BOTH.map(|vector| self.format_of(vector, working).values())
    }

    /// A format that has the values of both vectors.
    pub fn values(&self, working: &Format) -> Format {
        let [x, y] = self.values_of_each(working);
        if let Some(wider) = [x, y].into_iter().find(|it| it.contains(&x) && it.contains(&y)) {
            return wider;
        }
        let precision = x.precision().max(y.precision());
        let exponents = (x.emin().min(y.emin()), x.emax().max(y.emax()));
        let largest = (2.0 - power_of_two(1 - precision as i32)) * power_of_two(exponents.1);
        Format::from_parts(precision, exponents, largest, Overflow::Infinity, true)
    }

    /// Whether a product of two operands takes two binary64 numbers.
    pub fn have_wide_products(&self, working: &Format) -> bool {
        let [x, y] = self.values_of_each(working);
        x.precision() + y.precision() > 2 * NARROW
    }

    /// Whether every product of two finite operands is a value of `working`.
    pub fn have_products_in(&self, working: &Format) -> bool {
        let [x, y] = self.values_of_each(working);
        let least =
            if working.has_subnormals() { working.quantum_exponent() } else { working.emin() };
        x.precision() + y.precision() <= working.precision()
            && x.quantum_exponent() + y.quantum_exponent() >= least
            && x.largest() * y.largest() <= working.largest()
    }
}

impl fmt::Debug for Operands {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        (self.x, self.y, self.scheme.as_ref().map(Scheme::name)).fmt(f)
    }
}

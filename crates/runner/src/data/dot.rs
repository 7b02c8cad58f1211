//! A dot product: data whose inputs are products.

use sumbench_core::engine::{Name, power_of_two, unknown};
use sumbench_core::{Format, NameError};

use super::{Data, Kind, fingerprint};

/// Binary64 holds the product of two numbers with this many bits.
const NARROW: u32 = 26;

#[derive(Debug)]
pub(crate) struct Dot {
    pub x: Data,
    pub y: Data,
    operands: Option<Format>,
    /// One for each row of the data.
    pub initial: Option<Vec<f64>>,
}

impl Data {
    /// The products of `x` and `y`, which are independent where they are drawn and are first
    /// rounded to `operands`, or else to the working format. `initial` has a number for each
    /// [row](Self::rows), or just one, and that is an input of its own before the products.
    pub fn dot(
        name: impl Into<String>,
        x: Self,
        y: Self,
        operands: Option<Format>,
        initial: Option<Vec<f64>>,
    ) -> Result<Self, String> {
        let (first, second) = (&x.name, &y.name);
        if x.as_dot().or(y.as_dot()).is_some() {
            return Err("an operand of a dot product cannot be a dot product".to_owned());
        }
        if let Some((a, b)) = x.available().zip(y.available()).filter(|(a, b)| a != b) {
            return Err(format!(
                "a dot product needs vectors of one length, but {first} has {a} numbers and \
                 {second} has {b}"
            ));
        }
        if let Some((a, b)) = x.row_count().zip(y.row_count()).filter(|(a, b)| a != b) {
            return Err(format!("{first} has {a} rows, but {second} has {b}"));
        }
        let rows = x.row_count().or(y.row_count()).unwrap_or(1);
        if let Some(count) = initial.as_ref().map(Vec::len).filter(|&count| count as u64 != rows) {
            return Err(format!("there are {count} initial values, and there must be {rows}"));
        }
        let mut id = dot_name(&x.id, &y.id, operands);
        id.extend(initial.iter().map(|values| format!(",initial=({})", fingerprint(values))));
        let kind = Kind::Dot(Dot { x, y, operands, initial }.into());
        Ok(Self { name: name.into(), id, kind })
    }

    /// [`Self::dot`] under the name that a suite would give it.
    pub(crate) fn named_dot(x: Self, y: Self, operands: Option<Format>) -> Result<Self, String> {
        Self::dot(dot_name(&x.name, &y.name, operands), x, y, operands, None)
    }

    /// Reads `dot:x=(..),y=(..),operands=F`. `operand` gets what is in the parentheses, in the
    /// letter case that it is written in.
    pub(crate) fn parse_dot(
        text: &str,
        operand: impl Fn(&str) -> Result<Self, NameError>,
    ) -> Result<Self, NameError> {
        let (mut vectors, mut operands) = (["uniform"; 2], None);
        for ((key, value), setting) in
            Name::parse(text)?.settings.iter().zip(Name::settings_of(text))
        {
            let spelled = Name::value_of(setting);
            match key.as_str() {
                "x" => vectors[0] = spelled,
                "y" => vectors[1] = spelled,
                "operands" => operands = Some(value.parse()?),
                _ => return Err(unknown("`dot` option", key, &["x", "y", "operands"])),
            }
        }
        Ok(Self::named_dot(operand(vectors[0])?, operand(vectors[1])?, operands)?)
    }

    pub(crate) fn as_dot(&self) -> Option<&Dot> {
        if let Kind::Dot(dot) = &self.kind { Some(dot) } else { None }
    }

    /// The format of the operands when working in `format`; `None` for a plain sum.
    pub fn operands(&self, format: &Format) -> Option<Format> {
        self.as_dot().map(|dot| dot.operands.unwrap_or(*format))
    }

    /// Whether a strategy can sum it in `format`; if not, why.
    pub fn check_simulated(&self, format: &Format) -> Result<(), String> {
        let holds_binary64 = format.precision() == 53 && format.quantum_exponent() == -1074;
        match self.operands(format).filter(|operands| is_wide(operands) && !holds_binary64) {
            None => Ok(()),
            Some(operands) => Err(format!(
                "products of {operands} operands cannot be rounded exactly to {format}: work in \
                 fp64, or take operands of at most {NARROW} bits"
            )),
        }
    }
}

impl Dot {
    /// The inputs before the first product.
    pub fn leading(&self) -> u64 {
        self.initial.is_some().into()
    }
}

/// Whether a product of two such values takes two binary64 numbers.
pub(crate) fn is_wide(operands: &Format) -> bool {
    operands.precision() > NARROW
}

/// Whether every product of two finite operands is a value of `format`.
pub(crate) fn holds_products(format: &Format, operands: &Format) -> bool {
    let least = if format.has_subnormals() { format.quantum_exponent() } else { format.emin() };
    2 * operands.precision() <= format.precision()
        && 2 * operands.quantum_exponent() >= least
        && operands.largest() * operands.largest() <= format.largest()
}

/// Rounding a number errs by no more than rounding one of this size would.
pub(crate) fn least_effective_magnitude(format: &Format) -> f64 {
    let widening = if format.has_subnormals() { 0 } else { format.precision() as i32 - 1 };
    power_of_two(format.emin()) * power_of_two(widening)
}

fn dot_name(x: &str, y: &str, operands: Option<Format>) -> String {
    let operands = operands.map(|format| ("operands".to_owned(), format.to_string()));
    let rest = Name { base: String::new(), settings: Vec::from_iter(operands) };
    format!("dot:x=({x}),y=({y}){}", rest.to_string().replacen(':', ",", 1))
}

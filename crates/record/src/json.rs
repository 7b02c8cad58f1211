//! The JSON form of a trial.

use serde::ser::{Serialize, SerializeMap, Serializer};
use sumbench_bounds::Bound;

use crate::{Cell, Trial, Void};

/// A number that reads back to the same bits; `"inf"`, `"-inf"` or `"nan"` when not finite.
#[derive(Clone, Copy, Debug)]
pub struct JsonNumber(pub f64);

impl Serialize for JsonNumber {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0 {
            f64::INFINITY => serializer.serialize_str("inf"),
            f64::NEG_INFINITY => serializer.serialize_str("-inf"),
            number if number.is_nan() => serializer.serialize_str("nan"),
            number => serializer.serialize_f64(number),
        }
    }
}

/// Bounds as an object from each name to its value and status.
#[derive(Clone, Copy, Debug)]
pub struct JsonBounds<'a>(pub &'a [Bound]);

impl Serialize for JsonBounds<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(serde::Serialize)]
        struct Entry {
            value: JsonNumber,
            status: &'static str,
        }
        serializer.collect_map(self.0.iter().map(|bound| {
            (bound.id.name(), Entry { value: JsonNumber(bound.value), status: bound.status.name() })
        }))
    }
}

/// One line of `export --json` or `sum --json`.
#[derive(Clone, Copy, Debug)]
pub struct Record<'a> {
    /// The trial's cell.
    pub cell: &'a Cell,
    /// The trial.
    pub trial: &'a Trial,
}

impl Serialize for Record<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self { cell: Cell { key, conditions, .. }, trial } = self;
        let mut record = serializer.serialize_map(None)?;
        if !key.suite.is_empty() {
            record.serialize_entry("suite", &key.suite)?;
        }
        record.serialize_entry("data", &key.data)?;
        record.serialize_entry("format", &key.format)?;
        record.serialize_entry("rounding", &key.rounding)?;
        record.serialize_entry("strategy", &key.strategy)?;
        record.serialize_entry("n", &key.n)?;
        record.serialize_entry("trial", &trial.index)?;
        record.serialize_entry("seed", &conditions.seed)?;
        record.serialize_entry("delta", &conditions.delta)?;
        record.serialize_entry("computed", &JsonNumber(trial.computed))?;
        record.serialize_entry("exact", &JsonNumber(trial.exact))?;
        record.serialize_entry("error", &JsonNumber(trial.error))?;
        record.serialize_entry("magnitude", &JsonNumber(trial.magnitude))?;
        if let Some(product) = trial.product {
            record.serialize_entry("product", &JsonNumber(product))?;
        }
        record.serialize_entry("stagnated_at", &trial.stagnated_at)?;
        record.serialize_entry("overflowed_at", &trial.overflowed_at)?;
        record.serialize_entry("void", &trial.void.map(Void::name))?;
        record.serialize_entry("bounds", &JsonBounds(&trial.bounds))?;
        record.end()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn special_numbers_keep_their_meaning() {
        let numbers = [-0.0, 5e-324, 0.1, f64::INFINITY, f64::NEG_INFINITY, f64::NAN];
        assert_eq!(
            serde_json::to_string(&numbers.map(JsonNumber)).unwrap(),
            r#"[-0.0,5e-324,0.1,"inf","-inf","nan"]"#
        );
    }
}

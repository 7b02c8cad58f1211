//! The JSON form of a trial.

use std::borrow::Cow;

use serde::ser::{Serialize, SerializeMap, Serializer};
use sumbench_bounds::Bound;

use crate::{Cell, CellColumns, Columns, Entry, FIELDS, Kind, Presence, Trial};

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
        let Cell { key, conditions, .. } = self.cell;
        let columns = Columns::of(std::slice::from_ref(self.trial));
        let cell = CellColumns::new(key.clone(), conditions.clone(), columns);
        cell.entries(0..1).next().serialize(serializer)
    }
}

impl Serialize for Entry<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(serde::Serialize)]
        #[serde(untagged)]
        enum Value<'a> {
            Text(Cow<'a, str>),
            Integer(u64),
            Float(JsonNumber),
        }
        let mut record = serializer.serialize_map(None)?;
        for field in FIELDS.iter().filter(|field| field.is_in_json) {
            let is_optional = field.presence == Presence::Optional;
            let text = || field.text(self).filter(|text| !(is_optional && text.is_empty()));
            let value = match field.kind() {
                Kind::Text => text().map(Value::Text),
                Kind::Integer => field.integer(self).map(Value::Integer),
                Kind::Float => field.float(self).map(JsonNumber).map(Value::Float),
            };
            if value.is_some() || !is_optional {
                record.serialize_entry(&field.name, &value)?;
            }
        }
        record.serialize_entry("bounds", &JsonBounds(&self.trial().bounds))?;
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

//! Rebuilds records from the NumPy arrays that a pickle holds.

use std::collections::HashMap;
use std::ops::Range;

use numpy::PyReadonlyArray1;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use sumbench_api::bound::DataModel;
use sumbench_record::{CellColumns, CellKey, Columns, Conditions, FIELDS, Records, Source};

use crate::table::Table;
use crate::{exception, json};

/// One field of every record.
#[derive(FromPyObject)]
pub enum Column<'py> {
    /// Integers or the bits of floats, and which of them are null.
    Words(PyReadonlyArray1<'py, u64>, PyReadonlyArray1<'py, bool>),
    Texts(Vec<Option<PyBackedStr>>),
}

/// The columns by name. A field without a column is null in every record.
struct Packed<'py>(HashMap<String, Column<'py>>);

#[pyfunction]
pub fn failures_as_json(table: &Table) -> PyResult<String> {
    json(&table.records().failures)
}

#[pyfunction]
pub fn unpack(
    columns: HashMap<String, Column>,
    len: usize,
    failures: &str,
    broken_bounds: Vec<String>,
) -> PyResult<Table> {
    let packed = Packed(columns);
    let cell_at = |row| {
        packed.cell_at(row).ok_or_else(|| PyValueError::new_err("these records lack a field"))
    };
    let mut records = Records::default();
    records.failures = serde_json::from_str(failures).map_err(exception)?;
    let mut start = 0;
    while start < len {
        let cell = cell_at(start)?;
        let is_in_cell = |&row: &usize| cell_at(row).is_ok_and(|other| other == cell);
        let end = start + 1 + (start + 1..len).take_while(is_in_cell).count();
        let (key, conditions) = cell;
        let columns = packed.facts(start..end)?;
        records.cells.push(CellColumns::new(key, conditions, columns));
        start = end;
    }
    Ok(Table::restored(records, broken_bounds))
}

impl Packed<'_> {
    fn word(&self, name: &str, row: usize) -> Option<u64> {
        let Column::Words(words, nulls) = self.0.get(name)? else { return None };
        words.get(row).copied().filter(|_| nulls.get(row) == Some(&false))
    }

    fn text(&self, name: &str, row: usize) -> Option<&str> {
        let Column::Texts(texts) = self.0.get(name)? else { return None };
        texts.get(row)?.as_deref()
    }

    fn cell_at(&self, row: usize) -> Option<(CellKey, Conditions)> {
        let text = |name| self.text(name, row).map(str::to_owned);
        let float = |name| self.word(name, row).map(f64::from_bits);
        let key = CellKey {
            suite: text("suite")?,
            data: text("data")?,
            format: text("format")?,
            rounding: text("rounding")?,
            strategy: text("strategy")?,
            n: self.word("n", row)?,
        };
        let model = float("data_mean").zip(float("data_spread"));
        let conditions = Conditions {
            seed: self.word("seed", row)?,
            delta: float("delta")?,
            data_id: text("data_id")?,
            u: float("u")?,
            v: float("v")?,
            data_model: model.map(|(mean, spread)| DataModel { mean, spread }),
        };
        Some((key, conditions))
    }

    /// The fields that differ from trial to trial.
    fn facts(&self, rows: Range<usize>) -> PyResult<Columns> {
        let mut columns = Columns::new(rows.len());
        for field in FIELDS.iter().filter(|field| self.0.contains_key(&field.name)) {
            for (at, row) in rows.clone().enumerate() {
                let (fact, word) = match &field.source {
                    Source::Integer(fact) | Source::Float(fact) => {
                        (fact, self.word(&field.name, row))
                    }
                    Source::Name(fact, names) => (
                        fact,
                        self.text(&field.name, row).map(|text| place(text, names)).transpose()?,
                    ),
                    _ => break,
                };
                word.into_iter().for_each(|word| columns.set(*fact, at, word));
            }
        }
        Ok(columns)
    }
}

fn place(name: &str, names: &[&str]) -> PyResult<u64> {
    let place = names.iter().position(|&known| known == name);
    let unknown = || format!("these records say `{name}`, which only a later sumbench knows");
    place.map(|place| place as u64).ok_or_else(|| PyValueError::new_err(unknown()))
}

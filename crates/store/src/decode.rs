//! From columns back to cells and trials: the inverse of [`COLUMNS`](crate::columns::COLUMNS).

use std::ops::Range;

use polars_arrow::array::{Array, PrimitiveArray, StaticArray, Utf8ViewArray};
use polars_core::prelude::{PolarsResult, polars_err};
use rayon::prelude::*;
use sumbench_bounds::hallman::DataModel;
use sumbench_bounds::{Bound, BoundId, Status};
use sumbench_record::{CellKey, Conditions, Trial, Void};

use crate::columns::{bound_column, status_column};
use crate::parquet::ParquetReader;
use crate::stored_cell::StoredCell;

type Floats = PrimitiveArray<f64>;
type Integers = PrimitiveArray<u64>;
type Texts = Utf8ViewArray;

/// The cells that have any of these rows, each cut down to them.
pub fn cells_in(file: &ParquetReader, rows: &Range<u64>) -> PolarsResult<Vec<StoredCell>> {
    let names: [Texts; 5] =
        arrays(file, rows, ["suite", "data", "format", "rounding", "strategy"])?;
    let [data_id]: [Texts; 1] = arrays(file, rows, ["data_id"])?;
    let [n, seed]: [Integers; 2] = arrays(file, rows, ["n", "seed"])?;
    let [delta, u, v, mean, spread]: [Floats; 5] =
        arrays(file, rows, ["delta", "u", "v", "data_mean", "data_spread"])?;

    let cell = |at: Range<usize>| {
        let row = at.start;
        let text = |texts: &Texts| texts.get(row).map(str::to_owned);
        let [suite, data, format, rounding, strategy] = names.each_ref().map(text);
        let (suite, data, format, rounding) = (suite?, data?, format?, rounding?);
        let model = mean.get(row).zip(spread.get(row));
        Some(StoredCell {
            key: CellKey { suite, data, format, rounding, strategy: strategy?, n: n.get(row)? },
            conditions: Conditions {
                seed: seed.get(row)?,
                delta: delta.get(row)?,
                data_id: text(&data_id)?,
                u: u.get(row)?,
                v: v.get(row)?,
                data_model: model.map(|(mean, spread)| DataModel { mean, spread }),
            },
            rows: rows.start + at.start as u64..rows.start + at.end as u64,
        })
    };
    let ends_a_cell = |&row: &usize| {
        row == n.len()
            || n.get(row) != n.get(row - 1)
            || names.iter().any(|texts| texts.get(row) != texts.get(row - 1))
    };
    let mut start = 0;
    let ranges =
        (1..=n.len()).filter(ends_a_cell).map(|end| std::mem::replace(&mut start, end)..end);
    ranges.map(|at| required("a cell", cell(at))).collect()
}

/// The columns that differ between the trials of a cell, for some rows.
#[derive(Debug)]
pub struct TrialColumns {
    pub rows: Range<u64>,
    integers: [Integers; 3],
    floats: [Floats; 6],
    void: Texts,
    bounds: Vec<(BoundId, Floats, Texts)>,
}

impl TrialColumns {
    pub fn read(file: &ParquetReader, rows: &Range<u64>) -> PolarsResult<Self> {
        let bound = |&id: &BoundId| {
            Ok((id, array(file, rows, &bound_column(id))?, array(file, rows, &status_column(id))?))
        };
        // A run from before a bound was added has no columns for it.
        let is_stored = |&&id: &&BoundId| {
            let column = bound_column(id);
            file.names().any(|name| name == column)
        };
        let floats = ["computed", "exact", "error", "magnitude", "node_norm", "product"];
        Ok(Self {
            rows: rows.clone(),
            integers: arrays(file, rows, ["trial", "stagnated_at", "overflowed_at"])?,
            floats: arrays(file, rows, floats)?,
            void: array(file, rows, "void")?,
            bounds: BoundId::ALL
                .par_iter()
                .filter(is_stored)
                .map(bound)
                .collect::<PolarsResult<_>>()?,
        })
    }

    /// The trial in one of its [rows](Self::rows).
    pub fn trial(&self, row: u64) -> PolarsResult<Trial> {
        required("a trial", self.trial_at((row - self.rows.start) as usize))
    }

    fn trial_at(&self, at: usize) -> Option<Trial> {
        let [index, stagnated_at, overflowed_at] = self.integers.each_ref().map(|all| all.get(at));
        let [computed, exact, error, magnitude, node_norm, product] =
            self.floats.each_ref().map(|all| all.get(at));
        let mut bounds = Vec::with_capacity(self.bounds.len());
        for (id, values, statuses) in &self.bounds {
            if let Some(value) = values.get(at) {
                bounds.push(Bound {
                    id: *id,
                    value,
                    status: Status::from_name(statuses.get(at)?)?,
                });
            }
        }
        let void = match self.void.get(at) {
            Some(reason) => Some(Void::from_name(reason)?),
            None => None,
        };
        Some(Trial {
            index: index?,
            computed: computed?,
            exact: exact?,
            error: error?,
            magnitude: magnitude?,
            node_norm,
            product,
            stagnated_at,
            overflowed_at,
            void,
            bounds,
        })
    }
}

fn arrays<A: Array + Clone, const N: usize>(
    file: &ParquetReader,
    rows: &Range<u64>,
    names: [&str; N],
) -> PolarsResult<[A; N]> {
    let arrays = names.par_iter().map(|name| array(file, rows, name));
    let arrays: Vec<A> = arrays.collect::<PolarsResult<_>>()?;
    Ok(std::array::from_fn(|at| arrays[at].clone()))
}

fn array<A: Array + Clone>(file: &ParquetReader, rows: &Range<u64>, name: &str) -> PolarsResult<A> {
    let series = file.column(name, rows.clone())?.map(|series| series.rechunk());
    let array = series.and_then(|series| series.chunks()[0].as_any().downcast_ref().cloned());
    array.ok_or_else(|| polars_err!(ComputeError: "column {name} is missing or has another type"))
}

fn required<T>(whole: &str, value: Option<T>) -> PolarsResult<T> {
    value.ok_or_else(|| polars_err!(ComputeError: "{whole} has a missing or unknown value"))
}

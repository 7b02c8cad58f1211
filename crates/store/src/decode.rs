//! From the columns of a Parquet file back to cells and facts.

use std::ops::Range;

use polars_arrow::array::{Array, PrimitiveArray, StaticArray, Utf8ViewArray};
use polars_core::prelude::{PolarsResult, polars_err};
use rayon::prelude::*;
use sumbench_bounds::hallman::DataModel;
use sumbench_record::{CellKey, Columns, Conditions, FIELDS, Fact, Field, Presence, Source};

use crate::parquet::ParquetReader;
use crate::stored_cell::StoredCell;

type Floats = PrimitiveArray<f64>;
type Integers = PrimitiveArray<u64>;
type Texts = Utf8ViewArray;

/// The cells that overlap `rows`, each clipped to `rows`.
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

/// The facts of the trials in these rows.
pub fn columns_in(file: &ParquetReader, rows: &Range<u64>) -> PolarsResult<Columns> {
    // A run from before a field was added has no column for it.
    let is_stored = |field: &&Field| {
        field.presence == Presence::Always || file.names().any(|name| name == field.name)
    };
    let read = FIELDS.par_iter().filter(is_stored).map(|field| words_of(file, rows, field));
    let mut columns = Columns::new((rows.end - rows.start) as usize);
    for (fact, words) in read.collect::<PolarsResult<Vec<_>>>()?.into_iter().flatten() {
        words.into_iter().for_each(|(at, word)| columns.set(fact, at as usize, word));
    }
    Ok(columns)
}

/// The row offset and the 64-bit encoding of each value that is not null.
type Words = Vec<(u32, u64)>;

/// Reads one fact's column in `rows`. `None` for a field that is constant within a cell.
fn words_of(
    file: &ParquetReader,
    rows: &Range<u64>,
    field: &Field,
) -> PolarsResult<Option<(Fact, Words)>> {
    fn present<A: StaticArray>(
        array: &A,
        word: impl Fn(A::ValueT<'_>) -> Option<u64>,
    ) -> Option<Words> {
        let places = 0..if array.null_count() == array.len() { 0 } else { array.len() };
        places.filter_map(|at| array.get(at).map(|it| Some((at as u32, word(it)?)))).collect()
    }
    let name = &field.name;
    let (fact, words) = match &field.source {
        Source::Integer(fact) => (fact, present::<Integers>(&array(file, rows, name)?, Some)),
        Source::Float(fact) => {
            (fact, present::<Floats>(&array(file, rows, name)?, |x| Some(x.to_bits())))
        }
        Source::Name(fact, names) => {
            let place = |text: &str| Some(names.iter().position(|&name| name == text)? as u64);
            (fact, present::<Texts>(&array(file, rows, name)?, |text| place(text)))
        }
        Source::CellText(_) | Source::CellInteger(_) | Source::CellFloat(_) => return Ok(None),
    };
    let is_whole = |words: &Words| {
        field.presence != Presence::Always || words.len() as u64 == rows.end - rows.start
    };
    Ok(Some((*fact, required("a trial", words.filter(is_whole))?)))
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

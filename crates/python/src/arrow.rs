//! Records as a stream of Arrow's C interface.

use std::sync::Arc;

use polars_arrow::array::{Array, PrimitiveArray, StructArray, Utf8Array};
use polars_arrow::datatypes::{ArrowDataType, Field};
use polars_arrow::ffi::{ArrowArrayStream, export_iterator};
use sumbench_record::Cell;
use sumbench_store::columns::{COLUMNS, Column, Row, rows};

/// A batch ends with the cell that brings it to this many rows.
const BATCH_ROWS: usize = 1 << 16;

/// The columns are those of a stored run. Texts are plain strings, which more readers know than views.
pub fn stream(cells: Arc<Vec<Cell>>) -> ArrowArrayStream {
    let field = |(name, column): &(String, Column)| {
        Field::new(name.into(), array(column, &[]).dtype().clone(), true)
    };
    let dtype = ArrowDataType::Struct(COLUMNS.iter().map(field).collect());
    let schema = Field::new("".into(), dtype.clone(), false);
    let mut next = 0;
    let batches = std::iter::from_fn(move || {
        let mut batch: Vec<Row> = Vec::new();
        while next < cells.len() && batch.len() < BATCH_ROWS {
            batch.extend(rows(&cells[next..=next]));
            next += 1;
        }
        let arrays = COLUMNS.iter().map(|(_, column)| array(column, &batch)).collect();
        (!batch.is_empty())
            .then(|| Ok(StructArray::new(dtype.clone(), batch.len(), arrays, None).boxed()))
    });
    export_iterator(Box::new(batches), schema)
}

fn array(column: &Column, rows: &[Row]) -> Box<dyn Array> {
    let rows = rows.iter().copied();
    match column {
        Column::Text(get) => Utf8Array::<i64>::from_iter(rows.map(get)).boxed(),
        Column::Integer(get) => PrimitiveArray::from_iter(rows.map(get)).boxed(),
        Column::Float(get) => PrimitiveArray::from_iter(rows.map(get)).boxed(),
    }
}

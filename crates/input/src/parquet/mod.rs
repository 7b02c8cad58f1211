//! Parquet, one row group at a time. It is decoded below polars' data frames, which would need a
//! cargo feature for each small type and a second copy of the column.

mod cells;
mod claims;
mod guard;

use std::fs::File;
use std::io::Cursor;

use polars_arrow::array::Array;
use polars_arrow::datatypes::Field;
use polars_parquet::read::{
    BasicDecompressor, PageReader, RowGroupMetadata, column_iter_to_arrays, infer_schema,
    read_metadata,
};

use crate::InputError;
use crate::collector::Collector;
use crate::columns::{Column, Columns};
use crate::error::quoted;

pub(crate) fn read(
    file: File,
    column: Option<&str>,
    collector: &mut Collector,
) -> Result<(), InputError> {
    guard::without_panic(|| read_columns(file, column, collector))
        .unwrap_or_else(|| Err(damaged("it cannot be decoded")))
}

fn damaged(cause: impl ToString) -> InputError {
    let cause = cause.to_string().replace(char::is_control, " ");
    InputError::new(format!("the Parquet file is truncated or damaged: {cause}"))
}

fn read_columns(
    mut file: File,
    column: Option<&str>,
    collector: &mut Collector,
) -> Result<(), InputError> {
    claims::check_footer(&mut file)?;
    let metadata = read_metadata(&mut file).map_err(damaged)?;
    let schema = infer_schema(&metadata).map_err(damaged)?;
    let fields: Vec<&Field> = schema.iter_values().collect();
    let chosen = choose(&fields, column, collector)?;

    let heights = metadata.row_groups.iter().map(RowGroupMetadata::num_rows);
    if heights.fold(0, usize::saturating_add) != metadata.num_rows {
        return Err(damaged("its row counts disagree"));
    }
    for group in metadata.row_groups.iter().filter(|group| group.num_rows() > 0) {
        let decode = |&index: &usize| decode(&mut file, group, fields[index]);
        let columns: Vec<_> = chosen.iter().map(decode).collect::<Result<_, _>>()?;
        cells::collect(&columns, collector)?;
    }
    Ok(())
}

fn choose(
    fields: &[&Field],
    wanted: Option<&str>,
    collector: &mut Collector,
) -> Result<Vec<usize>, InputError> {
    let list = fields.iter().map(|field| Column {
        name: field.name.to_string(),
        // pandas stores a frame's index under such a name.
        holds_numbers: cells::is_numeric(&field.dtype) && !field.name.starts_with("__index_level_"),
    });
    let columns = Columns { noun: "column", list: list.collect() };
    let chosen = columns.choose(wanted, collector.is_by_row())?;
    if let Some(&index) = chosen.iter().find(|&&index| !cells::is_numeric(&fields[index].dtype)) {
        let name = quoted(&fields[index].name);
        return Err(InputError::new(format!(
            "column {name} does not have a numeric type (integer, float, or decimal of up to 38 digits)"
        )));
    }
    if let Some(note) = columns.note(&chosen) {
        collector.note(note);
    }
    Ok(chosen)
}

/// One column of one row group, in pieces.
fn decode(
    file: &mut File,
    group: &RowGroupMetadata,
    field: &Field,
) -> Result<Vec<Box<dyn Array>>, InputError> {
    let chunk = group.columns_under_root_iter(&field.name).and_then(|mut chunks| chunks.next());
    let chunk = chunk.ok_or_else(|| damaged("a row group lacks a column"))?;
    let bytes = claims::read_chunk(file, chunk, group.num_rows())?;
    let largest_page = bytes.len();
    let pages = PageReader::new(Cursor::new(bytes.into()), chunk, Vec::new(), largest_page);
    let pages = vec![BasicDecompressor::new(pages, Vec::new())];
    let types = vec![&chunk.descriptor().descriptor.primitive_type];
    let (pieces, _) = column_iter_to_arrays(pages, types, field.clone(), None).map_err(damaged)?;
    if pieces.iter().map(|piece| piece.len()).sum::<usize>() != group.num_rows() {
        return Err(damaged("a column is not as long as its row group"));
    }
    Ok(pieces)
}

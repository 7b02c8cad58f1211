//! Records as Parquet.
//!
//! The file is written below the level of polars' `ParquetWriter`, which hashes every value in
//! search of a dictionary. Unoptimised, as it is built here, that takes several times as long.

use std::collections::HashMap;
use std::io::Cursor;

use polars::prelude::{DataFrame, ParquetReader, PolarsError, PolarsResult, SerReader};
use polars_arrow::array::{Array, DictionaryArray, PrimitiveArray, Utf8ViewArray};
use polars_arrow::datatypes::{ArrowDataType, ArrowSchema, Field};
use polars_parquet::parquet::error::ParquetError;
use polars_parquet::write::{
    CompressionOptions, Compressor, DynIter, DynStreamingIterator, Encoding,
    FallibleStreamingIterator, FileWriter, StatisticsOptions, Version, WriteOptions,
    array_to_columns,
};
use sumbench_record::Cell;

use crate::columns::{COLUMNS, Column, Row, rows};

const ROWS_PER_GROUP: usize = 1 << 17;

const OPTIONS: WriteOptions = WriteOptions {
    statistics: StatisticsOptions {
        min_value: false,
        max_value: false,
        distinct_count: false,
        null_count: true,
        binary_statistics_truncate_length: None,
    },
    compression: CompressionOptions::Snappy,
    version: Version::V1,
    data_page_size: None,
};

pub fn decode(bytes: Vec<u8>) -> PolarsResult<DataFrame> {
    ParquetReader::new(Cursor::new(bytes)).finish()
}

pub fn encode(cells: &[Cell]) -> PolarsResult<Vec<u8>> {
    let field = |(name, column): &(String, Column)| Field::new(name.into(), dtype(column), true);
    let schema: ArrowSchema = COLUMNS.iter().map(field).collect();
    let mut file = FileWriter::try_new(Vec::new(), schema, OPTIONS)?;
    let types = file.parquet_schema().fields().to_vec();

    for group in rows(cells).collect::<Vec<_>>().chunks(ROWS_PER_GROUP) {
        let mut columns = Vec::new();
        for ((_, column), parquet_type) in COLUMNS.iter().zip(&types) {
            let (array, encoding) = array(column, group)?;
            for pages in array_to_columns(array, parquet_type.clone(), OPTIONS, &[encoding])? {
                let pages =
                    pages.map(|page| page.map_err(|e| ParquetError::OutOfSpec(e.to_string())));
                let compressed = Compressor::new_from_vec(pages, OPTIONS.compression, Vec::new());
                columns.push(Ok(DynStreamingIterator::new(compressed.map_err(PolarsError::from))));
            }
        }
        file.write(group.len() as u64, DynIter::new(columns.into_iter()))?;
    }
    // Without an embedded Arrow schema, every reader takes the plain Parquet types.
    file.end(Some(Vec::new()))?;
    Ok(file.into_inner())
}

fn dtype(column: &Column) -> ArrowDataType {
    match column {
        Column::Text(_) => ArrowDataType::Utf8View,
        Column::Integer(_) => ArrowDataType::UInt64,
        Column::Float(_) => ArrowDataType::Float64,
    }
}

fn array(column: &Column, rows: &[Row]) -> PolarsResult<(Box<dyn Array>, Encoding)> {
    let rows = rows.iter().copied();
    Ok(match column {
        Column::Text(get) => (dictionary(rows.map(get))?.boxed(), Encoding::RleDictionary),
        Column::Integer(get) => (PrimitiveArray::from_iter(rows.map(get)).boxed(), Encoding::Plain),
        Column::Float(get) => (PrimitiveArray::from_iter(rows.map(get)).boxed(), Encoding::Plain),
    })
}

/// Texts come in long runs, so that few need to be looked up.
fn dictionary<'a>(
    texts: impl Iterator<Item = Option<&'a str>>,
) -> PolarsResult<DictionaryArray<u32>> {
    let mut distinct = vec![""];
    let mut key_of = HashMap::from([("", 0)]);
    let mut key = 0;
    let keys = PrimitiveArray::from_iter(texts.map(|text| {
        let text = text?;
        if text != distinct[key as usize] {
            key = *key_of.entry(text).or_insert_with(|| {
                distinct.push(text);
                distinct.len() as u32 - 1
            });
        }
        Some(key)
    }));
    DictionaryArray::try_from_keys(keys, Utf8ViewArray::from_slice_values(distinct).boxed(), false)
}

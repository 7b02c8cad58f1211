//! Reads any rows of any column.

use std::fs::File;
use std::io::{Cursor, Read, Seek, SeekFrom};
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use polars_arrow::array::{Array, new_empty_array, new_null_array};
use polars_arrow::datatypes::{ArrowSchema, Field};
use polars_core::prelude::{PolarsResult, Series, polars_ensure, polars_err};
use polars_parquet::read::{
    BasicDecompressor, ColumnChunkMetadata, FileMetadata, Filter, PageReader, RowGroupMetadata,
    column_iter_to_arrays, infer_schema, read_metadata,
};

/// An open Parquet file. Several threads may decode it at once.
#[derive(Debug)]
pub struct ParquetReader {
    file: Mutex<File>,
    metadata: FileMetadata,
    schema: ArrowSchema,
    /// The rows of each row group.
    groups: Vec<Range<u64>>,
}

impl ParquetReader {
    pub fn new(mut file: File) -> PolarsResult<Self> {
        let metadata = read_metadata(&mut file)?;
        let schema = infer_schema(&metadata)?;
        let groups = metadata.row_groups.iter().scan(0, |end, group| {
            let start = std::mem::replace(end, *end + group.num_rows() as u64);
            Some(start..*end)
        });
        Ok(Self { file: Mutex::new(file), groups: groups.collect(), metadata, schema })
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.schema.iter_names().map(|name| name.as_str())
    }

    pub fn groups(&self) -> &[Range<u64>] {
        &self.groups
    }

    pub fn height(&self) -> u64 {
        self.groups.last().map_or(0, |group| group.end)
    }

    /// `None` if the file has no such column.
    pub fn column(&self, name: &str, rows: Range<u64>) -> PolarsResult<Option<Series>> {
        let Some(field) = self.schema.get(name) else { return Ok(None) };
        let first = self.groups.partition_point(|group| group.end <= rows.start);
        let groups = self.groups.iter().zip(&self.metadata.row_groups).skip(first);
        let mut arrays = Vec::new();
        for (held, group) in groups.take_while(|(held, _)| held.start < rows.end) {
            let within = |row: u64| (row.clamp(held.start, held.end) - held.start) as usize;
            arrays.extend(self.decode(group, field, within(rows.start)..within(rows.end))?);
        }
        if arrays.is_empty() {
            arrays.push(new_empty_array(field.dtype.clone()));
        }
        let series = Series::from_arrow_chunks(field.name.clone(), arrays)?;
        let is_whole = series.len() as u64 == rows.end.saturating_sub(rows.start);
        polars_ensure!(is_whole, ComputeError: "column {name} lacks some of the rows {rows:?}");
        Ok(Some(series))
    }

    fn decode(
        &self,
        group: &RowGroupMetadata,
        field: &Field,
        rows: Range<usize>,
    ) -> PolarsResult<Vec<Box<dyn Array>>> {
        let chunk = group.columns_under_root_iter(&field.name).and_then(|mut all| all.next());
        let chunk = chunk.ok_or_else(|| polars_err!(ComputeError: "a row group lacks a column"))?;
        let statistics = chunk.statistics(&self.metadata.footer_buf).transpose()?;
        if statistics.and_then(|known| known.null_count()) == Some(group.num_rows() as i64) {
            return Ok(vec![new_null_array(field.dtype.clone(), rows.len())]);
        }
        let bytes = self.bytes_of(chunk)?;
        let pages = PageReader::new(Cursor::new(bytes.into()), chunk, Vec::new(), usize::MAX);
        // Polars would otherwise grow this buffer a byte at a time, being built without optimisation.
        let buffer = vec![0; chunk.uncompressed_size() as usize];
        let pages = vec![BasicDecompressor::new(pages, buffer)];
        let types = vec![&chunk.descriptor().descriptor.primitive_type];
        let filter = (rows.len() < group.num_rows()).then_some(Filter::Range(rows));
        Ok(column_iter_to_arrays(pages, types, field.clone(), filter)?.0)
    }

    fn bytes_of(&self, chunk: &ColumnChunkMetadata) -> PolarsResult<Vec<u8>> {
        let Range { start, end } = chunk.byte_range();
        let mut bytes = vec![0; (end - start) as usize];
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(start))?;
        file.read_exact(&mut bytes)?;
        Ok(bytes)
    }
}

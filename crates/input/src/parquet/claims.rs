//! Holds a file's counts against its size. The decoder allocates whatever they claim, and a
//! failed allocation ends the process.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};

use polars_parquet::read::ColumnChunkMetadata;
use polars_parquet_format::thrift::protocol::TCompactInputProtocol;
use polars_parquet_format::{FileMetaData, PageHeader};

use super::damaged;
use crate::{InputError, MAX_VALUES};

/// Thrift may allocate this many bytes for each that it is given.
const EXPANSION: usize = 16;

/// The file ends with its footer, the footer's length and `PAR1`.
pub(super) fn check_footer(file: &mut File) -> Result<(), InputError> {
    let end = file.metadata()?.len().saturating_sub(8);
    let [length, magic] = &mut [[0; 4]; 2];
    file.seek(SeekFrom::Start(end))?;
    file.read_exact(length)?;
    file.read_exact(magic)?;
    if magic != b"PAR1" {
        return Err(damaged("it does not end with PAR1"));
    }
    let length = u64::from(u32::from_le_bytes(*length));
    let footer = read_range(file, end.wrapping_sub(length)..end)?;
    let mut thrift = TCompactInputProtocol::new(&footer[..], EXPANSION * footer.len());
    let rows = FileMetaData::read_from_in_protocol(&mut thrift).map_err(damaged)?.num_rows;
    if rows.unsigned_abs() > MAX_VALUES {
        let cause = format!("it claims {rows} rows, and the limit is {MAX_VALUES}");
        return Err(InputError::new(cause));
    }
    Ok(())
}

/// The bytes of a column chunk, once its pages are seen to hold what the footer says.
pub(super) fn read_chunk(
    file: &mut File,
    chunk: &ColumnChunkMetadata,
    rows: usize,
) -> Result<Vec<u8>, InputError> {
    let bytes = read_range(file, chunk.byte_range())?;
    let mut rest = &bytes[..];
    let mut values = 0;
    while values < chunk.num_values() {
        let mut thrift = TCompactInputProtocol::new(&mut rest, EXPANSION * bytes.len());
        let page = PageHeader::read_from_in_protocol(&mut thrift).map_err(damaged)?;
        let first_version = page.data_page_header.map(|header| header.num_values);
        let count = first_version.or(page.data_page_header_v2.map(|header| header.num_values));
        let entries = page.dictionary_page_header.map_or(0, |header| header.num_values);
        let size = page.uncompressed_page_size;
        let is_sound = count.unwrap_or(0) >= 0
            && (0..=size).contains(&entries)
            && i64::from(size) <= chunk.uncompressed_size();
        let after = rest.get(page.compressed_page_size as usize..).filter(|_| is_sound);
        rest = after.ok_or_else(|| damaged("a page claims more than its column holds"))?;
        values += i64::from(count.unwrap_or(0));
    }
    let is_nested = chunk.descriptor().descriptor.max_rep_level > 0;
    let plausible = rows as u64..=if is_nested { MAX_VALUES } else { rows as u64 };
    if values != chunk.num_values() || !plausible.contains(&(values as u64)) {
        return Err(damaged("a column is not as long as its row group"));
    }
    Ok(bytes)
}

fn read_range(file: &mut File, range: std::ops::Range<u64>) -> Result<Vec<u8>, InputError> {
    if range.start > range.end || range.end > file.metadata()?.len() {
        return Err(damaged("it points past its own end"));
    }
    let mut bytes = vec![0; (range.end - range.start) as usize];
    file.seek(SeekFrom::Start(range.start))?;
    file.read_exact(&mut bytes)?;
    Ok(bytes)
}

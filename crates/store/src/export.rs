//! Records as text, one line for each trial.

use std::borrow::Cow;
use std::fmt::Write as _;
use std::io::{self, Write};

use rayon::prelude::*;
use sumbench_record::{Cell, CellColumns, Entry, FIELDS, Kind};

use crate::{Run, StoreError};

/// The number of records that one thread formats at a time.
const ROWS_PER_TASK: usize = 512;
/// The number of records that are read and formatted before each write.
const ROWS_PER_WRITE: usize = 32 * ROWS_PER_TASK;

/// A way to write records.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    /// JSON Lines.
    Json,
    /// CSV with the columns of the Parquet file. Numbers read back to the same bits, and nulls are
    /// empty.
    Csv,
}

/// Writes all the records of a run, holding few at a time. A failure to read them is an error that
/// wraps the [`StoreError`].
pub fn write_run(run: &Run, form: Form, out: impl Write) -> io::Result<()> {
    form.write(run.reader().map_err(io::Error::other)?.into_columns(), out)
}

fn next_batch(
    pieces: impl Iterator<Item = Result<CellColumns, StoreError>>,
) -> io::Result<Vec<CellColumns>> {
    let (mut cells, mut held) = (Vec::new(), 0);
    for piece in pieces {
        let piece = piece.map_err(io::Error::other)?;
        held += piece.columns.len();
        cells.push(piece);
        if held >= ROWS_PER_WRITE {
            break;
        }
    }
    Ok(cells)
}

/// Writes cells as [`Form::Json`].
pub fn write_json(cells: &[Cell], out: impl Write) -> io::Result<()> {
    Form::Json.write(cells.iter().map(CellColumns::from).map(Ok), out)
}

/// Writes cells as [`Form::Csv`].
pub fn write_csv(cells: &[Cell], out: impl Write) -> io::Result<()> {
    Form::Csv.write(cells.iter().map(CellColumns::from).map(Ok), out)
}

impl Form {
    fn write(
        self,
        mut pieces: impl Iterator<Item = Result<CellColumns, StoreError>> + Send,
        mut out: impl Write,
    ) -> io::Result<()> {
        if self == Self::Csv {
            let names: Vec<&str> = FIELDS.iter().map(|field| field.name.as_str()).collect();
            writeln!(out, "{}", names.join(","))?;
        }
        let mut texts = Vec::new();
        let mut cells = next_batch(&mut pieces)?;
        while !cells.is_empty() {
            let rows: Vec<Entry> =
                cells.iter().flat_map(|cell| cell.entries(0..cell.columns.len())).collect();
            let (next, formatted) =
                rayon::join(|| next_batch(&mut pieces), || self.format(&rows, &mut texts));
            formatted?;
            texts.iter().try_for_each(|text| out.write_all(text))?;
            cells = next?;
        }
        out.flush()
    }

    /// Formats `rows` into `texts`, whose buffers are reused.
    fn format(self, rows: &[Entry], texts: &mut Vec<Vec<u8>>) -> io::Result<()> {
        texts.resize(rows.len().div_ceil(ROWS_PER_TASK), Vec::new());
        rows.par_chunks(ROWS_PER_TASK).zip(texts).try_for_each(|(rows, text)| {
            text.clear();
            match self {
                Self::Json => json_lines(rows, text),
                Self::Csv => csv_lines(rows, text),
            }
        })
    }
}

/// Appends a line of JSON for each record.
#[doc(hidden)]
pub fn json_lines(rows: &[Entry], text: &mut Vec<u8>) -> io::Result<()> {
    for row in rows {
        serde_json::to_writer(&mut *text, row)?;
        text.push(b'\n');
    }
    Ok(())
}

fn csv_lines(rows: &[Entry], text: &mut Vec<u8>) -> io::Result<()> {
    let mut csv = csv::Writer::from_writer(text);
    let mut last_numbers = vec![NumberField::default(); FIELDS.len()];
    for row in rows {
        for (field, last) in FIELDS.iter().zip(&mut last_numbers) {
            match field.kind() {
                Kind::Text => {
                    csv.write_field(&*spreadsheet_text(&field.text(row).unwrap_or_default()))
                }
                Kind::Integer => {
                    csv.write_field(field.integer(row).map_or("", |n| last.show(n, n)))
                }
                Kind::Float => csv.write_field(match field.float(row) {
                    None => "",
                    Some(number) if number.is_nan() => "nan",
                    Some(number) => last.show(number.to_bits(), number),
                }),
            }?;
        }
        csv.write_record(None::<&[u8]>)?;
    }
    csv.flush()
}

/// Caches the text of a column's last number, since half the columns are constant within a cell.
#[derive(Clone, Default)]
struct NumberField {
    bits: Option<u64>,
    text: String,
}

impl NumberField {
    fn show(&mut self, bits: u64, number: impl std::fmt::Debug) -> &str {
        if self.bits.replace(bits) != Some(bits) {
            self.text.clear();
            write!(self.text, "{number:?}").expect("a string takes any text");
        }
        &self.text
    }
}

/// Puts an apostrophe before text that a spreadsheet would take for a formula.
pub fn spreadsheet_text(text: &str) -> Cow<'_, str> {
    if text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']) {
        format!("'{text}").into()
    } else {
        text.into()
    }
}

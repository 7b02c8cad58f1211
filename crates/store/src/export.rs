//! Records as text, one line for each trial.

use std::borrow::Cow;
use std::fmt::Write as _;
use std::io::{self, Write};

use rayon::prelude::*;
use sumbench_record::{Cell, Record};

use crate::columns::{COLUMNS, Column, Row, rows};
use crate::{Run, StoreError};

/// So many records are turned into text at a time, by one thread.
const ROWS_PER_TASK: usize = 512;
/// So many records are read, and held as text, before they are written.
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
pub fn write_run(run: &Run, form: Form, mut out: impl Write) -> io::Result<()> {
    let mut pieces = run.reader().map_err(io::Error::other)?.into_pieces();
    form.write_header(&mut out)?;
    let mut texts = Vec::new();
    let mut cells = next_batch(&mut pieces)?;
    while !cells.is_empty() {
        let batch = Vec::from_iter(rows(&cells));
        let (next, formatted) =
            rayon::join(|| next_batch(&mut pieces), || form.format(&batch, &mut texts));
        formatted?;
        texts.iter().try_for_each(|text| out.write_all(text))?;
        cells = next?;
    }
    out.flush()
}

fn next_batch(pieces: impl Iterator<Item = Result<Cell, StoreError>>) -> io::Result<Vec<Cell>> {
    let (mut cells, mut held) = (Vec::new(), 0);
    for piece in pieces {
        let piece = piece.map_err(io::Error::other)?;
        held += piece.trials.len();
        cells.push(piece);
        if held >= ROWS_PER_WRITE {
            break;
        }
    }
    Ok(cells)
}

/// Writes cells as [`Form::Json`].
pub fn write_json(cells: &[Cell], out: impl Write) -> io::Result<()> {
    Form::Json.write_cells(cells, out)
}

/// Writes cells as [`Form::Csv`].
pub fn write_csv(cells: &[Cell], out: impl Write) -> io::Result<()> {
    Form::Csv.write_cells(cells, out)
}

impl Form {
    fn write_header(self, out: &mut impl Write) -> io::Result<()> {
        let names: Vec<&str> = COLUMNS.iter().map(|(name, _)| name.as_str()).collect();
        match self {
            Self::Json => Ok(()),
            Self::Csv => writeln!(out, "{}", names.join(",")),
        }
    }

    fn write_cells(self, cells: &[Cell], mut out: impl Write) -> io::Result<()> {
        self.write_header(&mut out)?;
        let mut texts = Vec::new();
        for batch in Vec::from_iter(rows(cells)).chunks(ROWS_PER_WRITE) {
            self.format(batch, &mut texts)?;
            texts.iter().try_for_each(|text| out.write_all(text))?;
        }
        out.flush()
    }

    /// Replaces `texts`, whose memory is used again, with the lines of `rows`.
    fn format(self, rows: &[Row], texts: &mut Vec<Vec<u8>>) -> io::Result<()> {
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

fn json_lines(rows: &[Row], text: &mut Vec<u8>) -> io::Result<()> {
    for &(cell, trial) in rows {
        serde_json::to_writer(&mut *text, &Record { cell, trial })?;
        text.push(b'\n');
    }
    Ok(())
}

fn csv_lines(rows: &[Row], text: &mut Vec<u8>) -> io::Result<()> {
    let mut csv = csv::Writer::from_writer(text);
    let mut fields = vec![NumberField::default(); COLUMNS.len()];
    for &row in rows {
        for ((_, column), field) in COLUMNS.iter().zip(&mut fields) {
            let text = match column {
                Column::Text(get) => get(row).map(spreadsheet_text),
                Column::Integer(get) => get(row).map(|number| field.show(number, number).into()),
                Column::Float(get) => get(row).map(|number| match number.is_nan() {
                    true => "nan".into(),
                    false => field.show(number.to_bits(), number).into(),
                }),
            };
            csv.write_field(text.unwrap_or_default().as_bytes())?;
        }
        csv.write_record(None::<&[u8]>)?;
    }
    csv.flush()
}

/// The last number of a column, as text. Half the columns are the same throughout a cell.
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

//! Records as text, one line for each trial.

use std::borrow::Cow;
use std::fmt::Write as _;
use std::io::{self, Write};

use rayon::prelude::*;
use sumbench_record::{Cell, Record};

use crate::Run;
use crate::columns::{COLUMNS, Column, Row, rows};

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
/// wraps the [`StoreError`](crate::StoreError).
pub fn write_run(run: &Run, form: Form, mut out: impl Write) -> io::Result<()> {
    let pieces = run.reader().map_err(io::Error::other)?.into_pieces();
    form.write_header(&mut out)?;
    let (mut cells, mut held) = (Vec::new(), 0);
    for piece in pieces {
        let piece = piece.map_err(io::Error::other)?;
        held += piece.trials.len();
        cells.push(piece);
        if held >= ROWS_PER_WRITE {
            form.write_rows(&std::mem::take(&mut cells), &mut out)?;
            held = 0;
        }
    }
    form.write_rows(&cells, &mut out)
}

/// Writes cells as [`Form::Json`].
pub fn write_json(cells: &[Cell], mut out: impl Write) -> io::Result<()> {
    Form::Json.write_rows(cells, &mut out)
}

/// Writes cells as [`Form::Csv`].
pub fn write_csv(cells: &[Cell], mut out: impl Write) -> io::Result<()> {
    Form::Csv.write_header(&mut out)?;
    Form::Csv.write_rows(cells, &mut out)
}

impl Form {
    fn write_header(self, out: &mut impl Write) -> io::Result<()> {
        let names: Vec<&str> = COLUMNS.iter().map(|(name, _)| name.as_str()).collect();
        match self {
            Self::Json => Ok(()),
            Self::Csv => writeln!(out, "{}", names.join(",")),
        }
    }

    fn write_rows(self, cells: &[Cell], out: &mut impl Write) -> io::Result<()> {
        let lines = match self {
            Self::Json => json_lines,
            Self::Csv => csv_lines,
        };
        for rows in Vec::from_iter(rows(cells)).chunks(ROWS_PER_WRITE) {
            for text in rows.par_chunks(ROWS_PER_TASK).map(lines).collect::<Vec<_>>() {
                out.write_all(&text?)?;
            }
        }
        out.flush()
    }
}

fn json_lines(rows: &[Row]) -> io::Result<Vec<u8>> {
    let mut text = Vec::new();
    for &(cell, trial) in rows {
        serde_json::to_writer(&mut text, &Record { cell, trial })?;
        text.push(b'\n');
    }
    Ok(text)
}

fn csv_lines(rows: &[Row]) -> io::Result<Vec<u8>> {
    let mut csv = csv::Writer::from_writer(Vec::new());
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
    csv.into_inner().map_err(csv::IntoInnerError::into_error)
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

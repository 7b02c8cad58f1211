//! Records as text, one line for each trial.

use std::borrow::Cow;
use std::fmt::Write as _;
use std::io::{self, Write};

use sumbench_record::{Cell, Record};

use crate::columns::{COLUMNS, Column, rows};

/// Writes JSON Lines.
pub fn write_json(cells: &[Cell], mut out: impl Write) -> io::Result<()> {
    for (cell, trial) in rows(cells) {
        serde_json::to_writer(&mut out, &Record { cell, trial })?;
        out.write_all(b"\n")?;
    }
    out.flush()
}

/// Writes CSV with the columns of the Parquet file. Numbers read back to the same bits, and
/// nulls are empty.
pub fn write_csv(cells: &[Cell], out: impl Write) -> io::Result<()> {
    let mut csv = csv::Writer::from_writer(out);
    csv.write_record(COLUMNS.iter().map(|(name, _)| name)).map_err(io_error)?;
    let mut field = String::new();
    for row in rows(cells) {
        for (_, column) in COLUMNS.iter() {
            field.clear();
            let written = match column {
                Column::Text(get) => get(row).map(|text| field.write_str(&spreadsheet_text(text))),
                Column::Integer(get) => get(row).map(|number| write!(field, "{number}")),
                Column::Float(get) => get(row).map(|number| match number.is_nan() {
                    true => field.write_str("nan"),
                    false => write!(field, "{number:?}"),
                }),
            };
            written.transpose().map_err(io::Error::other)?;
            csv.write_field(&field).map_err(io_error)?;
        }
        csv.write_record(None::<&[u8]>).map_err(io_error)?;
    }
    csv.flush()
}

/// Puts an apostrophe before text that a spreadsheet would take for a formula.
pub fn spreadsheet_text(text: &str) -> Cow<'_, str> {
    if text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']) {
        format!("'{text}").into()
    } else {
        text.into()
    }
}

/// Keeps the kind of an I/O error, by which callers know a closed pipe.
fn io_error(error: csv::Error) -> io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    }
}

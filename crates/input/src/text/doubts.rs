//! Lines that could be data or could be something else. To guess would change the sum.

use super::head::Row;
use super::layout::{Layout, Selection};
use super::lines::Line;
use super::notation::is_number;
use super::record::Record;
use crate::error::quoted;
use crate::number::{is_digits, trim};
use crate::{Delimiter, InputError};

/// Refuses a first row whose numbers look like names: years over other numbers, or the 0, 1, 2 of
/// a data frame over fractions.
pub(super) fn refuse_numeric_header(data: &[Row]) -> Result<(), InputError> {
    let [first, rest @ ..] = data else { return Ok(()) };
    let numbered: Vec<usize> = (0..first.width()).filter(|&at| first.is_number_at(at)).collect();
    let names = || numbered.iter().map(|&at| first.record.cell(at));
    let below = || rest.iter().flat_map(|row| numbered.iter().map(|&at| row.record.cell(at)));
    let is_year =
        |cell: &str| is_digits(cell) && cell.parse().is_ok_and(|y: u32| (1900..2100).contains(&y));
    let is_whole = |cell: &str| cell.parse::<i64>().is_ok();

    let are_years = names().all(is_year) && !below().any(is_year);
    let are_positions = numbered.len() > 1
        && names().zip(0..).all(|(name, position)| name.parse() == Ok(position))
        && !below().any(is_whole);
    if first.width() < 2 || rest.is_empty() || numbered.is_empty() || !(are_years || are_positions)
    {
        return Ok(());
    }
    let cause = format!("{} could be data, or the names of the columns", quoted(first.text()));
    Err(InputError::new(cause)
        .at_line(first.line())
        .remedy("skip", first.line(), "if it is their names")
        .remedy("skip", first.line() - 1, "if it is data"))
}

/// Refuses a comment such as `#12,3.5` that is also a row, with a number where one is read.
pub(super) fn refuse_row_as_comment(line: &Line, layout: &Layout) -> Result<(), InputError> {
    let Selection::Columns { indices, width, .. } = &layout.selection else { return Ok(()) };
    let label = trim(&line.text).strip_prefix('#').unwrap_or_default();
    if layout.delimiter == Delimiter::Space || !label.starts_with(char::is_alphanumeric) {
        return Ok(());
    }
    let record = Record::of(line.clone(), layout.delimiter);
    if record.width() != *width || !indices.iter().any(|&index| is_number(record.cell(index))) {
        return Ok(());
    }
    Err(InputError::new(format!(
        "{} could be a comment or a row: put a space after the #, or the first cell in quotes",
        quoted(&line.text)
    ))
    .at_line(line.number))
}

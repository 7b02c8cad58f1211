//! What each column of a table holds, and which of them only names the rows.

use std::collections::HashSet;

use super::head::{Row, most};
use super::header::Start;
use super::looks;
use super::table::Table;
use crate::collector::Collector;
use crate::columns::{Column, Columns, Holds};
use crate::error::quoted;
use crate::{Delimiter, InputError, ReadOptions};

/// `takes_empty` makes data of a column that is empty so far.
pub(super) fn columns(table: &Table, start: &Start, takes_empty: bool) -> Columns {
    let data = table.rows[start.row..].iter();
    let usual: Vec<&Row> = data.filter(|row| table.fits(&row.record)).collect();
    let column = |index: usize| {
        let cells = || usual.iter().map(|row| row.record.cell(index));
        let filled = || cells().filter(|cell| !cell.is_empty() && !looks::is_missing(cell));
        let first = cells().next().and_then(|cell| cell.parse().ok());
        let holds = match filled().next() {
            None if takes_empty => Holds::Numbers,
            None => Holds::Nothing,
            _ if usual.len() > 1
                && first.is_some_and(|first| looks::counts_from(first, cells())) =>
            {
                Holds::Counter
            }
            _ if filled().all(looks::is_whole) => Holds::Integers,
            _ if usual.iter().any(|row| row.is_number_at(index)) => Holds::Numbers,
            // Prices such as `$5` count, or the column of row numbers beside them would be summed.
            _ if most(filled(), looks::is_mistyped_number) => Holds::Numbers,
            // Up to three stars may mark significance.
            _ if most(filled(), |cell| cell.starts_with("****")) => Holds::Numbers,
            _ => Holds::Other,
        };
        Column { name: start.names.get(index).cloned().unwrap_or_default(), holds }
    };
    let mut list: Vec<_> = (0..table.filled_width.max(start.names.len())).map(column).collect();

    // pandas reads a column without a name as `Unnamed: 0`, and writes it back so.
    let is_unnamed =
        |column: &&Column| column.name.is_empty() || column.name.starts_with("Unnamed: ");
    let is_row_name = |row: &&Row| {
        row.record.is_quoted_digits(0) && (1..row.width()).any(|at| !row.record.is_quoted(at))
    };
    let indexes = match list.iter().take_while(is_unnamed).count() {
        unnamed if unnamed < list.len() => unnamed,
        _ => usize::from(!usual.is_empty() && usual.iter().all(is_row_name)),
    };
    for column in &mut list[..indexes] {
        column.holds = if column.holds.is_data() { Holds::Index } else { Holds::Other };
    }
    Columns { noun: "column", list }
}

/// A header that is one name short leaves out that of the row names, as R's and pandas' do. But a
/// title can look the same, so the first column must bear it out.
pub(super) fn settle_short_header(
    table: &Table,
    start: &mut Start,
    options: &ReadOptions,
    collector: &mut Collector,
) -> Result<(), InputError> {
    let (above, data) = table.rows.split_at(start.row);
    // pandas prints the name of an index on a line of its own, below the header.
    let nearest = || above.iter().rev().take(2).find(|row| row.width() > 1);
    let Some(header) = start.header.map(|index| &above[index]).or_else(nearest) else {
        return Ok(());
    };
    let is_position = options.column.as_deref().is_some_and(|at| looks::is_whole(at.trim()));
    let is_settled = !start.is_confirmed && (is_position || options.skip.is_some());
    let doubt = || {
        let text = quoted(header.text());
        let cause =
            format!("{text} has too few names: the first column could be data, or row names");
        let error = InputError::new(cause).at_line(header.line());
        Err(error.remedy("column", "N", "to pick a column by its position"))
    };

    let (count, width) = (start.names.len(), start.names.len() + 1);
    let is_short = start.header.is_some()
        && header.width() < data[0].width()
        && (header.width() + 1 == table.width || width == table.filled_width);
    if !is_short {
        // An index of several levels leaves out several names, and spaces hide an empty cell.
        let widest = data.iter().map(Row::width).max().unwrap_or(0);
        let is_loose =
            start.header.is_none() || (table.delimiter == Delimiter::Space && !start.is_confirmed);
        let may_be_header =
            !data[0].after_blank && !header.has_number() && (2..widest).contains(&header.width());
        let may_be_index = data.iter().all(|row| looks::is_whole(row.record.cell(0)))
            && data.iter().any(|row| !row.numbers().all(looks::is_whole));
        return if is_loose && may_be_header && may_be_index && !is_settled {
            doubt()
        } else {
            Ok(())
        };
    }

    let names = || start.names.iter().map(String::as_str);
    let is_frame = looks::counts_from(0, names()) || names().all(looks::is_year);
    let is_size =
        |name: &str| count == 1 || [data.len(), width].iter().any(|size| name.parse() == Ok(*size));
    let are_sizes = !is_frame
        && !header.record.is_quoted(0)
        && names().all(looks::is_whole)
        && names().any(is_size);
    let could_be_title =
        !start.is_confirmed && !is_frame && (count == 1 || table.delimiter == Delimiter::Space);
    // Rows may just end with a delimiter.
    let ends_empty = table.filled_width < width;
    let has_row_names = match row_names(data, width) {
        _ if are_sizes => false,
        _ if ends_empty
            && !data[0].record.is_quoted_digits(0)
            && (is_settled || !counts_rows(data)) =>
        {
            return Ok(());
        }
        RowNames::Plainly => true,
        RowNames::Perhaps if !could_be_title => true,
        RowNames::Hardly if could_be_title && count == 1 => false,
        _ if is_settled || !(start.is_confirmed || data[0].is_number_at(0)) => false,
        _ => return doubt(),
    };
    if has_row_names {
        collector.note("the header is one name short, so the first column names the rows".into());
        start.names.insert(0, String::new());
    } else {
        (start.names, start.header) = (Vec::new(), None);
    }
    Ok(())
}

fn counts_rows(data: &[Row]) -> bool {
    [0, 1]
        .into_iter()
        .any(|first| looks::counts_from(first, data.iter().map(|row| row.record.cell(0))))
}

/// Whether a first column names the rows.
enum RowNames {
    /// It is quoted, or counts the rows, or has a different word for each.
    Plainly,
    /// It has a different whole number for each.
    Perhaps,
    Hardly,
}

fn row_names(data: &[Row], width: usize) -> RowNames {
    let firsts = || data.iter().map(|row| row.record.cell(0));
    let mut seen = HashSet::new();
    let are_distinct = firsts().all(|cell| !cell.is_empty() && seen.insert(cell));
    // The column without a name could also be a last one, for an occasional remark.
    let are_full = data.iter().all(|row| row.record.filled_width() >= width);
    match () {
        () if data.iter().all(|row| row.record.is_quoted(0)) => RowNames::Plainly,
        () if !are_distinct || !are_full => RowNames::Hardly,
        () if counts_rows(data) => RowNames::Plainly,
        () if data.iter().all(|row| !row.is_number_at(0)) => RowNames::Plainly,
        () if firsts().all(looks::is_whole) => RowNames::Perhaps,
        () => RowNames::Hardly,
    }
}

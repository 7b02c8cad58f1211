//! What each column of a table holds, and which of them only names the rows.

use super::head::{Row, most};
use super::header::Start;
use super::looks;
use super::table::Table;
use crate::columns::{Column, Columns, Holds};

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

//! Which lines above the data may be skipped. This is where rows could get lost, so a line that
//! resembles data is skipped only if something shows that it is none.

use super::head::Row;
use super::looks;
use super::table::{Table, are_alike};
use crate::Delimiter;

pub(super) struct Preamble<'a> {
    pub table: &'a Table,
    /// The index of the first row that the user did not skip.
    pub top: usize,
    /// A row of the data, to compare others with.
    pub sample: &'a Row,
    /// If the user named a column, the topmost row with that name.
    pub first_named: Option<usize>,
}

impl Preamble<'_> {
    /// The topmost row above the header, or else above `first`, that may be data.
    pub(super) fn first_data(&self, first: usize, header: Option<usize>) -> Option<usize> {
        let (table, end) = (self.table, header.unwrap_or(first));
        let is_data = |&index: &usize| {
            let row = &table.rows[index];
            row.is_all_numbers()
                || (self.resembles_data(row) && !self.is_excused(index, end, header.is_some()))
        };
        let failed =
            (self.top..end).rev().take_while(|&index| header.is_none() && has_failed(table, index));
        (self.top..end).find(is_data).or_else(|| failed.last())
    }

    /// Whether a row could be one of this table.
    fn is_twin(&self, row: &Row) -> bool {
        let table = self.table;
        match table.delimiter {
            Delimiter::Space => are_alike(row, self.sample, Delimiter::Space),
            _ => {
                table.fits(&row.record)
                    && table.number_columns.iter().any(|&at| row.is_number_at(at))
            }
        }
    }

    /// Whether a row could be one of this table or of another like it. Spaces split prose too, so
    /// there the numbers must begin where the data's do, or follow a label as they do.
    fn resembles_data(&self, row: &Row) -> bool {
        let own_start = self.sample.first_number();
        let is_placed_alike = self.table.delimiter != Delimiter::Space
            || row.first_number() == own_start
            || (own_start > Some(0) && row.is_number_at(row.width() - 1));
        self.is_twin(row)
            || (row.has_number()
                && !row.is_setting()
                && (is_placed_alike || is_mostly_numbers(self.table, row)))
    }

    /// Whether a row that resembles data is a title, or a note above the header. The preamble stops
    /// at `end`. A row with a header of its own is in an earlier table.
    fn is_excused(&self, index: usize, end: usize, has_header: bool) -> bool {
        let rows = &self.table.rows;
        let (row, above, below) =
            (&rows[index], rows[..index].last(), rows[index + 1..end].first());
        let is_twin = self.is_twin(row);
        let is_parted = rows[index + 1..=end].iter().any(|row| row.after_blank);
        if let Some(first_named) = self.first_named {
            let is_unlike = !is_twin || row.first_number() != self.sample.first_number();
            return first_named >= index && (is_parted || is_unlike);
        }
        let names_row = |above: &Row| {
            !above.has_number() && !above.is_setting() && above.width() == row.width()
        };
        if is_twin || (!self.table.is_list() && !row.after_blank && above.is_some_and(names_row)) {
            return false;
        }
        let is_alone = !above.into_iter().chain(below).any(|near| self.resembles_data(near));
        let is_title = is_alone && row.numbers().all(looks::is_whole);
        match has_header {
            true => is_parted || is_title,
            false => is_parted && is_title && !is_mostly_numbers(self.table, row),
        }
    }
}

/// Whether a row has a mistyped or missing number.
pub(super) fn has_failed(table: &Table, index: usize) -> bool {
    let row = &table.rows[index];
    // Stars that close a banner have the same stars above them, and something between.
    let mut above = table.rows[..index].iter().rev();
    if row.text().starts_with("***") && above.position(|it| it.text() == row.text()) > Some(0) {
        return false;
    }
    let in_cell = row.record.cells().any(looks::is_failed_number);
    match table.delimiter {
        Delimiter::Space => {
            looks::is_failed_number(row.record.as_one_cell())
                || (in_cell && row.width() == table.width)
        }
        _ => in_cell,
    }
}

pub(super) fn is_mostly_numbers(table: &Table, row: &Row) -> bool {
    let count = row.numbers().count();
    // One number in two words, as in `Results 2024`, says nothing.
    let is_prose = table.delimiter == Delimiter::Space && count < 2 && row.width() != table.width;
    2 * count >= row.width() && !is_prose
}

//! Where the data begins, and what names its columns.
//!
//! Lines above the data are skipped, so this is where a mistyped first row could get lost. A line
//! that might be one is made the first line of the data, and the reader then refuses it.

use super::head::{Head, Row, most};
use super::looks;
use super::record::Record;
use super::table::Table;
use crate::Delimiter;
use crate::columns::same_name;

pub(super) struct Start {
    /// The index of the first row of the data.
    pub row: usize,
    /// Empty when the columns have no names.
    pub names: Vec<String>,
    /// Whether the names are beyond doubt, because the user gave one of them.
    pub is_confirmed: bool,
}

impl Start {
    pub(super) fn find(head: &Head, table: &Table, wanted: Option<&str>) -> Self {
        let first = table.first_data_row();
        let named = wanted.and_then(|wanted| row_with_name(head, table, first, wanted));
        let is_not_data = |row: &&Row| row.line() <= head.skip || looks::is_rule(row.text());
        if let Some(header) = named.or_else(|| row_of_names(head, table, first)) {
            let row = header + 1 + table.rows[header + 1..].iter().take_while(is_not_data).count();
            let names = names(table, &table.rows[header].record);
            return Self { row, names, is_confirmed: named.is_some() };
        }
        let above = table.rows[..first].iter().rev();
        let row =
            first - above.take_while(|row| row.line() > head.skip && is_faulty(table, row)).count();
        let comment = head.comment_above(table.rows[row].line(), table.delimiter);
        let comment = comment.filter(|comment| is_list(table) || table.fits(comment));
        let names = comment.map(|comment| names(table, &comment)).unwrap_or_default();
        Self { row, names, is_confirmed: false }
    }
}

/// Whether there is one number a line, so that a name may have spaces in it.
fn is_list(table: &Table) -> bool {
    table.width == 1 && table.delimiter == Delimiter::Space
}

fn names(table: &Table, record: &Record) -> Vec<String> {
    if is_list(table) {
        return vec![record.as_one_cell().to_owned()];
    }
    record.cells().take(record.filled_width()).map(|name| name.replace("\"\"", "\"")).collect()
}

/// The row that has the name the user asked for.
fn row_with_name(head: &Head, table: &Table, first: usize, wanted: &str) -> Option<usize> {
    let is_position = wanted.trim().parse().is_ok_and(|at: usize| at <= table.width && at > 0);
    let is_number = wanted.trim().parse::<f64>().is_ok();
    let has_name = |&index: &usize| {
        let row = &table.rows[index];
        // A year can name a column, but only at the top: further down it is data.
        let may_name = !is_number || row.line() <= head.skip || (index <= first && !is_position);
        may_name && names(table, &row.record).iter().any(|name| same_name(name, wanted))
    };
    let fits = |&index: &usize| is_list(table) || table.fits(&table.rows[index].record);
    let above = || (0..first).rev().filter(has_name);
    let below = (first..table.rows.len()).filter(has_name);
    let misfit = || above().find(|&at| table.delimiter != Delimiter::Space && at + 1 == first);
    above().chain(below).find(fits).or_else(misfit)
}

/// The row above the data that looks like a header. Of several in a block it is the top one, as
/// the others may be faulty data.
fn row_of_names(head: &Head, table: &Table, first: usize) -> Option<usize> {
    let columns = table.number_columns();
    let is_header = |&index: &usize| {
        let row = &table.rows[index];
        let cells = || columns.iter().map(|&column| (column, row.record.cell(column)));
        let is_skipped = row.line() <= head.skip;
        match table.width {
            _ if row.has_number() && !is_list(table) => false,
            1 => is_skipped || !is_faulty(table, row),
            _ => {
                table.could_name_columns(&row.record)
                    // An index column comes first and has no name.
                    && cells().all(|(column, name)| column == 0 || !name.is_empty())
                    && (is_skipped || most(cells(), |(_, name)| !looks::is_failed_number(name)))
            }
        }
    };
    let nearest = (0..first).rfind(|&index| !looks::is_rule(table.rows[index].text()))?;
    let block_start = match table.delimiter {
        _ if is_list(table) && nearest + 1 == first => header_over_word(table, nearest),
        Delimiter::Space => nearest,
        _ if table.width == 1 => nearest,
        _ => (0..=nearest).rfind(|&index| table.rows[index].after_blank).unwrap_or(0),
    };
    let (skipped, unskipped): (Vec<usize>, Vec<usize>) = (block_start..=nearest)
        .filter(is_header)
        .partition(|&at| table.rows[at].line() <= head.skip);
    unskipped.first().or(skipped.first()).copied()
}

/// In a list, a lone word right under another word or an underlined heading may be a typo.
/// Gives that heading's row, or else `row` itself.
fn header_over_word(table: &Table, row: usize) -> usize {
    let is_word = |row: &Row| row.width() == 1 && row.text().contains(char::is_alphabetic);
    match &table.rows[..=row] {
        [.., word] if !is_word(word) || word.after_blank => row,
        [.., name, _] if is_word(name) => row - 1,
        [.., _, rule, _] if rule.text().starts_with("---") && !rule.after_blank => row - 2,
        _ => row,
    }
}

/// Whether a line directly above the data may be data with a fault in it.
fn is_faulty(table: &Table, row: &Row) -> bool {
    let numbers = row.numbers.iter().filter(|&&is_number| is_number).count();
    let has_failed_cell = || row.record.cells().any(looks::is_failed_number);
    match table.delimiter {
        Delimiter::Space => {
            looks::is_failed_number(row.record.as_one_cell())
                || (row.width() == table.width && has_failed_cell())
                || (2 * numbers >= row.width() && (numbers > 1 || row.width() == table.width))
        }
        _ => 2 * numbers >= row.width() || has_failed_cell(),
    }
}

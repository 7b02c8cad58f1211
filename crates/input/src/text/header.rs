//! Where the data begins, and what names its columns.
//!
//! Lines above the data are skipped, so this is where rows could get lost. The data is taken to
//! begin at the topmost line that could be a row, and the reader refuses that line if it is none.

use super::head::{Head, Row, most};
use super::looks;
use super::record::Record;
use super::table::{Table, are_alike};
use crate::columns::{means_all, same_name};
use crate::error::quoted;
use crate::{Delimiter, InputError};

pub(super) struct Start {
    /// The index of the first row of the data.
    pub row: usize,
    /// Empty when the columns have no names. One short, they may leave out that of the row names.
    pub names: Vec<String>,
    /// The row that they stand in, unless they are from a comment, which could be about anything.
    pub header: Option<usize>,
    /// Whether the names are beyond doubt, because the user gave one of them.
    pub is_confirmed: bool,
}

struct Search<'a> {
    table: &'a Table,
    skip: u64,
    /// The header with the name that the user gave, and the topmost row with that name.
    named: Option<usize>,
    first_named: Option<usize>,
    /// A row of the data, to compare others with.
    sample: &'a Row,
    number_columns: Vec<usize>,
}

impl Start {
    pub(super) fn find(
        head: &Head,
        table: &Table,
        wanted: Option<&str>,
    ) -> Result<Self, InputError> {
        let (rows, number_columns) = (&table.rows, table.number_columns());
        let sample = &table.run()[0];
        let mut search = Search {
            table,
            skip: head.skip,
            named: None,
            first_named: None,
            sample,
            number_columns,
        };
        search.named = wanted.and_then(|wanted| search.row_with_name(wanted));
        search.first_named =
            wanted.and_then(|wanted| (0..rows.len()).find(|&at| search.has_name(at, wanted)));
        let mut first = search.named.map_or(table.run.start, |named| named + 1);
        search.sample = rows.get(first).filter(|row| row.has_number()).unwrap_or(sample);
        let mut header = search.named.or_else(|| search.header_above(first));
        while let Some(row) = search.row_above(first, header) {
            if let Some(named) = search.named {
                let (text, line) = (quoted(rows[row].text()), rows[named].line());
                let cause = format!(
                    "{text} could be data, and stands above the header on line {line}; \
                     remove it if it is not, or give each table a file of its own"
                );
                return Err(InputError::new(cause).at_line(rows[row].line()));
            }
            (first, header) = (row, search.header_above(row));
        }
        if header.is_none() && !head.begins_with_data && is_frame_header(&rows[first..]) {
            header = Some(first);
        }
        let Some(header) = header else {
            let comment = head.comment_above(rows[first].line(), table.delimiter);
            let comment = comment.filter(|comment| is_list(table) || table.fits(comment));
            let mut names = comment.map(|comment| names(table, &comment)).unwrap_or_default();
            // A number in a comment must not take the place of a position.
            names.iter_mut().filter(|name| is_position(table, name)).for_each(String::clear);
            return Ok(Self { row: first, names, header: None, is_confirmed: false });
        };
        let is_not_data = |row: &&Row| row.line() <= head.skip || looks::is_rule(row.text());
        Ok(Self {
            row: header + 1 + rows[header + 1..].iter().take_while(is_not_data).count(),
            names: names(table, &rows[header].record),
            header: Some(header),
            is_confirmed: search.named.is_some(),
        })
    }
}

/// Whether there is one number a line, so that a name may have spaces in it.
fn is_list(table: &Table) -> bool {
    table.width == 1 && table.delimiter == Delimiter::Space
}

fn is_position(table: &Table, name: &str) -> bool {
    name.trim().parse().is_ok_and(|at: usize| (1..=table.width).contains(&at))
}

fn names(table: &Table, record: &Record) -> Vec<String> {
    if is_list(table) {
        return vec![record.as_one_cell().to_owned()];
    }
    let cells = || record.cells().take(record.filled_width());
    // In a skipped line of sizes, a 3 must not be taken for the name of a column.
    let are_sizes = cells().all(looks::is_whole)
        && !record.is_quoted(0)
        && !looks::counts_from(0, cells())
        && cells().count() == table.width;
    let name = |name| if are_sizes && is_position(table, name) { "" } else { name };
    cells().map(|cell| name(cell).replace("\"\"", "\"")).collect()
}

/// Whether the first row has numbers for names. R puts them in quotes. pandas counts 0, 1, 2, and
/// leaves the place above its index empty, or out.
fn is_frame_header(rows: &[Row]) -> bool {
    let [header, below @ ..] = rows else { return false };
    let corner = header.record.cells().take_while(|cell| cell.is_empty()).count();
    let width = header.width() + usize::from(corner == 0);
    let ends_bare =
        |row: &Row| !row.record.is_quoted(row.width() - 1) && row.width() >= header.width();
    let is_from_r = header.width() > 1
        && (0..header.width()).all(|at| header.record.is_quoted(at))
        && header.numbers().all(looks::is_whole)
        && below.iter().all(ends_bare);
    let is_from_pandas = looks::counts_from(0, header.record.cells().skip(corner))
        && below.iter().all(|row| row.width() == width && !row.record.cell(0).is_empty());
    !below.is_empty() && (is_from_r || is_from_pandas)
}

impl Search<'_> {
    fn is_skipped(&self, index: usize) -> bool {
        self.table.rows[index].line() <= self.skip
    }

    /// Whether a row has a cell for each column, or for each but the first.
    fn spans_table(&self, row: &Row) -> bool {
        let (table, width) = (self.table, row.width());
        is_list(table)
            || table.fits(&row.record)
            || [table.width, table.filled_width].contains(&(width + 1))
    }

    fn has_name(&self, index: usize, name: &str) -> bool {
        names(self.table, &self.table.rows[index].record).iter().any(|own| same_name(own, name))
    }

    fn row_with_name(&self, wanted: &str) -> Option<usize> {
        let (table, start) = (self.table, self.table.run.start);

        // A year can name a column, but only at the top: further down it is data.
        let may_name = |index| match wanted.trim().parse::<f64>() {
            Ok(_) => self.is_skipped(index) || (index <= start && !is_position(table, wanted)),
            Err(_) => index < start || !means_all(wanted),
        };
        (0..start).rev().chain(start..table.rows.len()).find(|&index| {
            may_name(index) && self.spans_table(&table.rows[index]) && self.has_name(index, wanted)
        })
    }

    /// The row above `first` that looks like a header. Of several with no blank line between them
    /// it is the top one, as the others may be faulty data.
    fn header_above(&self, first: usize) -> Option<usize> {
        let (table, rows) = (self.table, &self.table.rows);
        let nearest = (0..first).rfind(|&index| !looks::is_rule(rows[index].text()))?;
        let is_word = |row: &Row| row.width() == 1 && row.text().contains(char::is_alphabetic);
        let top = match &rows[..=nearest] {
            _ if table.delimiter != Delimiter::Space && table.width > 1 => {
                (0..=nearest).rfind(|&index| rows[index].after_blank).unwrap_or(0)
            }
            // In a list, a word right under another word or an underlined heading may be a typo.
            [.., word]
                if !is_list(table) || nearest + 1 < first || !is_word(word) || word.after_blank =>
            {
                nearest
            }
            [.., name, _] if is_word(name) => nearest - 1,
            [.., _, rule, _] if rule.text().starts_with("---") && !rule.after_blank => nearest - 2,
            _ => nearest,
        };
        let (skipped, unskipped): (Vec<usize>, Vec<usize>) = (top..=nearest)
            .filter(|&index| self.could_be_header(index, index == nearest, first))
            .partition(|&index| self.is_skipped(index));
        let fitting =
            |indices: &[usize]| indices.iter().copied().find(|&at| table.fits(&rows[at].record));
        fitting(&unskipped).or(fitting(&skipped)).or(unskipped.first().or(skipped.first()).copied())
    }

    fn could_be_header(&self, index: usize, is_nearest: bool, first: usize) -> bool {
        let (table, row) = (self.table, &self.table.rows[index]);
        if table.width == 1 {
            return self.is_skipped(index)
                || !(self.has_failed(index) || row.is_number_at(0) || self.is_mostly_numbers(row));
        }
        // The columns of an index come first and have no names.
        let unnamed = row.record.cells().take_while(|name| name.is_empty()).count();
        let unnamed = if is_nearest { unnamed } else { unnamed.min(1) };
        let named = self.number_columns.iter().filter(|&&column| column >= unnamed);
        let names = || named.clone().map(|&column| row.record.cell(column));
        let fits = table.fits(&row.record) && names().all(|name| !name.is_empty());
        let is_short = is_nearest
            && !table.fits(&row.record)
            && (self.spans_table(row) || row.width() == table.rows[first].width());
        !row.has_number()
            && !table.is_sentence(&row.record)
            && (fits || is_short)
            && (self.is_skipped(index)
                || names().next().is_none()
                || most(names(), |name| !looks::is_failed_number(name)))
            && (self.is_skipped(index) || fits || !self.has_failed(index))
    }

    /// The topmost row above the header, or else above `first`, that may be data.
    fn row_above(&self, first: usize, header: Option<usize>) -> Option<usize> {
        let unskipped = (0..header.unwrap_or(first)).filter(|&index| !self.is_skipped(index));
        let is_data = |&index: &usize| {
            let row = &self.table.rows[index];
            row.is_all_numbers()
                || (self.resembles_data(row) && !self.is_preamble(index, first, header))
        };
        let failed = || unskipped.clone().rev().take_while(|&index| self.has_failed(index)).last();
        unskipped.clone().find(is_data).or_else(|| header.map_or_else(failed, |_| None))
    }

    fn has_failed(&self, index: usize) -> bool {
        let (table, row) = (self.table, &self.table.rows[index]);
        // Stars that close a banner have the same stars above them, and something between.
        let is_same = |above: &Row| above.text() == row.text();
        let is_banner = row.text().starts_with("***")
            && table.rows[..index]
                .iter()
                .rev()
                .position(is_same)
                .is_some_and(|between| between > 0);
        let counts_cells = table.delimiter != Delimiter::Space || row.width() == table.width;
        !is_banner
            && (looks::is_failed_number(row.record.as_one_cell())
                && table.delimiter == Delimiter::Space
                || counts_cells && row.record.cells().any(looks::is_failed_number))
    }

    fn is_mostly_numbers(&self, row: &Row) -> bool {
        let count = row.numbers().count();
        let is_telling = self.table.delimiter != Delimiter::Space
            || count > 1
            || row.width() == self.table.width;
        2 * count >= row.width() && is_telling
    }

    /// Whether a row could be one of this table.
    fn is_twin(&self, row: &Row) -> bool {
        match self.table.delimiter {
            Delimiter::Space => are_alike(row, self.sample, Delimiter::Space),
            _ => {
                self.table.fits(&row.record)
                    && self.number_columns.iter().any(|&at| row.is_number_at(at))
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
                && (is_placed_alike || self.is_mostly_numbers(row)))
    }

    /// Whether a row that resembles data is shown to be a title, or a note above a header. One
    /// with a header of its own is in an earlier table.
    fn is_preamble(&self, index: usize, first: usize, header: Option<usize>) -> bool {
        let (rows, end) = (&self.table.rows, header.unwrap_or(first));
        let (row, above) = (&rows[index], rows[..index].last());
        let is_twin = self.is_twin(row);
        let is_parted = rows[index + 1..=end].iter().any(|row| row.after_blank);
        if self.named.is_some() {
            let is_unlike = !is_twin || row.first_number() != self.sample.first_number();
            return self.first_named >= Some(index) && (is_parted || is_unlike);
        }
        let is_header = |above: &Row| {
            !above.has_number() && !above.is_setting() && above.width() == row.width()
        };
        let has_header = !is_list(self.table) && !row.after_blank && above.is_some_and(is_header);
        let is_alone = !above
            .into_iter()
            .chain(rows[index + 1..end].first())
            .any(|near| self.resembles_data(near));
        let is_title = is_alone && row.numbers().all(looks::is_whole);
        !is_twin
            && !has_header
            && match header {
                Some(_) => is_parted || is_title,
                None => is_parted && is_title && !self.is_mostly_numbers(row),
            }
    }
}

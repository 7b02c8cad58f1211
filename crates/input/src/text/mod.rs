//! Text: lists of numbers, CSV, TSV and aligned columns.
//!
//! The [`Layout`] is detected from the first lines. The data is then streamed, and from its first
//! line on, every line is a row, a comment, blank, or an error.

mod ambiguity;
mod columns;
mod head;
mod header;
mod layout;
mod notation;
pub(crate) mod patterns;
mod preamble;
mod record;
mod row_names;
mod table;
mod units;

use head::Head;
use layout::{Layout, Selection};
use notation::Notation;
use record::Record;

use crate::collector::Collector;
use crate::error::{counted, quoted};
use crate::lines::{Line, Lines, MAX_PIECE_BYTES};
use crate::notes::Event;
use crate::number::trim;
use crate::{InputError, ReadOptions};

pub(crate) fn read(
    mut lines: Lines,
    options: &ReadOptions,
    collector: &mut Collector,
) -> Result<(), InputError> {
    let head = Head::read(&mut lines, options.skip)?;
    let layout = Layout::detect(&head, options, collector)?;
    let above = |line: &&Line| line.number > head.skip && line.number < layout.first_line;
    head.lines.iter().filter(above).try_for_each(|line| layout.check_comment(line))?;
    let head_end = head.lines.last().map_or(0, |line| line.number);
    let data: Vec<Line> =
        head.lines.into_iter().filter(|line| line.number >= layout.first_line).collect();
    // An error advises `skip` only on these leading lines of words, where skipping can lose no
    // number.
    let titles = data.iter().take_while(|line| patterns::is_only_words(&line.text));
    let titles_end = titles.last().map_or(0, |line| line.number);
    lines.replay(data);

    let mut reader = Reader {
        layout: &layout,
        notation: layout.notation,
        skips_missing: options.skip_missing,
        collector,
        total: None,
        subtotals_end: 0,
        head_end,
    };
    reader.read_all(&mut lines).map_err(|error| match error.line() {
        Some(line) if line <= titles_end && !error.has_remedy() => {
            error.remedy("skip", line, "if the data only begins below this line")
        }
        _ => error,
    })
}

struct Reader<'a> {
    layout: &'a Layout,
    notation: Notation,
    skips_missing: bool,
    collector: &'a mut Collector,
    /// The latest row, if it is labelled as a total.
    total: Option<Total>,
    /// How many values had been read at the end of the previous row that was labelled as a total.
    subtotals_end: usize,
    /// The last line that was used to detect the layout.
    head_end: u64,
}

struct Total {
    line: u64,
    /// How many values were read before this row.
    start: usize,
}

impl Reader<'_> {
    fn read_all(&mut self, lines: &mut Lines) -> Result<(), InputError> {
        let mut record = Record::default();
        let mut is_line_start = true;
        let mut rows = 0;
        let mut cells = 0;
        let mut has_skipped_row = false;
        while lines.read(&mut record.line)? {
            let line = Some(record.line.number);
            if patterns::is_comment(trim(&record.line.text), self.layout.delimiter) && is_line_start
            {
                self.layout.check_comment(&record.line)?;
                while record.line.continues && lines.read(&mut record.line)? {}
                self.collector.count(Event::Comment, 1, line);
                continue;
            }
            if record.split(self.layout.delimiter, |next| lines.read(next))? > 0 {
                self.collector.count(Event::CellOverLines, 1, line);
            }
            if record.filled_width() == 0 && is_line_start {
                self.collector.count(Event::BlankLine, 1, line);
                // A line such as `""` or `,` is how pandas writes a row of missing values.
                has_skipped_row |= !trim(&record.line.text).is_empty();
                continue;
            }
            if has_skipped_row {
                self.collector.mark_gaps();
            }
            self.read_cells(&record)?;
            is_line_start = !record.line.continues;
            cells += record.filled_width() as u64;
            if is_line_start {
                rows += 1;
                self.collector.end_row();
            }
        }
        if let Some(sizes) = &self.layout.sizes {
            sizes.refuse_if_matching(rows, cells)?;
        }
        self.drop_final_total()
    }

    fn read_cells(&mut self, record: &Record) -> Result<(), InputError> {
        let line = record.line.number;
        match &self.layout.selection {
            Selection::EveryCell => (record.cells().take(record.filled_width()))
                .try_for_each(|cell| self.read_cell(cell, line)),
            _ if record.line.continues => {
                let cause = format!("a row is longer than the limit of {MAX_PIECE_BYTES} bytes");
                Err(InputError::new(cause).at_line(line).remedy("column", "all", "to sum it whole"))
            }
            // The first lines had no comma, so this comma could be a delimiter as well as a decimal
            // mark.
            Selection::Line
                if line > self.head_end
                    && !self.notation.is_settled()
                    && record.as_one_cell().contains(',') =>
            {
                let cell = record.as_one_cell();
                let cause = format!("{} is ambiguous: no line above has a comma", quoted(cell));
                Err(notation::advise_decimal_marks(InputError::new(cause).at_line(line), cell))
            }
            Selection::Line => self.read_cell(record.as_one_cell(), line).map_err(|error| {
                if record.width() > 1 && record.cells().all(notation::is_number) {
                    error.remedy("column", "all", "if a line can hold several numbers")
                } else {
                    error
                }
            }),
            Selection::Columns { indices, least_width, width } => {
                if record.width() < *least_width || record.filled_width() > *width {
                    let text = quoted(&record.line.text);
                    let cells = counted(record.width(), "cell");
                    let cause = format!("{text} has {cells}, not {width}");
                    return Err(InputError::new(cause).at_line(line));
                }
                self.watch_for_total(record)?;
                indices.iter().try_for_each(|&index| self.read_cell(record.cell(index), line))
            }
        }
    }

    fn read_cell(&mut self, cell: &str, line: u64) -> Result<(), InputError> {
        if cell.is_empty() {
            self.collector.count(Event::EmptyCell, 1, Some(line));
            return Ok(());
        }
        let (value, loss) = match self.notation.read(cell, line) {
            Err(_) if self.skips_missing && patterns::is_missing(cell) => (f64::NAN, None),
            Err(error) if patterns::is_missing(cell) => return Err(error.advise_skip_missing()),
            reading => reading?,
        };
        if value.is_nan() && self.skips_missing {
            self.collector.count(Event::Missing, 1, Some(line));
            return Ok(());
        }
        if let Some(loss) = loss {
            self.collector.count(Event::Lost(loss), 1, Some(line));
        }
        self.collector.push(value)
    }

    /// Remembers a row that is labelled as a total. If more rows follow such a row, it is either a
    /// subtotal, which is refused, or data that happens to have that label.
    fn watch_for_total(&mut self, record: &Record) -> Result<(), InputError> {
        if let Some(Total { line, start }) = self.total.take() {
            let (above, total) =
                self.collector.values()[self.subtotals_end..].split_at(start - self.subtotals_end);
            if !total.is_empty()
                && !above.is_empty()
                && relative_gap(above, total) <= TOTAL_TOLERANCE
            {
                let cause =
                    "this row is a total of those above, which would count twice; remove it";
                return Err(InputError::new(cause).at_line(line));
            }
            self.subtotals_end = self.collector.values().len();
            self.collector.count(Event::TotalIncluded, 1, Some(line));
        }
        if !self.collector.is_by_row() && record.cells().any(patterns::is_total_label) {
            self.total =
                Some(Total { line: record.line.number, start: self.collector.values().len() });
        }
        Ok(())
    }

    /// Drops a last row that is labelled as a total. Spreadsheets often have one, and it would
    /// double the sum.
    fn drop_final_total(&mut self) -> Result<(), InputError> {
        let Some(Total { line, start }) = self.total.take() else { return Ok(()) };
        let (above, total) = self.collector.values().split_at(start);
        if !total.is_empty() && relative_gap(above, total) > TOTAL_TOLERANCE {
            let cause = "the last row is labelled as a total but is not the sum of those above; \
                         remove it, or rename it if it is data";
            return Err(InputError::new(cause).at_line(line));
        }
        self.collector.truncate(start);
        self.collector.note(format!("skipped the total on line {line}"));
        Ok(())
    }
}

/// A total may have been computed from values with more digits than the file shows.
const TOTAL_TOLERANCE: f64 = 0.01;

/// How far `total` is from the sum of the values `above`, relative to their magnitudes.
fn relative_gap(above: &[f64], total: &[f64]) -> f64 {
    let magnitude: f64 = above.iter().map(|value| value.abs()).sum();
    (above.iter().sum::<f64>() - total.iter().sum::<f64>()).abs() / magnitude
}

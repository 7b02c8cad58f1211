//! Text: lists of numbers, CSV, TSV and aligned columns.
//!
//! The first lines settle the [`Layout`]. From the first line of the data on, the text streams,
//! and every line is a row, a comment, blank, or an error.

mod doubts;
mod head;
mod header;
mod layout;
mod lines;
mod looks;
mod notation;
mod record;
mod table;

use std::io::Read;

use head::Head;
use layout::{Layout, Selection};
use lines::{Line, Lines, MAX_PIECE_BYTES};
use notation::Notation;
use record::Record;

use crate::collector::{Collector, Event};
use crate::error::{counted, quoted};
use crate::number::trim;
use crate::{InputError, ReadOptions};

/// A fault this near the start may mean that a title was taken for data.
const DOUBTFUL_LINES: u64 = 5;

pub(crate) fn read(
    bytes: Box<dyn Read>,
    options: &ReadOptions,
    collector: &mut Collector,
) -> Result<(), InputError> {
    let mut lines = Lines::new(bytes);
    let head = Head::read(&mut lines, options.skip.unwrap_or(0))?;
    let layout = Layout::detect(&head, options, collector)?;
    let above = |line: &&Line| (head.skip + 1..layout.first_line).contains(&line.number);
    for line in head.lines.iter().filter(above) {
        doubts::refuse_row_as_comment(line, &layout)?;
    }
    let last_line = head.lines.last().map_or(0, |line| line.number);
    let may_be_title = |line: u64| {
        let skipped = line.saturating_sub(layout.first_line);
        skipped < DOUBTFUL_LINES && skipped < last_line.saturating_sub(line)
    };
    lines.replay(head.lines.into_iter().filter(|line| line.number >= layout.first_line).collect());

    let mut reader = Reader {
        layout: &layout,
        notation: layout.notation,
        collector,
        total: None,
        head_end: last_line,
    };
    reader.read_all(&mut lines).map_err(|error| match error.line() {
        Some(line) if may_be_title(line) && error.is_open_ended() => {
            error.remedy("skip", line, "if the data only begins below this line")
        }
        _ => error,
    })
}

struct Reader<'a> {
    layout: &'a Layout,
    notation: Notation,
    collector: &'a mut Collector,
    /// The latest row, if it is labelled as a total.
    total: Option<Total>,
    /// The last line that had a say in the layout.
    head_end: u64,
}

struct Total {
    line: u64,
    /// How many values come before it.
    start: usize,
}

impl Reader<'_> {
    fn read_all(&mut self, lines: &mut Lines) -> Result<(), InputError> {
        let mut record = Record::default();
        let mut is_line_start = true;
        while lines.read(&mut record.line)? {
            let line = Some(record.line.number);
            if looks::is_comment(trim(&record.line.text), self.layout.delimiter) && is_line_start {
                doubts::refuse_row_as_comment(&record.line, self.layout)?;
                while record.line.continues && lines.read(&mut record.line)? {}
                self.collector.count(Event::Comment, 1, line);
                continue;
            }
            if record.split(self.layout.delimiter, |next| lines.read(next))? > 0 {
                self.collector.count(Event::CellOverLines, 1, line);
            }
            if record.filled_width() == 0 && is_line_start {
                self.collector.count(Event::BlankLine, 1, line);
                continue;
            }
            self.read_cells(&record)?;
            is_line_start = !record.line.continues;
            if is_line_start {
                self.collector.end_row();
            }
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
            // The head showed no comma, so this one could as well separate cells.
            Selection::Line
                if line > self.head_end
                    && !self.notation.is_settled()
                    && record.as_one_cell().contains(',') =>
            {
                let cell = record.as_one_cell();
                let cause = format!("{} is ambiguous: no line above has a comma", quoted(cell));
                Err(notation::offer_marks(InputError::new(cause).at_line(line), cell))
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
                    let (text, cells) = (quoted(&record.line.text), record.width() as u64);
                    let cause = format!("{text} has {}, not {width}", counted(cells, "cell"));
                    return Err(InputError::new(cause).at_line(line));
                }
                self.watch_for_total(record);
                indices.iter().try_for_each(|&index| self.read_cell(record.cell(index), line))
            }
        }
    }

    fn read_cell(&mut self, cell: &str, line: u64) -> Result<(), InputError> {
        if cell.is_empty() {
            self.collector.count(Event::EmptyCell, 1, Some(line));
            return Ok(());
        }
        let (value, loss) = self.notation.read(cell, line)?;
        if let Some(loss) = loss {
            self.collector.count(Event::Lost(loss), 1, Some(line));
        }
        self.collector.push(value)
    }

    fn watch_for_total(&mut self, record: &Record) {
        if let Some(total) = self.total.take() {
            self.collector.count(Event::TotalIncluded, 1, Some(total.line));
        }
        if !self.collector.is_by_row() && record.cells().any(looks::is_total_label) {
            self.total =
                Some(Total { line: record.line.number, start: self.collector.values().len() });
        }
    }

    /// A spreadsheet's last row is often its total, which would double the sum.
    fn drop_final_total(&mut self) -> Result<(), InputError> {
        /// The total may be of values with more digits than the file shows.
        const SLACK: f64 = 0.01;
        let Some(Total { line, start }) = self.total.take() else { return Ok(()) };
        let (above, total) = self.collector.values().split_at(start);
        let magnitude: f64 = above.iter().map(|value| value.abs()).sum();
        let gap = above.iter().sum::<f64>() - total.iter().sum::<f64>();
        if !total.is_empty() && gap.abs() > SLACK * magnitude {
            let cause = "the last row is labelled as a total but is not the sum of those above; \
                         remove it, or rename it if it is data";
            return Err(InputError::new(cause).at_line(line));
        }
        self.collector.truncate(start);
        self.collector.note(format!("skipped the total on line {line}"));
        Ok(())
    }
}

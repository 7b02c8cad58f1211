//! Where every reader puts its numbers, and what it has to say about them.

use std::fmt::Display;

use crate::InputError;
use crate::error::counted;
use crate::number::Loss;

/// The most numbers that are read for one sum. They take 8 bytes each.
pub const MAX_VALUES: u64 = 4_000_000_000;

/// The numbers of a file.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Numbers {
    /// In the file's order, or an array's index order. Never empty.
    pub values: Vec<f64>,
    /// What was left out, chosen or rounded, as lines to show the user.
    pub notes: Vec<String>,
    /// Whether empty cells, missing values or a sparse matrix's zeros were left out, or its entries
    /// are out of order, so that a number's position here is not its place in the data.
    pub has_gaps: bool,
}

/// The numbers of a file, row by row.
#[derive(Clone, Debug, PartialEq)]
pub struct Rows {
    values: Vec<f64>,
    ends: Vec<usize>,
    /// What was left out, chosen or rounded, as lines to show the user.
    pub notes: Vec<String>,
    /// As in [`Numbers::has_gaps`].
    pub has_gaps: bool,
}

impl Rows {
    /// The rows in order. They may differ in length, and one whose cells are all empty is empty.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[f64]> {
        (0..self.ends.len()).map(|row| {
            let start = row.checked_sub(1).map_or(0, |previous| self.ends[previous]);
            &self.values[start..self.ends[row]]
        })
    }
}

/// Something that happens to a file's lines or values and is reported once, with a count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Event {
    BlankLine,
    Comment,
    EmptyCell,
    Missing,
    CellOverLines,
    TotalIncluded,
    Lost(Loss),
}

impl Event {
    fn describe(self, count: u64) -> String {
        let (verb, noun, rest) = match self {
            Self::BlankLine => ("skipped", "blank line", ""),
            Self::Comment => ("skipped", "comment line", ""),
            Self::EmptyCell => ("skipped", "empty cell", ""),
            Self::Missing => ("skipped", "missing value", ""),
            Self::CellOverLines => ("joined the lines of", "row", " with a line break in quotes"),
            Self::TotalIncluded => ("included", "row", " labelled as a total"),
            Self::Lost(Loss::Integer) => ("rounded", "integer", " that binary64 cannot hold"),
            Self::Lost(Loss::Overflow) => ("read", "number", " too large for binary64 as infinite"),
            Self::Lost(Loss::Underflow) => ("read", "number", " too small for binary64 as zero"),
        };
        format!("{verb} {}{rest}", counted(count, noun))
    }
}

struct Tally {
    event: Event,
    count: u64,
    first_line: Option<u64>,
}

#[derive(Default)]
pub(crate) struct Collector {
    values: Vec<f64>,
    row_ends: Option<Vec<usize>>,
    has_gaps: bool,
    /// The notes on the files that are done.
    finished_notes: Vec<String>,
    /// The rest is about the file being read, whose values begin here.
    file_start: usize,
    notes: Vec<String>,
    tallies: Vec<Tally>,
}

impl Collector {
    pub(crate) fn flat() -> Self {
        Self::default()
    }

    pub(crate) fn by_row() -> Self {
        Self { row_ends: Some(Vec::new()), ..Self::default() }
    }

    pub(crate) fn is_by_row(&self) -> bool {
        self.row_ends.is_some()
    }

    /// Those of the file being read.
    pub(crate) fn values(&self) -> &[f64] {
        &self.values[self.file_start..]
    }

    /// Makes room for exactly `more` values, if the limit and the memory allow.
    pub(crate) fn reserve(&mut self, more: u64) -> Result<(), InputError> {
        let total = more.saturating_add(self.values.len() as u64);
        if total > MAX_VALUES {
            return Err(InputError::new(format!(
                "it holds more than the limit of {MAX_VALUES} numbers"
            )));
        }
        self.values
            .try_reserve_exact(usize::try_from(more).unwrap_or(usize::MAX))
            .map_err(|_| InputError::new(format!("there is not enough memory for {total} numbers")))
    }

    pub(crate) fn push(&mut self, value: f64) -> Result<(), InputError> {
        let length = self.values.len() as u64;
        if self.values.len() == self.values.capacity() {
            self.reserve((length / 4 + 1024).min(MAX_VALUES.saturating_sub(length)).max(1))?;
        }
        self.values.push(value);
        Ok(())
    }

    /// Appends `count` places, for the caller to fill in any order.
    pub(crate) fn extend(&mut self, count: u64) -> Result<&mut [f64], InputError> {
        self.reserve(count)?;
        let start = self.values.len();
        self.values.resize(start + count as usize, 0.0);
        Ok(&mut self.values[start..])
    }

    pub(crate) fn truncate(&mut self, length: usize) {
        self.values.truncate(self.file_start + length);
    }

    pub(crate) fn end_row(&mut self) {
        if let Some(ends) = &mut self.row_ends {
            ends.push(self.values.len());
        }
    }

    /// Cuts the last `count` values into rows of one length, which is not 0.
    pub(crate) fn end_rows(&mut self, count: usize, length: usize) {
        if let Some(ends) = &mut self.row_ends {
            let start = self.values.len() - count;
            ends.extend((start + length..=self.values.len()).step_by(length));
        }
    }

    pub(crate) fn note(&mut self, note: String) {
        if self.notes.last() != Some(&note) {
            self.notes.push(note);
        }
    }

    pub(crate) fn mark_gaps(&mut self) {
        self.has_gaps = true;
    }

    pub(crate) fn count(&mut self, event: Event, count: u64, line: Option<u64>) {
        self.has_gaps |= count > 0 && matches!(event, Event::EmptyCell | Event::Missing);
        match self.tallies.iter_mut().find(|tally| tally.event == event) {
            Some(tally) => tally.count += count,
            None if count > 0 => self.tallies.push(Tally { event, count, first_line: line }),
            None => {}
        }
    }

    /// Removes the NaNs of the file being read.
    pub(crate) fn drop_nans(&mut self) {
        let (start, length) = (self.file_start, self.values.len());
        if let Some(ends) = &mut self.row_ends {
            let (mut from, mut dropped) = (start, 0);
            for end in ends.iter_mut().filter(|end| **end > start) {
                dropped += self.values[from..*end].iter().filter(|value| value.is_nan()).count();
                (from, *end) = (*end, *end - dropped);
            }
        }
        let dropped = self.values.extract_if(start..length, |value| value.is_nan()).count();
        self.count(Event::Missing, dropped as u64, None);
    }

    pub(crate) fn finish_file(&mut self, source: &impl Display) {
        let tallies = self.tallies.drain(..).map(|tally| {
            let what = tally.event.describe(tally.count);
            match tally.first_line {
                Some(line) if tally.count == 1 => format!("{what} (line {line})"),
                Some(line) => format!("{what} (the first on line {line})"),
                None => what,
            }
        });
        let notes = self.notes.drain(..).chain(tallies);
        self.finished_notes.extend(notes.map(|note| format!("{source}: {note}")));
        self.file_start = self.values.len();
    }

    pub(crate) fn into_numbers(mut self) -> Numbers {
        self.values.shrink_to_fit();
        Numbers { values: self.values, notes: self.finished_notes, has_gaps: self.has_gaps }
    }

    pub(crate) fn into_rows(mut self) -> Rows {
        let ends = self.row_ends.take().unwrap_or_default();
        let Numbers { values, notes, has_gaps } = self.into_numbers();
        Rows { values, ends, notes, has_gaps }
    }
}

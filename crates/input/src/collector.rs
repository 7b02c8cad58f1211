//! Where every reader puts its numbers, and what it has to say about them.

use crate::error::counted;
use crate::number::Loss;
use crate::{InputError, Source};

/// The most numbers that are read from one file. They take 8 bytes each.
pub const MAX_VALUES: u64 = 4_000_000_000;

/// The numbers of a file.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Numbers {
    /// In the file's order, or an array's index order. Never empty.
    pub values: Vec<f64>,
    /// What was left out, chosen or rounded, as lines to show the user.
    pub notes: Vec<String>,
}

/// The numbers of a file, row by row.
#[derive(Clone, Debug, PartialEq)]
pub struct Rows {
    values: Vec<f64>,
    ends: Vec<usize>,
    /// What was left out, chosen or rounded, as lines to show the user.
    pub notes: Vec<String>,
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

    pub(crate) fn values(&self) -> &[f64] {
        &self.values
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
        self.values.truncate(length);
    }

    pub(crate) fn end_row(&mut self) {
        if let Some(ends) = &mut self.row_ends {
            ends.push(self.values.len());
        }
    }

    /// Cuts the values since `start` into rows of one length, which is not 0.
    pub(crate) fn end_rows(&mut self, start: usize, length: usize) {
        if let Some(ends) = &mut self.row_ends {
            ends.extend((start + length..=self.values.len()).step_by(length));
        }
    }

    pub(crate) fn note(&mut self, note: String) {
        self.notes.push(note);
    }

    pub(crate) fn count(&mut self, event: Event, count: u64, line: Option<u64>) {
        match self.tallies.iter_mut().find(|tally| tally.event == event) {
            Some(tally) => tally.count += count,
            None if count > 0 => self.tallies.push(Tally { event, count, first_line: line }),
            None => {}
        }
    }

    pub(crate) fn into_numbers(mut self, source: &Source) -> Numbers {
        self.values.shrink_to_fit();
        Numbers { notes: self.all_notes(source), values: self.values }
    }

    pub(crate) fn into_rows(mut self, source: &Source) -> Rows {
        let ends = self.row_ends.take().unwrap_or_default();
        let Numbers { values, notes } = self.into_numbers(source);
        Rows { values, ends, notes }
    }

    fn all_notes(&self, source: &Source) -> Vec<String> {
        let tallies = self.tallies.iter().map(|tally| {
            let what = tally.event.describe(tally.count);
            match tally.first_line {
                Some(line) if tally.count == 1 => format!("{what} (line {line})"),
                Some(line) => format!("{what} (the first on line {line})"),
                None => what,
            }
        });
        self.notes.iter().cloned().chain(tallies).map(|note| format!("{source}: {note}")).collect()
    }
}

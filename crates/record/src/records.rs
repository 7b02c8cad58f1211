//! Records in memory.

use std::ops::Range;

use crate::{CellColumns, Entry, Failure, Field, Kind, Results, RowNames, Trial};
use crate::{Verdict, VerdictBuilder};

/// A record for each trial of some work, and the trials that gave none. Each method that returns a
/// list has an element for each record.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Records {
    #[doc(hidden)]
    pub cells: Vec<CellColumns>,
    /// The trials that have no record, because a plugin failed or the exact sum was out of reach.
    pub failures: Vec<Failure>,
}

impl Records {
    /// The number of records.
    pub fn len(&self) -> usize {
        self.cells.iter().map(|cell| cell.columns.len()).sum()
    }

    /// Whether there are no records.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The results.
    pub fn computed(&self) -> Vec<f64> {
        self.numbers("computed").expect("it is a field")
    }

    /// The exact sums of the terms, each rounded once to binary64.
    pub fn exact(&self) -> Vec<f64> {
        self.numbers("exact").expect("it is a field")
    }

    /// The results minus the exact sums.
    pub fn error(&self) -> Vec<f64> {
        self.numbers("error").expect("it is a field")
    }

    /// The field of this name, such as `bound_worst_case`, with NaN for a null. `None` unless there
    /// is such a field and it is a number.
    pub fn numbers(&self, name: &str) -> Option<Vec<f64>> {
        let field = Field::named(name).filter(|field| field.kind() != Kind::Text)?;
        let number = |it: Entry| field.float(&it).or(field.integer(&it).map(|count| count as f64));
        Some(self.entries().map(|entry| number(entry).unwrap_or(f64::NAN)).collect())
    }

    /// The field of this name, such as `strategy`, with an empty text for a null. `None` unless
    /// there is such a field and it is text.
    pub fn texts(&self, name: &str) -> Option<Vec<String>> {
        let field = Field::named(name).filter(|field| field.kind() == Kind::Text)?;
        Some(self.entries().map(|entry| field.text(&entry).unwrap_or_default().into()).collect())
    }

    /// Each record's trial, with its bounds.
    pub fn trials(&self) -> impl Iterator<Item = Trial> {
        self.entries().map(|entry| entry.trial())
    }

    /// Compares every trial with every bound that covers it.
    pub fn verdict(&self) -> Verdict {
        let mut verdict = VerdictBuilder::default();
        // Rows have random bits of their own, so the trials of all rows are judged together.
        self.cells.iter().for_each(|cell| verdict.tally(cell));
        verdict.finish()
    }

    /// Every record in order.
    #[doc(hidden)]
    pub fn entries(&self) -> impl Iterator<Item = Entry<'_>> {
        // The rows of a lone cell are in order already.
        let (lone, several) = match &self.cells[..] {
            [cell] => (Some((cell, 0..cell.columns.len())), None),
            _ => (None, Some(self.stretches())),
        };
        let stretches = lone.into_iter().chain(several.into_iter().flatten());
        stretches.flat_map(|(cell, places)| cell.entries(places))
    }

    /// The cells in order, with one for each row where there are rows.
    #[doc(hidden)]
    pub fn split_rows(&self) -> impl Iterator<Item = CellColumns> {
        self.stretches().map(|(cell, places)| cell.row_at(places))
    }

    /// The trials of each row in each cell: row by row, and within a row cell by cell. A cell
    /// without rows counts as one row.
    fn stretches(&self) -> impl Iterator<Item = (&CellColumns, Range<usize>)> {
        let row_at = |cell: &CellColumns, at: usize| {
            let row = |rows: &RowNames| rows.row_of(cell.columns.index(at));
            (at < cell.columns.len()).then(|| cell.rows.as_ref().map_or(0, row))
        };
        let mut starts = vec![0; self.cells.len()];
        let mut row = 0;
        let mut next_cell = 0;
        std::iter::from_fn(move || {
            loop {
                if next_cell == self.cells.len() {
                    let rows =
                        self.cells.iter().zip(&starts).filter_map(|(it, &at)| row_at(it, at));
                    row = rows.min()?;
                    next_cell = 0;
                }
                let cell = &self.cells[next_cell];
                let start = starts[next_cell];
                let len = (start..).take_while(|&at| row_at(cell, at) == Some(row)).count();
                starts[next_cell] += len;
                next_cell += 1;
                if len > 0 {
                    return Some((cell, start..start + len));
                }
            }
        })
    }
}

impl From<Results> for Records {
    fn from(Results { cells, failures }: Results) -> Self {
        Self { cells: cells.iter().map(CellColumns::from).collect(), failures }
    }
}

impl From<Records> for Results {
    fn from(records: Records) -> Self {
        let cells = match records.cells.iter().any(|cell| cell.rows.is_some()) {
            true => records.split_rows().map(|cell| cell.to_cell()).collect(),
            false => records.cells.into_iter().map(|cell| cell.to_cell()).collect(),
        };
        Self { cells, failures: records.failures }
    }
}

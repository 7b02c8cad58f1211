//! A cell's records as columns, and one record among them.

use std::borrow::Cow;
use std::ops::Range;
use std::panic::UnwindSafe;
use std::sync::{Arc, LazyLock};

use sumbench_bounds::hallman::DataModel;

use crate::{Cell, CellKey, Columns, Conditions, Fact, Failure, Trial};

/// Some or all trials of one cell, in order of index. Unlike a [`Cell`], it holds every fact.
#[derive(Clone, Debug)]
pub struct CellColumns {
    /// Which cell this is.
    pub key: CellKey,
    /// What its trials have in common.
    pub conditions: Conditions,
    /// Its trials.
    pub columns: Columns,
    /// Set if the cell holds the trials of many rows that were summed side by side.
    pub rows: Option<RowNames>,
    /// Takes the place of the `data_id` in `conditions`, which is then empty.
    pub lazy_data_id: Option<LazyText>,
}

/// A text that is made when it is first read, such as the hash of an array. Clones share the work.
#[derive(Clone, Debug)]
pub struct LazyText(Arc<LazyLock<String, MakeText>>);

type MakeText = Box<dyn FnOnce() -> String + Send + UnwindSafe>;

impl LazyText {
    /// All that `make` holds is freed once it has run.
    pub fn new(make: impl FnOnce() -> String + Send + UnwindSafe + 'static) -> Self {
        Self(Arc::new(LazyLock::new(Box::new(make))))
    }

    /// The text.
    pub fn get(&self) -> &str {
        &self.0
    }
}

/// How to tell the rows of a cell apart. Index `r * trials + t` is trial t of row `first + r`.
#[derive(Clone, Debug)]
pub struct RowNames {
    /// The trials of each row.
    pub trials: u64,
    /// The number of the first row.
    pub first: u64,
    /// The prefix and the suffix of a row's number in the name of its data.
    pub around: [String; 2],
}

impl RowNames {
    /// The number of the row that has this index.
    pub fn row_of(&self, index: u64) -> u64 {
        self.first + index / self.trials
    }

    /// The name of that row's data.
    pub fn data_of(&self, index: u64) -> String {
        format!("{}{}{}", self.around[0], self.row_of(index), self.around[1])
    }
}

impl CellColumns {
    /// The trials of one sum.
    pub fn new(key: CellKey, conditions: Conditions, columns: Columns) -> Self {
        Self { key, conditions, columns, rows: None, lazy_data_id: None }
    }

    /// The records at these places.
    pub fn entries(&self, places: Range<usize>) -> impl Iterator<Item = Entry<'_>> {
        places.map(move |at| Entry { cell: self, at })
    }

    /// The facts that a [`Cell`] has fields for.
    pub fn to_cell(&self) -> Cell {
        let trials = (0..self.columns.len()).map(|at| self.columns.trial(at)).collect();
        let conditions = Conditions { data_id: self.data_id().into(), ..self.conditions };
        Cell { key: self.key.clone(), conditions, trials }
    }

    /// What identifies the data. Read this, and not the field of `conditions`.
    pub fn data_id(&self) -> &str {
        self.lazy_data_id.as_ref().map_or(&self.conditions.data_id, LazyText::get)
    }

    /// Takes out each trial for whose index `message_of` gives a message, and returns those trials
    /// as failures.
    pub fn remove_failed<'a>(
        &mut self,
        message_of: impl Fn(u64) -> Option<&'a str>,
    ) -> Vec<Failure> {
        let columns = &self.columns;
        let mut failures: Vec<Failure> = Vec::new();
        for index in (0..columns.len()).map(|at| columns.index(at)) {
            let Some(message) = message_of(index) else { continue };
            match failures.last_mut() {
                Some(last) if last.trials.end == index && last.message == message => {
                    last.trials.end += 1;
                }
                _ => failures.push(Failure {
                    key: self.key.clone(),
                    trials: index..index + 1,
                    message: message.to_owned(),
                }),
            }
        }
        if !failures.is_empty() {
            let kept = (0..columns.len()).filter(|&at| message_of(columns.index(at)).is_none());
            self.columns = columns.select(kept.map(|at| at..at + 1));
        }
        failures
    }

    /// The trials at `places`, which must be of one row, as a cell with that row's data name and
    /// trial indices.
    pub(crate) fn row_at(&self, places: Range<usize>) -> Self {
        let first = Entry { cell: self, at: places.start };
        let mut columns = self.columns.select([places]);
        columns.fill(Fact::INDEX, |at| Entry { at: first.at + at, ..first }.word(Fact::INDEX));
        let key = CellKey { data: first.data().into(), ..self.key.clone() };
        Self::new(key, Conditions { data_id: first.data_id().into(), ..self.conditions }, columns)
    }
}

impl From<&Cell> for CellColumns {
    fn from(Cell { key, conditions, trials }: &Cell) -> Self {
        Self::new(key.clone(), conditions.clone(), Columns::of(trials))
    }
}

/// One record. It serialises as a line of `export --json`.
#[derive(Clone, Copy, Debug)]
pub struct Entry<'a> {
    pub(crate) cell: &'a CellColumns,
    at: usize,
}

impl<'a> Entry<'a> {
    /// The facts that a [`Trial`] has fields for.
    pub fn trial(&self) -> Trial {
        let index = self.word(Fact::INDEX).unwrap_or_default();
        Trial { index, ..self.cell.columns.trial(self.at) }
    }

    #[inline]
    pub(crate) fn word(&self, fact: Fact) -> Option<u64> {
        let word = self.cell.columns.word(fact, self.at)?;
        let rows = self.cell.rows.as_ref().filter(|_| fact == Fact::INDEX);
        Some(rows.map_or(word, |rows| word % rows.trials))
    }

    pub(crate) fn data(&self) -> Cow<'a, str> {
        let CellColumns { key, columns, rows, .. } = self.cell;
        rows.as_ref().map_or((&key.data).into(), |it| it.data_of(columns.index(self.at)).into())
    }

    pub(crate) fn data_id(&self) -> Cow<'a, str> {
        let CellColumns { columns, rows, .. } = self.cell;
        let data_id = self.cell.data_id();
        let of_row = |it: &RowNames| format!("{data_id},row={}", it.row_of(columns.index(self.at)));
        rows.as_ref().map_or(data_id.into(), |rows| of_row(rows).into())
    }

    pub(crate) fn data_model(&self) -> Option<DataModel> {
        self.cell.conditions.data_model
    }
}

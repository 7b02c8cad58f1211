//! A cell's key, conditions and range of rows in a stored run.

use std::ops::Range;

use sumbench_record::{Cell, CellColumns, CellKey, Columns, Conditions, Trial};

/// A cell of a stored run, without its trials. A [`RecordReader`](crate::RecordReader) reads the
/// trials.
#[derive(Clone, Debug, PartialEq)]
pub struct StoredCell {
    /// Which cell this is.
    pub key: CellKey,
    /// What its trials have in common.
    pub conditions: Conditions,
    pub(crate) rows: Range<u64>,
}

impl StoredCell {
    /// The cell's rows in the run's records: one for each trial, in order of index. Never empty.
    pub fn rows(&self) -> Range<u64> {
        self.rows.clone()
    }

    /// The number of its trials.
    pub fn trials(&self) -> u64 {
        self.rows.end - self.rows.start
    }

    /// The cell with some or all of its trials.
    pub fn with_trials(&self, trials: Vec<Trial>) -> Cell {
        Cell { key: self.key.clone(), conditions: self.conditions.clone(), trials }
    }

    /// The cell, with the trials at offsets `places` in a row group.
    pub(crate) fn part_of(&self, group: &Columns, places: Range<usize>) -> CellColumns {
        CellColumns::new(self.key.clone(), self.conditions.clone(), group.select([places]))
    }
}

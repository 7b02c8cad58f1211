//! Chosen cells of a run, read one at a time.

use std::cmp::Ordering;
use std::collections::HashMap;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use sumbench_store::{Combination, Digest, RecordReader, Run, StoreError, StoredCell};

/// Stands for a combination and n, in a fiftieth of the memory.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct SeriesId(u64);

impl SeriesId {
    pub fn of(combination: &Combination, n: u64) -> Self {
        Self(BuildHasherDefault::<DefaultHasher>::new().hash_one((combination, n)))
    }
}

/// Where the trials of some series are in a run's records.
pub struct Cells {
    reader: RecordReader,
    pub by_series: HashMap<SeriesId, StoredCell>,
}

/// One trial as two runs have it.
pub struct TrialPair {
    pub index: u64,
    pub old_error: f64,
    pub new_error: f64,
    pub is_changed: bool,
}

/// Which of two runs could not be read.
pub enum Unreadable {
    Old(StoreError),
    New(StoreError),
}

impl From<Unreadable> for StoreError {
    fn from((Unreadable::Old(error) | Unreadable::New(error)): Unreadable) -> Self {
        error
    }
}

impl Cells {
    /// Of a cell that two suites share, it takes the one with more trials.
    pub fn read(run: &Run, is_wanted: impl Fn(SeriesId) -> bool) -> Result<Self, StoreError> {
        let reader = run.reader()?;
        let mut by_series: HashMap<SeriesId, StoredCell> = HashMap::new();
        for cell in reader.cells()? {
            let id = SeriesId::of(&Combination::of_stored(&cell), cell.key.n);
            if is_wanted(id) && by_series.get(&id).is_none_or(|kept| kept.trials() < cell.trials())
            {
                by_series.insert(id, cell);
            }
        }
        Ok(Self { reader, by_series })
    }

    /// The series of each combination in order of n. The combinations are in the order of the
    /// file, in which they are quickest to read.
    pub fn by_combination(&self) -> Vec<Vec<SeriesId>> {
        let mut all: HashMap<SeriesId, Vec<SeriesId>> = HashMap::new();
        for (&id, cell) in &self.by_series {
            all.entry(SeriesId::of(&Combination::of_stored(cell), 0)).or_default().push(id);
        }
        let mut all: Vec<_> = all.into_values().collect();
        all.iter_mut().for_each(|sizes| sizes.sort_by_key(|id| self.by_series[id].key.n));
        all.sort_by_cached_key(|sizes| self.by_series[&sizes[0]].rows().start);
        all
    }

    /// The trials of a series that both these cells and the `old` ones have.
    pub fn paired_with(
        &mut self,
        old: &mut Self,
        id: SeriesId,
    ) -> Result<Vec<TrialPair>, Unreadable> {
        let mut pairs = Vec::new();
        let Some((before, after)) = old.by_series.get(&id).zip(self.by_series.get(&id)) else {
            return Ok(pairs);
        };
        let (mut before, mut after) = (old.reader.trials(before), self.reader.trials(after));
        let mut next_old = || before.next().transpose().map_err(Unreadable::Old);
        let mut next_new = || after.next().transpose().map_err(Unreadable::New);
        let (mut old_trial, mut new_trial) = (next_old()?, next_new()?);
        while let (Some(old), Some(new)) = (&old_trial, &new_trial) {
            match old.index.cmp(&new.index) {
                Ordering::Less => old_trial = next_old()?,
                Ordering::Greater => new_trial = next_new()?,
                Ordering::Equal => {
                    pairs.push(TrialPair {
                        index: new.index,
                        old_error: old.error,
                        new_error: new.error,
                        is_changed: Digest::words(old) != Digest::words(new),
                    });
                    (old_trial, new_trial) = (next_old()?, next_new()?);
                }
            }
        }
        Ok(pairs)
    }
}

//! The finished jobs of an unfinished run.
//!
//! Each job is appended as a length, a checksum and its bytes, so an entry that a kill or a full
//! disk cut short is recognised and dropped. Only the build that wrote a journal reads it: the
//! encoding is no part of the stored format.

use std::fs::{File, TryLockError};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use sumbench_bounds::hallman::DataModel;
use sumbench_bounds::{Bound, BoundId, Status};
use sumbench_record::{Cell, CellKey, Conditions, Failure, Results, Trial, Void};

use crate::{Digest, StoreError, disk};

const CHECKSUM_BYTES: usize = 16;

/// An open journal, locked against other writers.
#[derive(Debug)]
pub struct Journal {
    file: File,
    path: PathBuf,
    /// The length of the whole entries.
    length: u64,
}

impl Journal {
    /// `None` if a live process has this journal.
    pub fn claim(path: &Path) -> Result<Option<Self>, StoreError> {
        let file = disk::open_for_locking(path)?;
        match file.try_lock() {
            Ok(()) => Ok(Some(Self { file, path: path.into(), length: 0 })),
            Err(TryLockError::WouldBlock) => Ok(None),
            Err(TryLockError::Error(error)) => Err(StoreError::writing(path)(error)),
        }
    }

    /// Reads the whole entries, and cuts off whatever follows them.
    pub fn recover(&mut self) -> Result<Vec<Results>, StoreError> {
        let mut bytes = Vec::new();
        self.file.read_to_end(&mut bytes).map_err(StoreError::reading(&self.path))?;
        let (mut jobs, mut rest) = (Vec::new(), bytes.as_slice());
        while let Some((job, after)) = next_entry(rest) {
            jobs.push(job);
            rest = after;
        }
        self.length = (bytes.len() - rest.len()) as u64;
        self.file.set_len(self.length).map_err(StoreError::writing(&self.path))?;
        Ok(jobs)
    }

    /// Hands the entry to the system, so that it outlives this process.
    pub fn append(&mut self, job: &Results) -> Result<(), StoreError> {
        let written =
            entry(job).and_then(|entry| self.file.write_all(&entry).map(|()| entry.len()));
        match written {
            Ok(length) => self.length += length as u64,
            // A torn entry would hide any that follow.
            Err(_) => drop(self.file.set_len(self.length)),
        }
        written.map(drop).map_err(StoreError::writing(&self.path))
    }
}

fn entry(results: &Results) -> io::Result<Vec<u8>> {
    let cells: Vec<PackedCell> = results.cells.iter().map(PackedCell::of).collect();
    let body = postcard::to_allocvec(&(cells, &results.failures));
    let body = body.map_err(|error| io::Error::other(error.to_string()))?;
    let length = (body.len() as u64).to_le_bytes();
    Ok([&length, Digest::of(&body).to_string().as_bytes(), &body].concat())
}

fn next_entry(bytes: &[u8]) -> Option<(Results, &[u8])> {
    let (length, bytes) = bytes.split_first_chunk()?;
    let (checksum, bytes) = bytes.split_at_checked(CHECKSUM_BYTES)?;
    let (body, rest) = bytes.split_at_checked(u64::from_le_bytes(*length).try_into().ok()?)?;
    if Digest::of(body).to_string().as_bytes() != checksum {
        return None;
    }
    let (cells, failures): (Vec<PackedCell>, Vec<Failure>) = postcard::from_bytes(body).ok()?;
    let cells = cells.into_iter().map(PackedCell::unpack).collect::<Option<_>>()?;
    Some((Results { cells, failures }, rest))
}

#[derive(Serialize, Deserialize)]
struct PackedCell<'a> {
    key: CellKey,
    seed: u64,
    data_id: &'a str,
    numbers: [f64; 3],
    data_model: Option<[f64; 2]>,
    trials: Vec<PackedTrial<'a>>,
}

impl<'a> PackedCell<'a> {
    fn of(Cell { key, conditions, trials }: &'a Cell) -> Self {
        let &Conditions { seed, delta, ref data_id, u, v, data_model } = conditions;
        Self {
            key: key.clone(),
            seed,
            data_id,
            numbers: [delta, u, v],
            data_model: data_model.map(|DataModel { mean, spread }| [mean, spread]),
            trials: trials.iter().map(PackedTrial::of).collect(),
        }
    }

    fn unpack(self) -> Option<Cell> {
        let Self { key, seed, data_id, numbers: [delta, u, v], data_model, trials } = self;
        let data_model = data_model.map(|[mean, spread]| DataModel { mean, spread });
        Some(Cell {
            key,
            conditions: Conditions { seed, delta, data_id: data_id.into(), u, v, data_model },
            trials: trials.into_iter().map(PackedTrial::unpack).collect::<Option<_>>()?,
        })
    }
}

#[derive(Serialize, Deserialize)]
struct PackedTrial<'a> {
    index: u64,
    numbers: [f64; 4],
    extras: [Option<f64>; 2],
    events: [Option<u64>; 2],
    void: Option<&'a str>,
    bounds: Vec<(&'a str, f64, &'a str)>,
}

impl PackedTrial<'_> {
    fn of(trial: &Trial) -> Self {
        let bound = |bound: &Bound| (bound.id.name(), bound.value, bound.status.name());
        Self {
            index: trial.index,
            numbers: [trial.computed, trial.exact, trial.error, trial.magnitude],
            extras: [trial.node_norm, trial.product],
            events: [trial.stagnated_at, trial.overflowed_at],
            void: trial.void.map(Void::name),
            bounds: trial.bounds.iter().map(bound).collect(),
        }
    }

    fn unpack(self) -> Option<Trial> {
        let [computed, exact, error, magnitude] = self.numbers;
        let [node_norm, product] = self.extras;
        let [stagnated_at, overflowed_at] = self.events;
        let bound = |(id, value, status)| {
            Some(Bound { id: BoundId::from_name(id)?, value, status: Status::from_name(status)? })
        };
        Some(Trial {
            index: self.index,
            computed,
            exact,
            error,
            magnitude,
            node_norm,
            product,
            stagnated_at,
            overflowed_at,
            void: self.void.and_then(Void::from_name),
            bounds: self.bounds.into_iter().map(bound).collect::<Option<_>>()?,
        })
    }
}

//! One finished run, and the files in its folder.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::{fmt, io};

use polars::prelude::DataFrame;
use serde::Serialize;
use sumbench_record::Results;

use crate::manifest::{read_versioned, to_json};
use crate::note::NoteFile;
use crate::{FORMAT_VERSION, Manifest, Note, Plan, StoreError, Sweep};
use crate::{columns, disk, origin, parquet, series};

const MANIFEST: &str = "manifest.json";
const RECORDS: &str = "records.parquet";
const SERIES: &str = "series.json";

/// Runs are numbered from 1 in the order that they finish, whatever the clock says.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
pub struct RunId(pub u32);

impl fmt::Display for RunId {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl FromStr for RunId {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        text.parse().map(Self).map_err(|_| "a run is named by its number, as in 12".into())
    }
}

/// A finished run or shard whose manifest has been read.
#[derive(Clone, Debug)]
pub struct Run {
    id: RunId,
    dir: PathBuf,
    manifest: Manifest,
}

/// A run's records in both their forms. The frame's rows are the results' trials, in order.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Records {
    /// By cell, in the order of [`Results::join`].
    pub results: Results,
    /// One row for each trial, with the columns of the Parquet file.
    pub frame: DataFrame,
}

impl Run {
    pub(crate) fn open(id: RunId, dir: PathBuf) -> Result<Self, StoreError> {
        Ok(Self { id, manifest: read_versioned(&dir.join(MANIFEST))?, dir })
    }

    /// Writes a run's files into `dir`, which no reader looks at yet.
    pub(crate) fn stage(dir: &Path, plan: Plan, results: &Results) -> Result<(), StoreError> {
        let records = parquet::encode(&results.cells)
            .map_err(|error| StoreError::writing(&dir.join(RECORDS))(io::Error::other(error)))?;
        let sweeps = series::sweeps(&results.cells);
        let sweeps = serde_json::to_vec(&sweeps).expect("sweeps have string keys");
        disk::create_dir(dir)?;
        let mut files = BTreeMap::new();
        for (name, bytes) in [(RECORDS, records), (SERIES, sweeps)] {
            disk::write_durably(&dir.join(name), &bytes)?;
            files.insert(name.to_owned(), disk::checksum(&bytes));
        }
        let manifest = Manifest {
            format_version: FORMAT_VERSION,
            time: origin::now(),
            plan,
            records: results.cells.iter().map(|cell| cell.trials.len() as u64).sum(),
            failures: results.failures.clone(),
            files,
        };
        disk::write_durably(&dir.join(MANIFEST), &to_json(&manifest))
    }

    /// The run's number.
    pub fn id(&self) -> RunId {
        self.id
    }

    /// The run's folder.
    pub fn dir(&self) -> &Path {
        &self.dir
    }

    /// What was run, when and by what.
    pub fn manifest(&self) -> &Manifest {
        &self.manifest
    }

    /// Reads every trial.
    pub fn records(&self) -> Result<Records, StoreError> {
        let damaged = |error| StoreError::damaged(&self.dir.join(RECORDS), error);
        let frame = parquet::decode(self.read_checked(RECORDS)?).map_err(damaged)?;
        let cells = columns::cells_of(&frame).map_err(damaged)?;
        Ok(Records { results: Results { cells, failures: self.manifest.failures.clone() }, frame })
    }

    /// Reads every cell in brief, which is far quicker than [`Self::records`].
    pub fn sweeps(&self) -> Result<Vec<Sweep>, StoreError> {
        serde_json::from_slice(&self.read_checked(SERIES)?)
            .map_err(|error| StoreError::damaged(&self.dir.join(SERIES), error))
    }

    /// Holds the run's files to the checksums in its manifest.
    pub fn verify(&self) -> Result<(), StoreError> {
        [RECORDS, SERIES].into_iter().try_for_each(|name| self.read_checked(name).map(drop))
    }

    fn read_checked(&self, name: &str) -> Result<Vec<u8>, StoreError> {
        let path = self.dir.join(name);
        let bytes = disk::read(&path)?;
        if self.manifest.files.get(name) != Some(&disk::checksum(&bytes)) {
            return Err(StoreError::damaged(&path, "its SHA-256 is not the one in the manifest"));
        }
        Ok(bytes)
    }

    /// Reads the notes, oldest first. A damaged one does not hide the others.
    pub fn notes(&self) -> Vec<Result<Note, StoreError>> {
        let read = |number| read_versioned(&self.note_path(number)).map(|file: NoteFile| file.note);
        match self.note_numbers() {
            Ok(numbers) => numbers.into_iter().map(read).collect(),
            Err(error) => vec![Err(error)],
        }
    }

    /// Adds a note, and leaves the run's other files as they are.
    pub fn add_note(&self, note: Note) -> Result<(), StoreError> {
        let _lock = disk::lock_store(self.dir.ancestors().nth(2).unwrap_or(&self.dir))?;
        let number = self.note_numbers()?.last().map_or(1, |last| last.saturating_add(1));
        let staged = self.dir.join(".note");
        disk::write_durably(&staged, &to_json(&NoteFile { format_version: FORMAT_VERSION, note }))?;
        disk::publish(&staged, &self.note_path(number))
    }

    fn note_path(&self, number: u32) -> PathBuf {
        self.dir.join(format!("note-{number}.json"))
    }

    fn note_numbers(&self) -> Result<Vec<u32>, StoreError> {
        let number = |name: &str| name.strip_prefix("note-")?.strip_suffix(".json")?.parse().ok();
        let names = disk::names_in(&self.dir)?;
        let mut numbers: Vec<u32> = names.iter().filter_map(|n| number(n.to_str()?)).collect();
        numbers.sort_unstable();
        Ok(numbers)
    }
}

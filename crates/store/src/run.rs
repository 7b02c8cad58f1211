//! One finished run, and the files in its folder.

use std::fs::File;
use std::path::{Path, PathBuf};

use polars_core::prelude::DataFrame;
use sumbench_record::{Closeness, Results, Verdict, VerdictBuilder};

use crate::manifest::{read_versioned, to_json};
use crate::note::NoteFile;
use crate::{FORMAT_VERSION, Manifest, Note, RecordReader, RunId, StoreError, Sweep, disk};

pub(crate) const MANIFEST: &str = "manifest.json";
pub(crate) const RECORDS: &str = "records.parquet";
pub(crate) const SERIES: &str = "series.json";

/// A finished run or shard whose manifest has been read.
#[derive(Clone, Debug)]
pub struct Run {
    id: RunId,
    dir: PathBuf,
    manifest: Manifest,
    /// The largest ratios of error to bound, cached if this process wrote the records.
    pub(crate) closeness: Option<Closeness>,
}

/// A run's records, as cells and as a data frame. The frame's rows are the results' trials, in
/// order.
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
        Ok(Self { id, manifest: read_versioned(&dir.join(MANIFEST))?, dir, closeness: None })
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

    /// Opens the records, to be read a part at a time.
    pub fn reader(&self) -> Result<RecordReader, StoreError> {
        RecordReader::new(self.open_checked(RECORDS)?, self.dir.join(RECORDS))
    }

    /// Compares every trial with every bound that covers it.
    pub fn verdict(&self) -> Result<Verdict, StoreError> {
        Ok(self.judge()?.finish())
    }

    /// How close the errors came to their proved bounds.
    pub fn closeness(&self) -> Result<Closeness, StoreError> {
        self.closeness.map_or_else(|| Ok(self.judge()?.closeness()), Ok)
    }

    fn judge(&self) -> Result<VerdictBuilder, StoreError> {
        let mut verdict = VerdictBuilder::default();
        for piece in self.reader()?.into_columns() {
            verdict.add_columns(&piece?);
        }
        Ok(verdict)
    }

    /// Reads every trial into memory, at nearly 1 kB each. [`Self::reader`] suits a run of any size.
    pub fn records(&self) -> Result<Records, StoreError> {
        Ok(Records { frame: self.reader()?.frame()?, results: self.results()? })
    }

    /// Reads every record into memory, as columns.
    #[doc(hidden)]
    pub fn columns(&self) -> Result<sumbench_record::Records, StoreError> {
        let mut records = sumbench_record::Records::default();
        records.cells = self.reader()?.into_columns().collect::<Result<_, _>>()?;
        records.failures.clone_from(&self.manifest.failures);
        Ok(records)
    }

    pub(crate) fn results(&self) -> Result<Results, StoreError> {
        let cells = self.reader()?.into_pieces().collect::<Result<_, _>>()?;
        Ok(Results::join([Results { cells, failures: self.manifest.failures.clone() }]))
    }

    /// Reads the summary of every cell, which is far quicker than reading its trials.
    pub fn sweeps(&self) -> Result<Vec<Sweep>, StoreError> {
        let path = self.dir.join(SERIES);
        let json = disk::read(&path)?;
        self.check(SERIES, &disk::checksum(&json))?;
        serde_json::from_slice(&json).map_err(|error| StoreError::damaged(&path, error))
    }

    /// Checks the run's files against the checksums in its manifest.
    pub fn verify(&self) -> Result<(), StoreError> {
        [RECORDS, SERIES].into_iter().try_for_each(|name| self.open_checked(name).map(drop))
    }

    fn open_checked(&self, name: &str) -> Result<File, StoreError> {
        let path = self.dir.join(name);
        let file = File::open(&path).map_err(StoreError::reading(&path))?;
        self.check(name, &disk::checksum_of_file(&file).map_err(StoreError::reading(&path))?)?;
        Ok(file)
    }

    fn check(&self, name: &str, checksum: &str) -> Result<(), StoreError> {
        if self.manifest.files.get(name).is_none_or(|expected| expected != checksum) {
            let cause = "its SHA-256 is not the one in the manifest";
            return Err(StoreError::damaged(&self.dir.join(name), cause));
        }
        Ok(())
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

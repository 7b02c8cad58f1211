//! A small file that stands for a run's records, to be kept under version control.
//!
//! It has one JSON line for each combination, so that a diff shows which results changed.

use std::collections::BTreeMap;
use std::path::Path;
use std::{fmt, fs};

use serde::{Deserialize, Serialize};
use sumbench_record::{Cell, Record};
use sumbench_store::{Digest, SizeSummary, StoreError};

use crate::Direction;
use crate::paired::contrast;

/// A digest of every field of every record, by combination.
#[derive(Clone, Debug, PartialEq)]
pub struct Baseline {
    lines: BTreeMap<String, Line>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Line {
    combination: String,
    digest: Digest,
    /// At the largest size; `None` if not finite.
    mean_error: Option<f64>,
}

/// How one combination departs from a baseline. It displays as a sentence.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Departure {
    combination: String,
    old: Option<f64>,
    new: Option<f64>,
}

impl Baseline {
    /// Of cells in the order that a run has them.
    pub fn of(cells: &[Cell]) -> Self {
        let mut sweeps: BTreeMap<String, Vec<&Cell>> = BTreeMap::new();
        for cell @ Cell { key, .. } in cells {
            let names = [&key.strategy, &key.format, &key.rounding, &key.data].map(String::as_str);
            sweeps.entry(format!("{}: {}", key.suite, names.join(", "))).or_default().push(cell);
        }
        let line = |(combination, cells): (String, Vec<&Cell>)| {
            let mut json = Vec::new();
            for cell in &cells {
                for trial in &cell.trials {
                    serde_json::to_writer(&mut json, &Record { cell, trial })
                        .expect("records have string keys");
                }
            }
            let mean_error = cells.last().and_then(|cell| SizeSummary::of(cell).mean_error);
            (combination.clone(), Line { combination, digest: Digest::of(&json), mean_error })
        };
        Self { lines: sweeps.into_iter().map(line).collect() }
    }

    /// Reads a file that [`Self::write`] made.
    pub fn read(path: &Path) -> Result<Self, StoreError> {
        let json = fs::read(path).map_err(|cause| StoreError::Read { path: path.into(), cause })?;
        let lines = serde_json::Deserializer::from_slice(&json).into_iter();
        let lines = lines.map(|line| line.map(|line: Line| (line.combination.clone(), line)));
        match lines.collect() {
            Ok(lines) => Ok(Self { lines }),
            Err(error) => Err(StoreError::Damaged { path: path.into(), cause: error.to_string() }),
        }
    }

    /// Writes the file. One that is cut short fails every later check.
    pub fn write(&self, path: &Path) -> Result<(), StoreError> {
        let json = |line| serde_json::to_string(line).expect("lines have string keys") + "\n";
        fs::write(path, self.lines.values().map(json).collect::<String>())
            .map_err(|cause| StoreError::Write { path: path.into(), cause })
    }

    /// The number of combinations.
    pub fn combinations(&self) -> usize {
        self.lines.len()
    }

    /// The combinations of `run` that differ from this baseline, and those that only one has.
    pub fn departures(&self, run: &Self) -> Vec<Departure> {
        let added = run.lines.keys().filter(|&name| !self.lines.contains_key(name));
        let departures = self.lines.keys().chain(added).filter_map(|name| {
            let (old, new) = (self.lines.get(name), run.lines.get(name));
            let digest = |line: Option<&Line>| line.map(|line| line.digest);
            let error = |line: &Line| line.mean_error.unwrap_or(f64::INFINITY);
            (digest(old) != digest(new)).then(|| Departure {
                combination: name.clone(),
                old: old.map(error),
                new: new.map(error),
            })
        });
        departures.collect()
    }
}

impl fmt::Display for Departure {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}: ", self.combination)?;
        let (old, new) = match (self.old, self.new) {
            (None, _) => return write!(f, "not in the baseline"),
            (_, None) => return write!(f, "not in this run"),
            (Some(old), Some(new)) => (old, new),
        };
        let words = match Direction::of(contrast(old, new)) {
            Direction::Better => "better",
            Direction::Level => {
                return write!(f, "changed, with the same mean error at the largest n");
            }
            Direction::Worse => "worse",
        };
        write!(f, "{words}; the mean error at the largest n went from {old:.3e} to {new:.3e}")
    }
}

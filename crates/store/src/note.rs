//! What is added to a run after it has finished.

use serde::{Deserialize, Serialize};

use crate::origin;

/// Something said about a finished run. Each note is a file of its own beside the records.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Note {
    /// The run's build was timed.
    Timings(Timings),
    /// The run's results and times are the new standard.
    Accepted(Acceptance),
}

/// One sitting of time measurements.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Timings {
    /// When, in UTC.
    pub time: String,
    /// On which kind of CPU.
    pub cpu: String,
    /// What was measured.
    pub timings: Vec<Timing>,
}

impl Timings {
    /// Measurements just made on this machine.
    pub fn new(timings: Vec<Timing>) -> Self {
        Self { time: origin::now(), cpu: origin::cpu_kind(), timings }
    }
}

/// The time of one benchmark, and of the calibration loop that ran beside it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Timing {
    /// What was timed.
    pub name: String,
    /// Per input, or per iteration where the benchmark counts no inputs.
    pub seconds: f64,
    /// The calibration loop's time, likewise.
    pub calibration_seconds: f64,
}

impl Timing {
    /// The name under which summing with these three is timed.
    pub fn name_of(format: &str, rounding: &str, strategy: &str) -> String {
        format!("{strategy}, {format}, {rounding}")
    }
}

/// A deliberate change.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Acceptance {
    /// When it was accepted, in UTC.
    pub time: String,
    /// Why, or nothing.
    pub reason: String,
}

impl Acceptance {
    /// An acceptance as of now.
    pub fn new(reason: &str) -> Self {
        Self { time: origin::now(), reason: reason.into() }
    }
}

/// The contents of a note's file.
#[derive(Serialize, Deserialize)]
pub(crate) struct NoteFile {
    pub format_version: u32,
    #[serde(flatten)]
    pub note: Note,
}

//! What is found out about one run.

use serde::Serialize;
use sumbench_record::Failure;
use sumbench_store::{Commit, Pairing, RunId};

use crate::{Cause, CauseGroup, Change, Pace, TimePoint};

/// How a run compares with the runs before it. It displays as a few lines of plain text.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Judgement {
    /// The run.
    pub run: RunId,
    /// Its commit.
    pub commit: Option<Commit>,
    /// Whether it was accepted, so that its changes and slowdowns are no regressions.
    pub accepted: bool,
    /// The number of its accuracy series.
    pub series: usize,
    /// How many of those start with it.
    pub new_series: usize,
    /// What changed since each series' previous run, regressions first.
    pub changes: Vec<Change>,
    /// Other regressions, against results from further back that still set the standard.
    pub standing_regressions: Vec<Change>,
    /// The trials that gave no result.
    pub failures: Vec<Failure>,
    /// Every benchmark timed for it.
    pub times: Vec<TimeVerdict>,
    /// The benchmarks that gave no time.
    pub timing_failures: Vec<TimingFailure>,
    /// The changes, standing regressions and changed times by cause, the worst first.
    #[serde(skip)]
    pub groups: Vec<CauseGroup>,
    /// The files that could not be read, and the reference builds that were lost.
    pub warnings: Vec<String>,
}

/// One benchmark of a [`Judgement`].
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TimeVerdict {
    /// What was timed.
    pub name: String,
    /// Its time, and how that compares.
    #[serde(flatten)]
    pub point: TimePoint,
    /// Where the time moved: what changed since the last run at the usual pace.
    pub causes: Vec<Cause>,
    #[serde(skip)]
    pub(crate) pairing: Option<Pairing>,
}

/// A benchmark in which a plugin failed, crashed or hung.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TimingFailure {
    /// What was being timed.
    pub name: String,
    /// What went wrong.
    pub message: String,
}

impl Judgement {
    /// Whether a cell or a benchmark failed, or accuracy or time is worse beyond noise and was not
    /// accepted.
    pub fn is_regression(&self) -> bool {
        let worse = self.all_changes().any(Change::is_regression)
            || self.times_at(Pace::Slower).next().is_some();
        !self.failures.is_empty() || !self.timing_failures.is_empty() || worse && !self.accepted
    }

    /// The benchmarks at one pace.
    pub fn times_at(&self, pace: Pace) -> impl Iterator<Item = &TimeVerdict> {
        self.times.iter().filter(move |time| time.point.pace == pace)
    }

    pub(crate) fn all_changes(&self) -> impl Iterator<Item = &Change> {
        self.changes.iter().chain(&self.standing_regressions)
    }
}

impl TimeVerdict {
    /// Its time over that of the reference.
    pub(crate) fn factor(&self) -> f64 {
        self.point.ratio.map_or(1.0, |ratio| ratio.median)
    }
}

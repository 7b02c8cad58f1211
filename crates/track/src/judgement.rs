//! The findings on one run.

use std::collections::BTreeSet;

use serde::Serialize;
use sumbench_record::Failure;
use sumbench_store::{Combination, Commit, Pairing, RunId};

use crate::blame::Culprit;
use crate::cause::Cause;
use crate::change::Change;
use crate::ratio::Pace;
use crate::time::TimePoint;

/// How a run compares with the runs before it. It displays as a few lines of plain text.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Judgement {
    /// The run.
    pub run: RunId,
    /// The run's commit.
    pub commit: Option<Commit>,
    /// Whether the run was accepted, so that its changes and slowdowns are not regressions.
    pub accepted: bool,
    /// Whether this is the store's latest run, and a later run was begun and has died.
    pub later_run_died: bool,
    /// Whether this is the store's latest run, and a later run is still going.
    pub later_run_going: bool,
    /// The number of accuracy series in the run.
    pub series: usize,
    /// The number of those series that no earlier run has.
    pub new_series: usize,
    /// What changed since each series' previous run, regressions first.
    pub changes: Vec<Change>,
    /// Other regressions, against older results that no acceptance has replaced.
    pub standing_regressions: Vec<Change>,
    /// The number of combinations that have changed since the last acceptance, with too few trials
    /// for any test.
    pub too_few_trials: usize,
    /// What the previous run measured and this run does not.
    pub vanished: Vec<Vanished>,
    /// The trials that gave no result.
    pub failures: Vec<Failure>,
    /// Every benchmark that was timed for the run.
    pub times: Vec<TimeVerdict>,
    /// The benchmarks that gave no time.
    pub timing_failures: Vec<TimingFailure>,
    /// The changes, standing regressions and changed times by cause, the worst first.
    #[serde(skip)]
    pub groups: Vec<CauseGroup>,
    /// The files that could not be read, and the reference builds that were lost.
    pub warnings: Vec<String>,
    /// The number of the store's files that could not be read.
    #[serde(skip)]
    pub(crate) unreadable_files: usize,
    /// The number of benchmarks that were timed against a stand-in for their lost reference.
    #[serde(skip)]
    pub(crate) stand_ins: usize,
    /// Whether an earlier run was timed and this run was not.
    #[serde(skip)]
    pub(crate) lacks_times: bool,
}

/// Series of one combination that an earlier run has and the judged run lacks.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Vanished {
    /// What was measured.
    pub combination: Combination,
    /// The suite's name for the data.
    pub data: String,
    /// The earlier run.
    pub last_run: RunId,
    /// The sizes, in ascending order. There is at least one.
    pub sizes: Vec<u64>,
}

/// One benchmark of a [`Judgement`].
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TimeVerdict {
    /// What was timed.
    pub name: String,
    /// The time, and how it compares with the reference.
    #[serde(flatten)]
    pub point: TimePoint,
    /// If the time moved: what differs between the last steady run and the first run that moved.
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

/// The changes of accuracy and time that have one cause.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct CauseGroup {
    /// What changed, likeliest cause first. A cause that an earlier group names is left out.
    pub causes: Vec<Cause>,
    /// The command that makes and judges these results again.
    pub reproduce: String,
    /// The command that accepts the run, if this group makes the run a regression.
    pub accept: Option<String>,
    pub(crate) culprits: BTreeSet<Culprit>,
    /// Indices into the judgement's changes followed by its standing regressions.
    pub(crate) changes: Vec<usize>,
    /// Indices into [`Judgement::times`].
    pub(crate) times: Vec<usize>,
}

impl Judgement {
    /// Whether a cell or a benchmark failed, a later run died, or accuracy or time is worse beyond
    /// noise and was not accepted.
    pub fn is_regression(&self) -> bool {
        let failed =
            self.later_run_died || !self.failures.is_empty() || !self.timing_failures.is_empty();
        let worse = self.all_changes().any(Change::is_regression)
            || self.times_at(Pace::Slower).next().is_some();
        failed || worse && !self.accepted
    }

    /// The benchmarks at one pace.
    pub fn times_at(&self, pace: Pace) -> impl Iterator<Item = &TimeVerdict> {
        self.times.iter().filter(move |time| time.point.pace == pace)
    }

    /// The suspect benchmarks that were too noisy, or else those whose reference could not be run.
    pub(crate) fn suspect_times(&self, is_noisy: bool) -> impl Iterator<Item = &TimeVerdict> {
        self.times_at(Pace::Suspect).filter(move |time| time.point.ratio.is_some() == is_noisy)
    }

    pub(crate) fn all_changes(&self) -> impl Iterator<Item = &Change> {
        self.changes.iter().chain(&self.standing_regressions)
    }
}

impl TimeVerdict {
    /// The time divided by the reference's time.
    pub(crate) fn factor(&self) -> f64 {
        self.point.ratio.map_or(1.0, |ratio| ratio.median)
    }
}

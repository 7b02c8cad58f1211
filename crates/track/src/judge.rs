//! The judgement on one run.

use std::collections::{BTreeMap, HashSet};

use serde::Serialize;
use sumbench_record::Failure;
use sumbench_store::{Combination, Commit, Run, RunId, StoreError, distinct_cells};

use crate::change::changes;
use crate::{AccuracyPoint, AccuracySeries, Cause, Change, History, Pace, TimePoint, causes};

/// Of a series' earlier results, the oldest and this many of the latest are compared against.
const RECENT_RESULTS: usize = 8;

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
    /// The files that could not be read, and why.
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
}

impl Judgement {
    /// Whether a cell failed, or accuracy or time is worse beyond noise and was not accepted.
    pub fn is_regression(&self) -> bool {
        let worse =
            self.changes.iter().chain(&self.standing_regressions).any(Change::is_regression)
                || self.times_at(Pace::Slower).next().is_some();
        !self.failures.is_empty() || worse && !self.accepted
    }

    /// The benchmarks at one pace. Those that are [`Pace::Suspect`] are to be measured again.
    pub fn times_at(&self, pace: Pace) -> impl Iterator<Item = &TimeVerdict> {
        self.times.iter().filter(move |time| time.point.pace == pace)
    }
}

/// Why an earlier run is compared against.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Role {
    /// It is the series' previous run.
    Previous,
    /// It is the last to have results that were since replaced without being accepted.
    Standard,
}

/// For each earlier run that is needed, the series to compare.
type References<'a> = BTreeMap<(Role, RunId), HashSet<(&'a Combination, u64)>>;

impl History {
    /// Judges a run by those before it. A file of an earlier run that cannot be read is a warning.
    pub fn judge(&self, run: &Run) -> Result<Judgement, StoreError> {
        let series = run.sweeps()?.iter().map(|sweep| sweep.sizes.len()).sum();
        let starts_here = |series: &&AccuracySeries| series.points[0].run == run.id();
        let mut judgement = Judgement {
            run: run.id(),
            commit: run.manifest().plan.origin.commit.clone(),
            accepted: self.accepted.contains_key(&run.id()),
            series,
            new_series: self.accuracy.iter().filter(starts_here).count(),
            changes: Vec::new(),
            standing_regressions: Vec::new(),
            failures: run.manifest().failures.clone(),
            times: self.time_verdicts(run),
            warnings: self.unreadable.iter().map(ToString::to_string).collect(),
        };
        if self.references(run.id(), &[]).is_empty() {
            return Ok(judgement);
        }

        let cells = run.records()?.results.cells;
        let after = distinct_cells(&cells);
        let mut damaged = Vec::new();
        let found = 'attempt: loop {
            let mut found = Vec::new();
            for ((role, id), wanted) in self.references(run.id(), &damaged) {
                let old = self.run(id).expect("every point has its run");
                let old_cells = match old.records() {
                    Ok(records) => records.results.cells,
                    Err(error) => {
                        judgement.warnings.push(error.to_string());
                        damaged.push(id);
                        continue 'attempt;
                    }
                };
                let before = (old, &distinct_cells(&old_cells));
                let changes = changes(before, (run, &after), |of, n| wanted.contains(&(of, n)));
                found.extend(changes.into_iter().map(|change| (role, change)));
            }
            break found;
        };

        let mut regressed = HashSet::new();
        for (role, change) in found {
            let is_news = change.is_regression() && regressed.insert(change.combination.clone());
            match role {
                Role::Previous => judgement.changes.push(change),
                Role::Standard if is_news => judgement.standing_regressions.push(change),
                Role::Standard => {}
            }
        }
        judgement.changes.sort_by_key(|change| !change.is_regression());
        Ok(judgement)
    }

    /// Comparing with all the unaccepted results of a series, not only the last, keeps a
    /// regression standing until it is mended, and catches one that comes in small steps.
    fn references(&self, run: RunId, damaged: &[RunId]) -> References<'_> {
        let mut references = References::new();
        for series in &self.accuracy {
            let Ok(at) = series.points.binary_search_by_key(&run, |point| point.run) else {
                continue;
            };
            let accepted = |point: &AccuracyPoint| self.accepted.contains_key(&point.run);
            let since = series.points[..at].iter().rposition(accepted).unwrap_or(0);
            let earlier = series.points[since..at].iter().rev();
            let mut seen = HashSet::from([series.points[at].digest]);
            let mut needed = Vec::new();
            for (age, point) in earlier.filter(|point| !damaged.contains(&point.run)).enumerate() {
                if seen.insert(point.digest) {
                    needed
                        .push((if age == 0 { Role::Previous } else { Role::Standard }, point.run));
                }
            }
            if needed.len() > RECENT_RESULTS {
                needed.drain(RECENT_RESULTS..needed.len() - 1);
            }
            for reference in needed {
                references.entry(reference).or_default().insert((&series.combination, series.n));
            }
        }
        references
    }

    fn time_verdicts(&self, run: &Run) -> Vec<TimeVerdict> {
        let is_usual = |point: &&TimePoint| matches!(point.pace, Pace::Learning | Pace::Steady);
        let verdicts = self.times.iter().filter_map(|series| {
            let at = series.points.binary_search_by_key(&run.id(), |point| point.run).ok()?;
            let point = series.points[at];
            let usual = series.points[..at].iter().rfind(is_usual).filter(|_| !is_usual(&&point));
            let usual = usual.and_then(|usual| self.run(usual.run));
            let causes = usual.map(|old| causes(old, run, None)).unwrap_or_default();
            Some(TimeVerdict { name: series.name.clone(), point, causes })
        });
        verdicts.collect()
    }
}

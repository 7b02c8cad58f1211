//! Accuracy over time: one series for each combination and size.

use std::collections::{BTreeMap, HashMap};

use sumbench_record::Cell;
use sumbench_store::{Combination, Digest, Run, RunId, SizeSummary, Sweep, distinct_cells};

use crate::Direction;
use crate::change::Paired;
use crate::paired::contrast;

/// The results of one combination at one size, over all the runs that have it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct AccuracySeries {
    /// What was measured.
    pub combination: Combination,
    /// The number of inputs.
    pub n: u64,
    /// The suite that measured it last.
    pub suite: String,
    /// The data as that suite calls it.
    pub data: String,
    /// Oldest first. There is at least one.
    pub points: Vec<AccuracyPoint>,
}

/// One run's part of an [`AccuracySeries`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct AccuracyPoint {
    /// The run.
    pub run: RunId,
    /// The number of trials.
    pub trials: u64,
    /// The mean absolute error; infinite if any trial's is not finite.
    pub mean_error: f64,
    /// Which way the mean error went, if a bit changed since the point before.
    pub change: Option<Direction>,
    pub(crate) digest: Digest,
}

/// Gathers series from runs, taken oldest first.
#[derive(Default)]
pub(crate) struct Gatherer {
    series: BTreeMap<Combination, BTreeMap<u64, AccuracySeries>>,
    /// What has been found out about points with different numbers of trials.
    recounted: HashMap<(Digest, Digest), Option<Direction>>,
}

impl Gatherer {
    /// `runs` are all the runs, in order.
    pub fn add(&mut self, runs: &[Run], run: RunId, sweeps: Vec<Sweep>) {
        let mut records = Records { runs, cells: HashMap::new() };
        for Sweep { combination, suite, data, sizes, .. } in sweeps {
            let by_size = self.series.entry(combination.clone()).or_default();
            for SizeSummary { n, trials, digest, mean_error, .. } in sizes {
                let series = by_size.entry(n).or_insert_with(|| AccuracySeries {
                    combination: combination.clone(),
                    n,
                    suite: String::new(),
                    data: String::new(),
                    points: Vec::new(),
                });
                let mean_error = mean_error.unwrap_or(f64::INFINITY);
                let change = match series.points.last().filter(|last| last.digest != digest) {
                    None => None,
                    Some(last) if last.trials == trials => {
                        Some(Direction::of(contrast(last.mean_error, mean_error)))
                    }
                    // More or fewer trials change the digest: only the records can tell.
                    Some(last) => *self
                        .recounted
                        .entry((last.digest, digest))
                        .or_insert_with(|| records.change(last.run, run, &combination, n)),
                };
                series.suite.clone_from(&suite);
                series.data.clone_from(&data);
                series.points.push(AccuracyPoint { run, trials, mean_error, change, digest });
            }
        }
    }

    pub fn finish(self) -> Vec<AccuracySeries> {
        self.series.into_values().flat_map(BTreeMap::into_values).collect()
    }
}

/// Reads each run's records at most once.
struct Records<'a> {
    runs: &'a [Run],
    cells: HashMap<RunId, HashMap<(Combination, u64), Cell>>,
}

impl Records<'_> {
    /// Damaged records leave a point unmarked; judging a run against them names them.
    fn change(&mut self, old: RunId, new: RunId, of: &Combination, n: u64) -> Option<Direction> {
        for id in [old, new] {
            self.cells.entry(id).or_insert_with(|| {
                let run = self.runs.iter().find(|run| run.id() == id);
                let cells = run.and_then(|run| run.records().ok()).map(|read| read.results.cells);
                let cells = cells.unwrap_or_default();
                let distinct = distinct_cells(&cells).into_values().flat_map(BTreeMap::into_values);
                distinct.map(|cell| ((Combination::of(cell), cell.key.n), cell.clone())).collect()
            });
        }
        let key = (of.clone(), n);
        let paired = Paired::of(self.cells[&old].get(&key)?, self.cells[&new].get(&key)?)?;
        Some(Direction::of(paired.summary.contrast()))
    }
}

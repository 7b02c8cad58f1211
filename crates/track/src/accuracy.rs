//! Accuracy over time: one series for each combination and size.

use std::collections::HashMap;

use sumbench_store::{Combination, Digest, Run, RunId, SizeSummary, Sweep};

use crate::cells::{Cells, SeriesId};
use crate::paired::contrast;
use crate::{Direction, SizeChange};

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

impl AccuracySeries {
    /// Where a run's point is among the points.
    pub(crate) fn position(&self, run: RunId) -> Option<usize> {
        self.points.binary_search_by_key(&run, |point| point.run).ok()
    }
}

/// Gathers series from runs, taken oldest first.
pub(crate) struct Gatherer<'a> {
    runs: &'a [Run],
    series: Vec<AccuracySeries>,
    places: HashMap<SeriesId, usize>,
    /// What has been found out about points with different numbers of trials.
    recounted: HashMap<(Digest, Digest), Option<Direction>>,
}

impl<'a> Gatherer<'a> {
    pub fn new(runs: &'a [Run]) -> Self {
        Self { runs, series: Vec::new(), places: HashMap::new(), recounted: HashMap::new() }
    }

    pub fn add(&mut self, run: RunId, sweeps: Vec<Sweep>) {
        // More or fewer trials change the digest, so only the records can tell of those series.
        let mut recounts: HashMap<RunId, HashMap<SeriesId, usize>> = HashMap::new();
        for Sweep { combination, suite, data, sizes, .. } in sweeps {
            for SizeSummary { n, trials, digest, mean_error, .. } in sizes {
                let id = SeriesId::of(&combination, n);
                let place = *self.places.entry(id).or_insert_with(|| {
                    self.series.push(AccuracySeries {
                        combination: combination.clone(),
                        n,
                        suite: String::new(),
                        data: String::new(),
                        points: Vec::with_capacity(1),
                    });
                    self.series.len() - 1
                });
                let series = &mut self.series[place];
                let mean_error = mean_error.unwrap_or(f64::INFINITY);
                let mut change = None;
                if let Some(last) = series.points.last().filter(|last| last.digest != digest) {
                    if last.trials == trials {
                        change = Some(Direction::of(contrast(last.mean_error, mean_error)));
                    } else if let Some(&known) = self.recounted.get(&(last.digest, digest)) {
                        change = known;
                    } else {
                        recounts.entry(last.run).or_default().insert(id, place);
                    }
                }
                series.suite.clone_from(&suite);
                series.data.clone_from(&data);
                if series.points.len() == 1 {
                    // A store of two huge runs would otherwise get room for four.
                    series.points.reserve_exact(1);
                }
                series.points.push(AccuracyPoint { run, trials, mean_error, change, digest });
            }
        }
        for (old, places) in recounts {
            self.recount(old, run, &places);
        }
    }

    /// Damaged records leave points unmarked; judging a run against them names them.
    fn recount(&mut self, old: RunId, new: RunId, places: &HashMap<SeriesId, usize>) {
        let read = |id: RunId| {
            let run = self.runs.iter().find(|run| run.id() == id)?;
            Cells::read(run, |series| places.contains_key(&series)).ok()
        };
        let Some((mut old, mut new)) = read(old).zip(read(new)) else { return };
        for id in new.by_combination().concat() {
            let series = &mut self.series[places[&id]];
            let pairs = new.paired_with(&mut old, id).unwrap_or_default();
            if let [.., before, point] = &mut series.points[..] {
                let change = SizeChange::of(series.n, &pairs);
                point.change = change.map(|size| Direction::of(size.contrast()));
                self.recounted.insert((before.digest, point.digest), point.change);
            }
        }
    }

    pub fn finish(mut self) -> Vec<AccuracySeries> {
        self.series.sort_unstable_by(|a, b| (&a.combination, a.n).cmp(&(&b.combination, b.n)));
        self.series
    }
}

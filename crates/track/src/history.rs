//! All that a store holds, as series.

use std::collections::BTreeMap;

use sumbench_store::{Acceptance, Note, Run, RunId, Store, StoreError, Timing};

use crate::accuracy::Gatherer;
use crate::{AccuracySeries, TimeSeries};

/// Every run of a store as series, with their changes marked.
#[derive(Debug)]
#[non_exhaustive]
pub struct History {
    /// Oldest first.
    pub runs: Vec<Run>,
    /// In order of combination and n.
    pub accuracy: Vec<AccuracySeries>,
    /// In order of name and CPU.
    pub times: Vec<TimeSeries>,
    /// The runs that were accepted as the new standard.
    pub accepted: BTreeMap<RunId, Acceptance>,
    /// The files that were left out, and why.
    pub unreadable: Vec<StoreError>,
}

impl History {
    /// Reads manifests, summaries and notes. It needs records only where a series' number of
    /// trials changed.
    pub fn load(store: &Store) -> Result<Self, StoreError> {
        let catalog = store.catalog()?;
        let (runs, mut unreadable) = (catalog.runs, catalog.unreadable);
        let mut accuracy = Gatherer::default();
        let mut times = BTreeMap::new();
        let mut accepted = BTreeMap::new();
        for run in &runs {
            match run.sweeps() {
                Ok(sweeps) => accuracy.add(&runs, run.id(), sweeps),
                Err(error) => unreadable.push(error),
            }
            for note in run.notes() {
                match note {
                    Ok(Note::Timings(sitting)) => {
                        for timing in &sitting.timings {
                            let key = (timing.name.clone(), sitting.cpu.clone());
                            let new = |key: &(String, String)| {
                                TimeSeries::new(key.0.clone(), key.1.clone())
                            };
                            times.entry(key).or_insert_with_key(new).add(run.id(), timing);
                        }
                    }
                    Ok(Note::Accepted(acceptance)) => drop(accepted.insert(run.id(), acceptance)),
                    Ok(_) => {}
                    Err(error) => unreadable.push(error),
                }
            }
        }
        let mut times: Vec<TimeSeries> = times.into_values().collect();
        for series in &mut times {
            series.judge(|run| accepted.contains_key(&run));
        }
        Ok(Self { runs, accuracy: accuracy.finish(), times, accepted, unreadable })
    }

    /// The run numbered `id`. The run of every point is here.
    pub fn run(&self, id: RunId) -> Option<&Run> {
        self.runs.binary_search_by_key(&id, Run::id).ok().map(|at| &self.runs[at])
    }

    /// The latest time of summing with these three, if they were ever timed. All answers are for
    /// one kind of CPU: that of the latest such timing of anything.
    pub fn seconds_per_input(&self, format: &str, rounding: &str, strategy: &str) -> Option<f64> {
        let newest = self.times.iter().max_by_key(|series| series.points.last().map(|p| p.run))?;
        let name = Timing::name_of(format, rounding, strategy);
        let series =
            self.times.iter().find(|series| series.name == name && series.cpu == newest.cpu);
        Some(series?.points.last()?.seconds)
    }
}

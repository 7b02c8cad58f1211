//! The jobs that are left on one data set of a suite.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::sync::Arc;

use sumbench_core::engine::SimdLevel;
use sumbench_record::CellKey;

use super::checkpoint::Checkpoint;
use super::shard::Shard;
use crate::job::Job;
use crate::suite::CombinationId;
use crate::{Data, Suite};

pub(super) struct DataSet<'a, 'b> {
    /// The template of the data set's jobs: all the trials, and no combinations yet.
    whole: Job<'a>,
    /// Each combination, with its cell's key at the largest size.
    combinations: Vec<(CombinationId, CellKey)>,
    /// This shard's pairs of a trial and a combination, numbered trial by trial.
    share: Range<u64>,
    is_done: &'b dyn Fn(&CellKey, u64) -> bool,
    /// The pairs that resumed jobs already cover.
    resumed: HashSet<(u64, usize)>,
}

impl<'a, 'b> DataSet<'a, 'b> {
    /// `index` counts the data sets of all suites. `None` if there are no sizes.
    pub fn new(
        suite: &'a Suite,
        (data, sizes): &'a (Data, Vec<u64>),
        index: usize,
        shard: Shard,
        is_done: &'b dyn Fn(&CellKey, u64) -> bool,
    ) -> Option<Self> {
        let mut sizes = sizes.clone();
        sizes.sort_unstable();
        sizes.dedup();
        let largest = *sizes.last()?;
        let combinations: Vec<_> =
            suite.combinations(data).map(|it| (it, suite.key(data, it, largest))).collect();
        let trials = suite.trials * data.row_count().unwrap_or(1);
        let whole = Job {
            suite,
            data,
            sizes: Arc::from(sizes),
            trials: 0..trials,
            combinations: Vec::new(),
            simd: SimdLevel::best(),
            lane_count: None,
        };
        let share = shard.share(trials * combinations.len() as u64, index as u64);
        Some(Self { whole, combinations, share, is_done, resumed: HashSet::new() })
    }

    /// The checkpoint's job. `None` unless all its trials are still to do, and the records that it
    /// delivered are stored.
    pub fn resume(&mut self, checkpoint: &Checkpoint) -> Option<Job<'a>> {
        let places = &checkpoint.combinations;
        let pairs =
            || checkpoint.trials.clone().flat_map(|t| places.iter().map(move |&it| (t, it)));
        let delivered = self.whole.sizes.get(..checkpoint.sizes_done)?.last();
        let is_kept = |(trial, place): (u64, usize)| {
            let key = |&n| CellKey { n, ..self.combinations[place].1.clone() };
            delivered.is_none_or(|n| (self.is_done)(&key(n), trial))
        };
        if !pairs().all(|(trial, place)| self.is_left(trial, place) && is_kept((trial, place))) {
            return None;
        }
        self.resumed.extend(pairs());
        Some(Job {
            trials: checkpoint.trials.clone(),
            combinations: places.iter().map(|&place| self.combinations[place].0).collect(),
            lane_count: Some(checkpoint.lane_count),
            ..self.whole.clone()
        })
    }

    /// Jobs for whatever is neither done nor resumed.
    pub fn fresh_jobs(&self) -> impl Iterator<Item = Job<'a>> {
        let mut stretches: Vec<Job> = Vec::new();
        let mut combinations = Vec::new();
        for trial in self.whole.trials.clone() {
            let left = (0..self.combinations.len()).filter(|&place| self.is_left(trial, place));
            combinations.clear();
            combinations.extend(left.map(|place| self.combinations[place].0));
            match stretches.last_mut() {
                _ if combinations.is_empty() => {}
                Some(last) if last.trials.end == trial && last.combinations == combinations => {
                    last.trials.end += 1;
                }
                _ => stretches.push(Job {
                    trials: trial..trial + 1,
                    combinations: combinations.clone(),
                    ..self.whole.clone()
                }),
            }
        }
        stretches.into_iter().flat_map(|job| job.cut(rayon::current_num_threads()))
    }

    /// Each combination's index, by which checkpoints refer to it.
    pub fn places(&self) -> HashMap<CombinationId, usize> {
        self.combinations.iter().enumerate().map(|(place, (id, _))| (*id, place)).collect()
    }

    fn is_left(&self, trial: u64, place: usize) -> bool {
        let Some((combination, key)) = self.combinations.get(place) else { return false };
        self.share.contains(&(trial * self.combinations.len() as u64 + place as u64))
            && self.whole.suite.wants(self.whole.data, *combination, trial)
            && (self.resumed.is_empty() || !self.resumed.contains(&(trial, place)))
            && !(self.is_done)(key, trial)
    }
}

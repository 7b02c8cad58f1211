//! Cuts suites into jobs, for shards and threads. No result depends on the cuts.

use std::ops::Range;
use std::str::FromStr;

use rayon::iter::{ParallelBridge, ParallelIterator};
use sumbench_core::engine::{MAX_LANES, SimdLevel};
use sumbench_record::{CellKey, Results};

use crate::random::{Lanes, VECTOR_LANES};
use crate::suite::Combination;
use crate::{Data, Suite, pass};

/// One of several equal shares of the work, written `K/N` with K counting from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    index: u32,
    count: u32,
}

impl Shard {
    /// All of the work.
    pub const WHOLE: Self = Self { index: 1, count: 1 };

    /// K.
    pub fn index(self) -> u32 {
        self.index
    }

    /// N.
    pub fn count(self) -> u32 {
        self.count
    }

    /// This shard's part of `0..units`. Each `turn` moves the odd units on to other shards.
    fn share(self, units: u64, turn: u64) -> Range<u64> {
        let count = u128::from(self.count);
        let place = (u128::from(self.index - 1) + u128::from(turn)) % count;
        let edge = |place: u128| (u128::from(units) * place / count) as u64;
        edge(place)..edge(place + 1)
    }
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let parse = || {
            let (index, count) = text.split_once('/')?;
            Some(Self { index: index.trim().parse().ok()?, count: count.trim().parse().ok()? })
        };
        (parse().filter(|shard| (1..=shard.count).contains(&shard.index)))
            .ok_or_else(|| "write K/N with K from 1 to N, such as 2/8".to_owned())
    }
}

/// At most one row of trials of some combinations, on one data set at all its sizes.
pub(crate) struct Job<'a> {
    pub suite: &'a Suite,
    pub data: &'a Data,
    pub sizes: &'a [u64],
    pub trials: Range<u64>,
    /// In the suite's order.
    pub combinations: Vec<Combination>,
    pub simd: SimdLevel,
}

impl Job<'_> {
    pub fn lanes(&self) -> Lanes {
        let trials = (self.trials.end - self.trials.start) as usize;
        Lanes {
            seed: self.suite.seed,
            stream: self.suite.stream,
            first_trial: self.trials.start,
            count: if trials == 1 { 1 } else { trials.next_multiple_of(VECTOR_LANES) },
            simd: self.simd,
        }
    }

    /// The sums that each input goes into.
    pub fn sums(&self) -> u64 {
        (self.trials.end - self.trials.start) * self.combinations.len() as u64
    }

    fn work(&self) -> u64 {
        let passes = if self.data.has_prefixes() { 1 } else { self.sizes.len() };
        let inputs =
            self.sizes.iter().rev().take(passes).fold(0u64, |sum, &n| sum.saturating_add(n));
        inputs.saturating_mul(self.sums())
    }

    /// Cuts any number of trials into rows, so that `threads` threads get equal shares.
    fn cut(self, threads: usize) -> Vec<Self> {
        let trials = (self.trials.end - self.trials.start) as usize;
        let even_rows = trials.div_ceil(MAX_LANES).next_multiple_of(threads);
        let lanes = trials.div_ceil(even_rows).next_multiple_of(VECTOR_LANES);
        // Too few trials to go round: the combinations are shared out instead.
        let parts = (threads / trials.div_ceil(lanes)).max(1);
        let mut jobs = Vec::new();
        for start in self.trials.clone().step_by(lanes) {
            for part in self.combinations.chunks(self.combinations.len().div_ceil(parts)) {
                let trials = start..self.trials.end.min(start + lanes as u64);
                jobs.push(Self { trials, combinations: part.to_vec(), ..self });
            }
        }
        jobs
    }
}

/// The work that is left of some suites. It runs on the current rayon pool.
pub struct Plan<'a> {
    jobs: Vec<Job<'a>>,
}

impl<'a> Plan<'a> {
    /// Plans one shard, without the trials that are done. `is_done` is asked about a trial at the
    /// largest size only, since its sizes are always delivered together.
    pub fn new(suites: &'a [Suite], shard: Shard, is_done: impl Fn(&CellKey, u64) -> bool) -> Self {
        let data_sets =
            suites.iter().flat_map(|suite| suite.data.iter().map(move |set| (suite, set)));
        let mut jobs = Vec::new();
        for (turn, (suite, (data, sizes))) in (0..).zip(data_sets) {
            let Some(&largest) = sizes.last() else { continue };
            let all: Vec<_> =
                suite.combinations().map(|c| (c, suite.key(data, c, largest))).collect();
            let share = shard.share(suite.trials * all.len() as u64, turn);
            let mut stretches: Vec<Job> = Vec::new();
            for trial in 0..suite.trials {
                let combinations: Vec<Combination> = ((trial * all.len() as u64..).zip(&all))
                    .filter(|(unit, (c, _))| share.contains(unit) && suite.wants(data, *c, trial))
                    .filter_map(|(_, (combination, key))| {
                        (!is_done(key, trial)).then_some(*combination)
                    })
                    .collect();
                match stretches.last_mut() {
                    _ if combinations.is_empty() => {}
                    Some(last) if last.trials.end == trial && last.combinations == combinations => {
                        last.trials.end += 1;
                    }
                    _ => {
                        let (trials, simd) = (trial..trial + 1, SimdLevel::best());
                        stretches.push(Job { suite, data, sizes, trials, combinations, simd });
                    }
                }
            }
            jobs.extend(
                stretches.into_iter().flat_map(|job| job.cut(rayon::current_num_threads())),
            );
        }
        // The long jobs go first, so that the threads end together.
        jobs.sort_by_key(|job| std::cmp::Reverse(job.work()));
        Self { jobs }
    }

    /// Uses no instructions above `simd`.
    #[doc(hidden)]
    pub fn with_simd(mut self, simd: SimdLevel) -> Self {
        self.jobs.iter_mut().for_each(|job| job.simd = simd);
        self
    }

    /// The inputs of all its sums together.
    pub fn work(&self) -> u64 {
        self.jobs.iter().map(Job::work).fold(0, u64::saturating_add)
    }

    /// Tells `progress` of work as it is done, and hands `deliver` the results of each job: some
    /// trials of some combinations, at all their sizes. After an error, no new job starts.
    pub fn run<E: Send>(
        &self,
        progress: impl Fn(u64) + Sync,
        deliver: impl Fn(Results) -> Result<(), E> + Sync,
    ) -> Result<(), E> {
        self.jobs.iter().par_bridge().try_for_each(|job| deliver(pass::run(job, &progress)))
    }

    /// Runs it all, and keeps the results in memory.
    pub fn results(&self, progress: impl Fn(u64) + Sync) -> Results {
        let run = |job| pass::run(job, &progress);
        match &*self.jobs {
            [only] => Results::join([run(only)]),
            jobs => Results::join(jobs.iter().par_bridge().map(run).collect::<Vec<_>>()),
        }
    }
}

//! Cuts suites into jobs, for shards and threads, and runs them. No result depends on the cuts.

mod checkpoint;
mod data_set;
mod shard;
mod worker;

use std::convert::Infallible;
use std::sync::Mutex;
use std::sync::atomic::AtomicBool;

use rayon::iter::{ParallelBridge, ParallelIterator};
use sumbench_core::engine::SimdLevel;
use sumbench_record::{CellKey, Joiner, Records, Results};

use crate::Suite;
use checkpoint::Checkpoint;
pub use checkpoint::Checkpoints;
use data_set::DataSet;
pub use shard::Shard;
use worker::{PendingJob, Worker};

/// The unfinished work of some suites. A schedule runs on the current rayon pool.
pub struct Schedule<'a> {
    entries: Vec<PendingJob<'a>>,
    checkpoints: Option<Checkpoints>,
    stop: Option<&'a AtomicBool>,
}

impl<'a> Schedule<'a> {
    /// Plans one shard, without the trials that are done. `is_done` is asked about a trial at the
    /// largest size only, since its sizes are always delivered together.
    pub fn new(suites: &'a [Suite], shard: Shard, is_done: impl Fn(&CellKey, u64) -> bool) -> Self {
        Self::plan(suites, shard, &is_done, None)
    }

    /// Like [`Self::new`], but long jobs save their state, and go on from what they saved before.
    /// A job then delivers its sizes in several parts, in order. Records can come twice after a
    /// stop, and `is_done` may be asked about any size.
    pub fn resume(
        suites: &'a [Suite],
        shard: Shard,
        is_done: impl Fn(&CellKey, u64) -> bool,
        checkpoints: Checkpoints,
    ) -> Self {
        Self::plan(suites, shard, &is_done, Some(checkpoints))
    }

    fn plan(
        suites: &'a [Suite],
        shard: Shard,
        is_done: &dyn Fn(&CellKey, u64) -> bool,
        checkpoints: Option<Checkpoints>,
    ) -> Self {
        let mut saved = checkpoints.as_ref().map(Checkpoints::load).unwrap_or_default();
        let (mut entries, mut indices) = (Vec::new(), 0..);
        for suite in suites {
            let fingerprint = checkpoints.as_ref().map(|_| suite.fingerprint());
            for (set, data_set) in suite.data.iter().zip(&mut indices) {
                let Some(mut set) = DataSet::new(suite, set, data_set, shard, is_done) else {
                    continue;
                };
                let Some(fingerprint) = &fingerprint else {
                    entries
                        .extend(set.fresh_jobs().map(|job| PendingJob { job, checkpoint: None }));
                    continue;
                };
                let is_own =
                    |it: &mut Checkpoint| it.data_set == data_set && it.fingerprint == *fingerprint;
                for checkpoint in saved.extract_if(.., is_own) {
                    let job = set.resume(&checkpoint);
                    entries.extend(job.map(|job| PendingJob { job, checkpoint: Some(checkpoint) }));
                }
                let places = set.places();
                entries.extend(set.fresh_jobs().map(|job| {
                    let start = Checkpoint {
                        data_set,
                        fingerprint: fingerprint.clone(),
                        trials: job.trials.clone(),
                        combinations: job.combinations.iter().map(|it| places[it]).collect(),
                        ..Checkpoint::default()
                    };
                    PendingJob { job, checkpoint: Some(start) }
                }));
            }
        }
        // The long jobs go first, so that the threads end together.
        entries.sort_by_cached_key(|entry| std::cmp::Reverse(entry.job.work()));
        Self { entries, checkpoints, stop: None }
    }

    /// Once `stop` is set, jobs save their state if there are checkpoints, and the run returns
    /// unfinished, within milliseconds unless a routine is running.
    pub fn with_stop(self, stop: &'a AtomicBool) -> Self {
        Self { stop: Some(stop), ..self }
    }

    /// Uses no instructions above `simd`.
    #[doc(hidden)]
    pub fn with_simd(mut self, simd: SimdLevel) -> Self {
        self.entries.iter_mut().for_each(|entry| entry.job.simd = simd);
        self
    }

    /// The number of inputs that are left, over all sums.
    pub fn work(&self) -> u64 {
        let whole = self.entries.iter().map(|entry| entry.job.work()).fold(0, u64::saturating_add);
        whole.saturating_sub(self.resumed_work())
    }

    /// The number of inputs that checkpoints already cover.
    pub fn resumed_work(&self) -> u64 {
        let saved = |it: &PendingJob| {
            Some(it.checkpoint.as_ref()?.inputs_done.saturating_mul(it.job.sums()))
        };
        self.entries.iter().filter_map(saved).fold(0, u64::saturating_add)
    }

    /// Tells `progress` of work as it is done, and hands `deliver` the results of each job: some
    /// trials of some combinations, at all their sizes. After an error, no new job starts.
    pub fn run<E: Send>(
        &self,
        progress: impl Fn(u64) + Sync,
        deliver: impl Fn(Results) -> Result<(), E> + Sync,
    ) -> Result<(), E> {
        self.run_into(progress, |records| deliver(records.into()))
    }

    /// [`Self::run`], with every fact of the records.
    #[doc(hidden)]
    pub fn run_into<E: Send>(
        &self,
        progress: impl Fn(u64) + Sync,
        deliver: impl Fn(Records) -> Result<(), E> + Sync,
    ) -> Result<(), E> {
        let (checkpoints, stop) = (self.checkpoints.as_ref(), self.stop);
        let worker = Worker { checkpoints, stop, progress: &progress, deliver: &deliver };
        match &*self.entries {
            [only] => worker.run(only),
            entries => entries.iter().par_bridge().try_for_each(|entry| worker.run(entry)),
        }
    }

    /// Runs the whole schedule, and keeps the results in memory.
    pub fn results(&self, progress: impl Fn(u64) + Sync) -> Results {
        self.records(progress).into()
    }

    /// [`Self::results`], as columns and with every fact.
    pub fn records(&self, progress: impl Fn(u64) + Sync) -> Records {
        let most_trials = self.entries.iter().map(|entry| entry.job.trials.end).max();
        let joiner = Mutex::new(Joiner::new(most_trials.unwrap_or(0) as usize));
        let Ok(()) = self.run_into::<Infallible>(progress, |part| {
            joiner.lock().expect("joining does not panic").add(part);
            Ok(())
        });
        joiner.into_inner().expect("joining does not panic").finish()
    }
}

impl Suite {
    /// Runs the suite on the current rayon pool. For shards, progress or streaming, make a
    /// [`Schedule`].
    pub fn run(&self) -> Results {
        Schedule::new(std::slice::from_ref(self), Shard::WHOLE, |_, _| false).results(|_| {})
    }
}

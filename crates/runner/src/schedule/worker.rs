//! Takes one job through its passes, with progress, deliveries and checkpoints on the way.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use sumbench_host::FloatMode;
use sumbench_record::Records;

use super::checkpoint::{Checkpoint, Checkpoints, restore, words_of};
use crate::job::Job;
use crate::pass::Pass;

/// The blocks, over all a job's combinations, between two checks of the clock and the stop flag.
const BLOCKS_PER_STRIDE: usize = 256;
/// With checkpoints, a job delivers its records whenever it has this many.
const RECORDS_PER_DELIVERY: u64 = 1 << 15;

/// A job, and where it stands.
pub(super) struct PendingJob<'a> {
    pub job: Job<'a>,
    /// Only in a schedule with checkpoints. The checkpoint has no state unless the job is resumed.
    pub checkpoint: Option<Checkpoint>,
}

pub(super) struct Worker<'a, E> {
    pub checkpoints: Option<&'a Checkpoints>,
    pub stop: Option<&'a AtomicBool>,
    pub progress: &'a (dyn Fn(u64) + Sync),
    pub deliver: &'a (dyn Fn(Records) -> Result<(), E> + Sync),
}

impl<E> Worker<'_, E> {
    pub fn run(&self, PendingJob { job, checkpoint: start }: &PendingJob) -> Result<(), E> {
        let _mode = FloatMode::DEFAULT.enter();
        let saving = self.checkpoints.zip(start.as_ref());
        let (mut records, mut saved_at) = (Records::default(), Instant::now());
        let mut resumed = start.as_ref().filter(|start| !start.state.is_empty());
        let mut has_file = resumed.is_some();
        let delivered = start.as_ref().map_or(0, |start| start.sizes_done);
        let (mut sizes_done, mut earlier_inputs, mut held) = (0, 0u64, 0);

        for sizes in job.passes() {
            let (end, skipped) = (sizes[sizes.len() - 1], delivered.saturating_sub(sizes_done));
            sizes_done += skipped.min(sizes.len());
            if self.is_stopped() {
                return Ok(());
            } else if skipped < sizes.len() {
                let mut pass = resume(job, end, resumed.take());
                for &n in &sizes[skipped..] {
                    while pass.taken() < n {
                        let before = pass.taken();
                        pass.advance(n, BLOCKS_PER_STRIDE.div_ceil(job.combinations.len()));
                        (self.progress)((pass.taken() - before) * job.sums());
                        let is_stopped = self.is_stopped();
                        if let Some((checkpoints, start)) = saving.filter(|_| !job.holds_trials())
                            && (is_stopped || saved_at.elapsed() >= checkpoints.interval)
                        {
                            self.hand_over(&mut records)?;
                            let inputs_done = earlier_inputs.saturating_add(pass.taken());
                            checkpoints.save(&mut start.at(
                                job,
                                sizes_done,
                                inputs_done,
                                &mut pass,
                            ));
                            (saved_at, has_file) = (Instant::now(), true);
                        }
                        if is_stopped {
                            return Ok(());
                        }
                    }
                    pass.measure(&mut records);
                    sizes_done += 1;
                    held += job.sums();
                    if saving.is_some() && held >= RECORDS_PER_DELIVERY {
                        self.hand_over(&mut records)?;
                        held = 0;
                    }
                }
            }
            earlier_inputs = earlier_inputs.saturating_add(end);
        }
        for &n in &job.sizes[sizes_done..] {
            let refusals =
                job.combinations.iter().filter_map(|&it| Some(job.failure(it, n, job.refusal(n)?)));
            records.failures.extend(refusals);
        }
        self.hand_over(&mut records)?;
        if let Some((checkpoints, start)) = saving.filter(|_| has_file) {
            checkpoints.remove(start);
        }
        Ok(())
    }

    fn is_stopped(&self) -> bool {
        self.stop.is_some_and(|stop| stop.load(Ordering::Relaxed))
    }

    fn hand_over(&self, records: &mut Records) -> Result<(), E> {
        let is_empty = records.cells.is_empty() && records.failures.is_empty();
        if is_empty { Ok(()) } else { (self.deliver)(std::mem::take(records)) }
    }
}

/// The pass to `n`, restored from the checkpoint. A pass starts afresh if the saved state does not
/// fit.
fn resume<'a>(job: &'a Job, n: u64, checkpoint: Option<&Checkpoint>) -> Pass<'a> {
    let mut pass = Pass::new(job, n);
    let fits = checkpoint.is_none_or(|it| restore(&mut pass, it.state.iter().copied()));
    if fits { pass } else { Pass::new(job, n) }
}

impl Checkpoint {
    /// A checkpoint of the same job at its present position.
    fn at(&self, job: &Job, sizes_done: usize, inputs_done: u64, pass: &mut Pass) -> Self {
        Self {
            data_set: self.data_set,
            fingerprint: self.fingerprint.clone(),
            trials: self.trials.clone(),
            combinations: self.combinations.clone(),
            lane_count: job.lanes().count,
            sizes_done,
            inputs_done,
            state: words_of(pass),
        }
    }
}

//! Timing a run's plugins with nothing but this program.

use std::collections::BTreeMap;

use anyhow::{Result, ensure};
use sumbench_core::Format;
use sumbench_host::{Offer, Registry, Scheme, Strategy};
use sumbench_store::{Combination, Note, Origin, Run, Store, Timing, Timings};
use sumbench_track::{History, Pace, READINGS_TO_CONFIRM};

use crate::observer::{Observer, Progress};
use crate::plugins::Plugins;

/// Each subject's time is spread over this many rounds, so that a busy moment spoils only one.
const ROUNDS: u32 = 4;
/// A second look is this many times as long as the first.
const SECOND_LOOK: f64 = 5.0;

/// What to time, by the name of its series.
type Subjects = BTreeMap<String, (Format, Scheme, Strategy)>;

/// Adds timings to `run`, and more of whatever looks slower. False if a plugin failed.
///
/// `in_new_process` calls [`look_again`] in a new process with the seconds that it is given: where
/// code and data land in memory can slow one process by a fifth for all its life.
pub fn measure_until_sure(
    store: &Store,
    run: &Run,
    plugins: &Plugins,
    seconds: f64,
    in_new_process: impl Fn(f64) -> Result<bool>,
    observer: &dyn Observer,
) -> Result<bool> {
    let subjects = subjects(run, &plugins.registry)?;
    let mut all_timed = add_timings(run, &subjects, seconds, observer)?;
    for _ in 1..READINGS_TO_CONFIRM {
        if suspects(store, run, subjects.clone())?.is_empty() {
            break;
        }
        all_timed &= in_new_process(SECOND_LOOK * seconds)?;
    }
    Ok(all_timed)
}

/// The child's part: one more timing of whatever looks slower. False if a plugin failed.
pub fn look_again(
    store: &Store,
    run: &Run,
    plugins: &Plugins,
    seconds: f64,
    observer: &dyn Observer,
) -> Result<bool> {
    add_timings(run, &suspects(store, run, subjects(run, &plugins.registry)?)?, seconds, observer)
}

fn suspects(store: &Store, run: &Run, mut subjects: Subjects) -> Result<Subjects> {
    let judgement = History::load(store)?.judge(run)?;
    subjects.retain(|name, _| judgement.times_at(Pace::Suspect).any(|time| time.name == *name));
    Ok(subjects)
}

fn add_timings(
    run: &Run,
    subjects: &Subjects,
    seconds: f64,
    observer: &dyn Observer,
) -> Result<bool> {
    let timings = measure(subjects, seconds, observer);
    let all_timed = timings.len() == subjects.len();
    run.add_note(Note::Timings(Timings::new(timings)))?;
    Ok(all_timed)
}

/// Times would be laid at the wrong door unless the code is the very code that made the run.
fn subjects(run: &Run, registry: &Registry) -> Result<Subjects> {
    let (plan, id) = (&run.manifest().plan, run.id());
    let offers = registry.offers();
    for plugin in &plan.plugins {
        let is_it =
            |offer: &Offer| offer.name == plugin.name && offer.library.sha256 == plugin.sha256;
        ensure!(
            offers.iter().any(is_it),
            "run {id} used a build of the plugin {} that is not loaded ({}): name it with --plugin, \
             or run the suites again",
            plugin.name,
            plugin.file
        );
    }
    ensure!(
        plan.origin.program_sha256 == Origin::detect().program_sha256,
        "another build of sumbench made run {id}: run the suites again before timing them"
    );
    let mut subjects = Subjects::new();
    for sweep in run.sweeps()? {
        let Combination { format, rounding, strategy, .. } = &sweep.combination;
        let subject = (format.parse()?, registry.scheme(rounding)?, registry.strategy(strategy)?);
        subjects.insert(Timing::name_of(format, rounding, strategy), subject);
    }
    Ok(subjects)
}

/// The least time of each subject that does not fail.
fn measure(subjects: &Subjects, seconds: f64, observer: &dyn Observer) -> Vec<Timing> {
    let progress = Progress::start(observer, u64::from(ROUNDS) * subjects.len() as u64, "timings");
    let unmeasured = |name: &String| Timing {
        name: name.clone(),
        seconds: f64::INFINITY,
        calibration_seconds: f64::INFINITY,
    };
    let mut timings: Vec<Timing> = subjects.keys().map(unmeasured).collect();
    for _ in 0..ROUNDS {
        timings.retain_mut(|best| {
            let (format, scheme, strategy) = &subjects[&best.name];
            let timed =
                sumbench_runner::time(format, scheme, strategy, seconds / f64::from(ROUNDS));
            progress.advance(1);
            match &timed {
                Ok(timing) => {
                    best.seconds = best.seconds.min(timing.nanoseconds / 1e9);
                    best.calibration_seconds =
                        best.calibration_seconds.min(timing.calibration_nanoseconds / 1e9);
                }
                Err(fault) => observer.note(&format!("cannot time {}: {fault}", best.name)),
            }
            timed.is_ok()
        });
    }
    timings
}

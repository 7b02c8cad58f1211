//! Timing two builds in turns, in one round after another.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use sumbench_store::PairingOutcome;
use sumbench_track::ratio::{self, LEAST_ROUNDS};

use super::benchmark::{Benchmark, Work};
use super::builds::{Build, Reference};
use super::protocol::{Reply, TimerRequest};
use super::timer::Timer;
use crate::observer::Progress;

/// The fewest turns that each build gets in a round.
const LEAST_TURNS: usize = 6;

/// One benchmark, and what is known of it so far.
pub struct Measurement {
    pub benchmark: Benchmark,
    build: Build,
    reference: Reference,
    /// The least time per input of the run's own build.
    pub seconds: f64,
    rounds: usize,
    /// One for each round with the reference.
    ratios: Vec<f64>,
    /// Set once it needs no more rounds.
    pub outcome: Option<PairingOutcome>,
}

/// The timers of one round, by their place: the run's own build, and then the reference.
/// Each is started when it is first needed, and again after a failure.
#[derive(Default)]
struct Timers([Option<Timer>; 2]);

/// The place of the timer that failed, and why.
type TimerFailure = (usize, String);

impl Timers {
    fn ask(&mut self, place: usize, program: &Path, request: &TimerRequest) -> Reply {
        let mut timer = self.0[place].take().map_or_else(|| Timer::start(program), Ok)?;
        let seconds = timer.ask(request)?;
        self.0[place] = Some(timer);
        Ok(seconds)
    }

    /// The time of every turn, for each of one or two builds.
    fn take_turns(
        &mut self,
        builds: &[&Build],
        work: &Work,
        round: usize,
        length: Duration,
    ) -> Result<[Vec<f64>; 2], TimerFailure> {
        let mut ask = |place: usize, request: &TimerRequest| {
            self.ask(place, &builds[place].program, request).map_err(|message| (place, message))
        };
        for (place, build) in builds.iter().enumerate() {
            let libraries = build.libraries.clone();
            ask(place, &TimerRequest::Prepare { work: work.clone(), libraries, round })?;
        }
        let (began, mut times) = (Instant::now(), [Vec::new(), Vec::new()]);
        while times[0].len() < LEAST_TURNS || began.elapsed() < length {
            // Strict alternation, so that each build always starts on the other's caches.
            for place in (0..builds.len()).map(|turn| (turn + round / 2) % builds.len()) {
                times[place].push(ask(place, &TimerRequest::Turn)?);
            }
        }
        Ok(times)
    }
}

impl Measurement {
    pub fn new(benchmark: Benchmark, build: Build, reference: Reference) -> Self {
        let (seconds, ratios) = (f64::INFINITY, Vec::new());
        Self { benchmark, build, reference, seconds, rounds: 0, ratios, outcome: None }
    }

    fn reference_build(&self) -> Option<&Build> {
        match &self.reference {
            Reference::Other { build, .. } => Some(build),
            Reference::Unneeded(_) => None,
        }
    }

    fn add_round(&mut self, timers: &mut Timers, length: Duration) {
        let builds: Vec<&Build> = [&self.build].into_iter().chain(self.reference_build()).collect();
        match timers.take_turns(&builds, &self.benchmark.work, self.rounds, length) {
            Ok([new, old]) => {
                self.rounds += 1;
                self.seconds = new.iter().copied().fold(self.seconds, f64::min);
                let ratios: Vec<f64> = new.iter().zip(old).map(|(new, old)| new / old).collect();
                self.ratios.extend((!ratios.is_empty()).then(|| ratio::median(&ratios)));
                self.outcome = self.conclusion();
            }
            Err((0, message)) => self.outcome = Some(PairingOutcome::Failed { message }),
            Err((_, message)) => {
                let reason = format!("the reference build failed: {message}");
                self.reference = Reference::Unneeded(PairingOutcome::NoReference { reason });
            }
        }
    }

    fn conclusion(&self) -> Option<PairingOutcome> {
        match self.reference {
            Reference::Unneeded(ref outcome) => {
                (self.rounds >= LEAST_ROUNDS).then(|| outcome.clone())
            }
            Reference::Other { run, same_program, .. } => {
                let ratio = ratio::of_rounds(&self.ratios).filter(ratio::is_settled)?;
                Some(PairingOutcome::Measured { reference: run.0, ratio, same_program })
            }
        }
    }
}

/// Gives every measurement its outcome, and returns the calibration loop's time. Each gets about
/// `seconds` if its answer is clear, and up to eight times that if not.
pub fn measure(
    program: &Path,
    measurements: &mut [Measurement],
    seconds: f64,
    progress: &Progress,
) -> Result<f64, String> {
    let length = Duration::from_secs_f64(seconds / LEAST_ROUNDS as f64);
    let plain = Build { program: program.to_owned(), libraries: Vec::new() };
    let mut calibration = f64::INFINITY;
    for round in 0.. {
        // A round takes in all the benchmarks, so that a busy spell spoils one round of each.
        let mut open: BTreeMap<Option<PathBuf>, Vec<&mut Measurement>> = BTreeMap::new();
        for measurement in measurements.iter_mut().filter(|it| it.outcome.is_none()) {
            let program = measurement.reference_build().map(|build| build.program.clone());
            open.entry(program).or_default().push(measurement);
        }
        if open.is_empty() {
            break;
        }
        if round < LEAST_ROUNDS {
            let times =
                Timers::default().take_turns(&[&plain], &Work::Calibration, round, length / 4);
            let [times, _] = times.map_err(|(_, message)| message)?;
            calibration = times.into_iter().fold(calibration, f64::min);
        }
        for measurements in open.into_values() {
            let mut timers = Timers::default();
            for measurement in measurements {
                measurement.add_round(&mut timers, length);
                progress.advance(u64::from(round < LEAST_ROUNDS));
            }
        }
    }
    Ok(calibration)
}

//! Time over time: each benchmark against its own past, on one kind of CPU.

use serde::Serialize;
use sumbench_store::{RunId, Timing};

/// A slowdown raises an alarm only once this many measurements of one run all show it.
pub const READINGS_TO_CONFIRM: usize = 3;

/// The recent runs that make up a series' norm.
const WINDOW: usize = 20;
/// The run-to-run steps needed to say anything about noise.
const STEPS_NEEDED: usize = 2;
/// The limit, in standard deviations of the series' own noise.
const DEVIATIONS: f64 = 4.0;
/// However quiet a series has been, code alignment alone can move it by about this factor.
const LEAST_TOLERANCE: f64 = 1.1;
/// The median of `|x - y|` for independent standard normal x and y.
const MEDIAN_STEP: f64 = 0.954;

/// The times of one benchmark on one kind of CPU.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TimeSeries {
    /// What was timed.
    pub name: String,
    /// The kind of CPU.
    pub cpu: String,
    /// Oldest first. There is at least one.
    pub points: Vec<TimePoint>,
}

/// One run's part of a [`TimeSeries`]: the best of its measurements, since noise only adds time.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TimePoint {
    /// The run.
    pub run: RunId,
    /// The time in units of the calibration loop. This is what is judged.
    pub relative: f64,
    /// The time itself: per input, or per iteration where the benchmark counts no inputs.
    pub seconds: f64,
    /// How often it was measured.
    pub readings: usize,
    /// What the runs before it led one to expect, once there were enough.
    pub norm: Option<Norm>,
    /// How it compares with that.
    pub pace: Pace,
}

/// What a series' past says of its next point.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Norm {
    /// The median relative time.
    pub usual: f64,
    /// The factor, above 1, by which noise may move it either way.
    pub tolerance: f64,
}

/// How a time compares with its series' past.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Pace {
    /// The series is too short to tell.
    Learning,
    /// Within its noise.
    Steady,
    /// Below its noise.
    Faster,
    /// Above its noise, and to be measured again.
    Suspect,
    /// Above its noise in [`READINGS_TO_CONFIRM`] measurements.
    Slower,
}

impl TimeSeries {
    pub(crate) fn new(name: String, cpu: String) -> Self {
        Self { name, cpu, points: Vec::new() }
    }

    /// Adds a measurement of the last run, or of a later one.
    pub(crate) fn add(&mut self, run: RunId, timing: &Timing) {
        let (seconds, relative) = (timing.seconds, timing.seconds / timing.calibration_seconds);
        let reading =
            TimePoint { run, relative, seconds, readings: 1, norm: None, pace: Pace::Learning };
        match self.points.last_mut().filter(|point| point.run == run) {
            Some(point) => {
                let best = if relative < point.relative { reading } else { *point };
                *point = TimePoint { readings: point.readings + 1, ..best };
            }
            None => self.points.push(reading),
        }
    }

    /// Judges each point by those before it.
    pub(crate) fn judge(&mut self, is_accepted: impl Fn(RunId) -> bool) {
        let mut past = Past::default();
        for point in &mut self.points {
            point.norm = past.norm();
            point.pace = point.norm.map_or(Pace::Learning, |norm| norm.pace(point));
            match point.pace {
                Pace::Learning | Pace::Steady => past.push(point.relative),
                _ if is_accepted(point.run) => past.levels = vec![point.relative],
                Pace::Faster => past.push(point.relative),
                // A slowdown never becomes the norm merely by lasting.
                Pace::Suspect | Pace::Slower => {}
            }
        }
    }
}

impl Norm {
    fn pace(self, point: &TimePoint) -> Pace {
        if point.relative < self.usual / self.tolerance {
            Pace::Faster
        } else if point.relative <= self.usual * self.tolerance {
            Pace::Steady
        } else if point.readings < READINGS_TO_CONFIRM {
            Pace::Suspect
        } else {
            Pace::Slower
        }
    }
}

/// Noise is taken from the steps between runs, which one real change of level hardly disturbs.
#[derive(Default)]
struct Past {
    levels: Vec<f64>,
    steps: Vec<f64>,
}

impl Past {
    fn push(&mut self, level: f64) {
        self.steps.extend(self.levels.last().map(|last| (level / last).ln().abs()));
        self.levels.push(level);
    }

    fn norm(&self) -> Option<Norm> {
        (self.steps.len() >= STEPS_NEEDED).then(|| {
            let deviation = recent_median(&self.steps) / MEDIAN_STEP;
            let tolerance = (DEVIATIONS * deviation).exp().max(LEAST_TOLERANCE);
            Norm { usual: recent_median(&self.levels), tolerance }
        })
    }
}

fn recent_median(values: &[f64]) -> f64 {
    let mut recent = values[values.len().saturating_sub(WINDOW)..].to_vec();
    recent.sort_by(f64::total_cmp);
    recent[(recent.len() - 1) / 2].midpoint(recent[recent.len() / 2])
}

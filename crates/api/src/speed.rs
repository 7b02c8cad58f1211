//! Times the methods of a run, for its report to show. Unlike `track`, it judges nothing.

use std::collections::BTreeMap;

use anyhow::{Result, anyhow};
use sumbench_core::Format;
use sumbench_host::Registry;
use sumbench_runner::Speed;
use sumbench_store::{Combination, Note, Run, Timing, Timings};
use sumbench_track::{TIMED_ELEMENTS, operands_of, routine_timing_name};

use crate::observer::{Observer, Progress, Stopped};

/// Each method's time is spread over several rounds, so that a busy moment spoils only one.
const ROUNDS: u64 = 5;
const SECONDS_IN_A_ROUND: f64 = 0.02;

/// Adds to `run` the least time of each method of these suites. One that fails gets a warning.
pub fn add_times(
    run: &Run,
    suites: &[String],
    registry: &Registry,
    observer: &dyn Observer,
) -> Result<()> {
    if suites.is_empty() {
        return Ok(());
    }
    let mut methods = BTreeMap::new();
    for sweep in run.sweeps()?.into_iter().filter(|sweep| suites.contains(&sweep.suite)) {
        let Combination { format, rounding, strategy, .. } = &sweep.combination;
        let operands = operands_of(&sweep.data, format);
        let name = match registry.is_routine(strategy) {
            true => routine_timing_name(format, strategy, operands.as_deref()),
            false => Timing::name_of(format, rounding, strategy),
        };
        let best = Timing {
            name: name.clone(),
            seconds: f64::INFINITY,
            calibration_seconds: f64::INFINITY,
        };
        methods.insert(name, (sweep.combination, operands, best));
    }
    let progress = Progress::start(observer, ROUNDS * methods.len() as u64, "timings");
    for _ in 0..ROUNDS {
        Stopped::check(observer)?;
        methods.retain(|name, (method, operands, best)| {
            let timed = time(method, operands.as_deref(), registry);
            progress.advance(1);
            match &timed {
                Ok(speed) => {
                    best.seconds = best.seconds.min(speed.nanoseconds / 1e9);
                    best.calibration_seconds =
                        best.calibration_seconds.min(speed.calibration_nanoseconds / 1e9);
                }
                Err(error) => observer.note(&format!("warning: cannot time {name}: {error:#}")),
            }
            timed.is_ok()
        });
    }
    let timings = methods.into_values().map(|(_, _, best)| best).collect();
    Ok(run.add_note(Note::Timings(Timings::new(timings)))?)
}

fn time(method: &Combination, operands: Option<&str>, registry: &Registry) -> Result<Speed> {
    let (format, name) = (method.format.parse()?, &method.strategy);
    let timed = if registry.is_routine(name) {
        let (routine, operands) =
            (registry.routine(name)?, operands.map(str::parse::<Format>).transpose()?);
        sumbench_runner::time_routine(
            &format,
            &routine,
            operands.as_ref(),
            TIMED_ELEMENTS,
            SECONDS_IN_A_ROUND,
        )
    } else {
        let (scheme, strategy) = (registry.scheme(&method.rounding)?, registry.strategy(name)?);
        sumbench_runner::time(&format, &scheme, &strategy, SECONDS_IN_A_ROUND)
    };
    timed.map_err(|message| anyhow!(message))
}

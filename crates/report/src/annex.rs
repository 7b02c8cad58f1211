//! What was measured or said beside a run's records.

use std::collections::HashMap;

use sumbench_record::{CellKey, OWN_ROUNDING};
use sumbench_store::{Candidate, Note, Run, Timing};
use sumbench_track::{History, operands_of, routine_timing_name};

pub struct Annex<'a> {
    /// What `compare` was last asked about.
    pub candidates: Vec<Candidate>,
    /// The kind of CPU that the run itself was last timed on, if it was.
    pub cpu: Option<String>,
    seconds: HashMap<String, f64>,
    history: &'a History,
}

impl<'a> Annex<'a> {
    /// A note that cannot be read is already among the history's warnings.
    pub fn of(run: &Run, history: &'a History) -> Self {
        let mut annex =
            Self { candidates: Vec::new(), cpu: None, seconds: HashMap::new(), history };
        for note in run.notes().into_iter().flatten() {
            match note {
                Note::Candidates(candidates) => annex.candidates = candidates,
                Note::Timings(measured) => {
                    if annex.cpu.replace(measured.cpu.clone()) != Some(measured.cpu) {
                        annex.seconds.clear();
                    }
                    let timings = measured.timings.into_iter();
                    annex.seconds.extend(timings.map(|timing| (timing.name, timing.seconds)));
                }
                _ => {}
            }
        }
        annex
    }

    /// The time for each input, as measured for this very run.
    pub fn nanoseconds(&self, key: &CellKey) -> Option<f64> {
        let name = if key.rounding == OWN_ROUNDING {
            let operands = operands_of(&key.data, &key.format);
            routine_timing_name(&key.format, &key.strategy, operands.as_deref())
        } else {
            Timing::name_of(&key.format, &key.rounding, &key.strategy)
        };
        in_nanoseconds(self.seconds.get(&name).copied())
    }

    /// The same; or for a strategy in a run that was never timed, the latest time of any run.
    pub fn latest_nanoseconds(&self, key: &CellKey) -> Option<f64> {
        if self.cpu.is_some() || key.rounding == OWN_ROUNDING {
            return self.nanoseconds(key);
        }
        in_nanoseconds(self.history.seconds_per_input(&key.format, &key.rounding, &key.strategy))
    }
}

fn in_nanoseconds(seconds: Option<f64>) -> Option<f64> {
    seconds.filter(|&seconds| seconds > 0.0).map(|seconds| seconds * 1e9)
}

//! What the process that times a run says to its timers: one JSON line each way.
//!
//! A timer may be any build since version 0.1, so a message may gain only optional fields.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::benchmark::Work;

/// The arguments that make the program a timer.
pub const ARGUMENTS: [&str; 2] = ["track", "--timer"];
/// Set in a timer's environment.
pub const VARIABLE: &str = "SUMBENCH_TIMER";
/// Begins each reply, since a plugin may print to standard output too.
pub const REPLY_MARK: &str = "sumbench-timer ";

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum TimerRequest {
    /// Set up this work and warm it up. Plugins that the libraries lack are the program's own.
    Prepare { work: Work, libraries: Vec<PathBuf>, round: usize },
    /// Time the work that is prepared.
    Turn,
}

/// The seconds per input, or what went wrong.
pub type Reply = Result<f64, String>;

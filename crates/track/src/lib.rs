//! Judges a run against its history: accuracy to the bit, and time against a reference build.
//!
//! ```
//! use sumbench_store::{Plan, Store};
//! use sumbench_track::History;
//!
//! # let dir = tempfile::tempdir()?;
//! let store = Store::at(dir.path());
//! let (run, _) = store.begin(Plan::default())?.finish()?;
//!
//! let judgement = History::load(&store)?.judge(&run)?;
//! assert!(!judgement.is_regression());
//! println!("{}", judgement.markdown());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod accuracy;
pub mod baseline;
mod benchmark;
mod blame;
mod cause;
mod cells;
mod change;
#[doc(hidden)]
pub mod commands;
mod comparison;
pub mod criterion;
mod direction;
mod entries;
#[doc(hidden)]
pub mod evidence;
mod group;
mod history;
mod judge;
mod judgement;
mod phrases;
#[doc(hidden)]
pub mod ratio;
mod signed_rank;
mod summary;
mod time;

pub use accuracy::{AccuracyPoint, AccuracySeries};
#[doc(hidden)]
pub use benchmark::{TIMED_ELEMENTS, routine_timing_name};
pub use cause::{Cause, causes, plugins_of};
#[doc(hidden)]
pub use change::changed_series;
pub use change::{Change, SizeChange};
pub use comparison::{RunComparison, TimeChange, compare};
pub use direction::Direction;
pub use history::History;
pub use judgement::{CauseGroup, Judgement, TimeVerdict, TimingFailure, Vanished};
#[doc(hidden)]
pub use phrases::NOT_IN_CACHE;
pub use ratio::Pace;
pub use time::{Norm, TimePoint, TimeSeries};

// Kept for programs written against version 0.1.
#[doc(hidden)]
#[deprecated = "it is now called `RunComparison`"]
pub use comparison::RunComparison as Comparison;
#[doc(hidden)]
#[deprecated = "a slowdown is confirmed by the interval of its `TimePoint::ratio`"]
pub const READINGS_TO_CONFIRM: usize = 3;

//! Judges a run against its history: accuracy to the bit, and time against its own noise.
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
mod cause;
mod change;
pub mod criterion;
mod history;
mod judge;
mod paired;
mod summary;
mod time;

pub use accuracy::{AccuracyPoint, AccuracySeries};
pub use cause::{Cause, causes};
pub use change::{Change, Direction, RunComparison, SizeChange, TimeChange, compare};
pub use history::History;
pub use judge::{Judgement, TimeVerdict};
pub use time::{Norm, Pace, READINGS_TO_CONFIRM, TimePoint, TimeSeries};

// Former names.
#[doc(hidden)]
#[deprecated = "it is now called `RunComparison`"]
pub use change::RunComparison as Comparison;

//! Runs suites of summation experiments, and compares each error with its bounds.
//!
//! ```
//! use sumbench_host::Registry;
//! use sumbench_runner::{Data, Suite};
//!
//! let plugins = Registry::load(&sumbench_stock::unpack_plugins()?)?;
//! let mut suite = Suite::new("ones");
//! suite.formats.push("bf16".parse()?);
//! suite.roundings.push(plugins.scheme("nearest-even")?);
//! suite.strategies.push(plugins.strategy("recursive")?);
//! suite.data.push((Data::generator("constant:value=1")?, vec![1000]));
//!
//! let trial = &suite.run().cells[0].trials[0];
//! assert_eq!((trial.computed, trial.exact, trial.stagnated_at), (256.0, 1000.0, Some(257)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod a_priori;
mod columns;
pub mod comparison;
mod data;
mod job;
mod pass;
mod random;
mod rounder;
mod routine_formats;
mod schedule;
mod stages;
mod suite;
mod sums;
mod timing;
mod watch;

pub use a_priori::APriori;
pub use data::{Data, ShapeError, Tensor};
#[doc(hidden)]
pub use random::Draws;
pub use rounder::Rounder;
pub use schedule::{Checkpoints, Schedule, Shard};
pub use stages::{BlockFormat, OperandFormat};
#[doc(hidden)]
pub use stages::{Stages, plain_format};
pub use suite::{DataFile, Suite, SuiteError};
pub use sums::MatrixProduct;
#[doc(hidden)]
pub use sums::{Control, Naming, Sums};
#[doc(hidden)]
pub use timing::{Additions, PlainAdditions, Repetition, RoutineCalls, time_in_turns, time_turn};
pub use timing::{Speed, time, time_routine};

// These types were released with these auto traits, which a new field could silently remove.
const _: () = {
    const fn is_shareable<T: Send + Sync + std::panic::UnwindSafe + std::panic::RefUnwindSafe>() {}
    is_shareable::<(Suite, Schedule, comparison::Comparison, sumbench_host::Registry)>();
};

// Deprecated names from earlier releases.
#[doc(hidden)]
#[deprecated = "it is now called `Schedule`"]
pub use schedule::Schedule as Plan;
#[doc(hidden)]
#[deprecated = "it is now called `Speed`"]
pub use timing::Speed as Timing;

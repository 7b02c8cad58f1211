//! Error bounds for floating-point sums as pure functions, and the verdict on observed errors.
//!
//! A bound on one trial is written as a function of the setting that returns a function of the
//! trial's norms. A row of trials then shares the logarithms and exponentials.
//!
//! ```
//! use sumbench_bounds::hallman::{self, DataModel, Lambda, Setting};
//!
//! // A thousand numbers from [-1, 1], summed in fp16 with rounding to nearest.
//! let u = 2f64.powi(-11);
//! let setting = Setting { n: 1e3, u, v: u, lambda: Lambda::FromDelta(0.05) };
//! let bound = hallman::theorem_5_1(setting, DataModel { mean: 0.0, spread: 1.0 });
//! assert!((11.0..12.0).contains(&bound));
//! ```

mod bound;
mod coverage;
#[doc(hidden)]
pub mod gap;
mod growth;
pub mod hallman;
#[doc(hidden)]
pub mod sharper;
pub mod tree;
mod verdict;

pub use bound::{Bound, BoundId, Status, UNREFEREED};
#[doc(hidden)]
pub use coverage::{Formulas, Leaves, Norms, Tree, sharper_a_priori_bounds};
pub use coverage::{Hypotheses, TreeSum, a_priori_bounds, tree_bounds};
pub use verdict::{FALSE_ALARM_RATE, Outcome, Tally};

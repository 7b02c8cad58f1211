//! What the report computes from the records.

mod fit;
mod summary;

pub use fit::{geometric_mean, least_where, log_log_slope};
pub use summary::{BoundSummary, Spread, Summary, level, nan_as_infinite, summarise};

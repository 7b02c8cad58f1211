//! What the report computes from the records.

mod aggregate;
mod confidence;
mod fit;
mod judged;
mod part;
mod spread;
mod summary;
#[cfg(test)]
mod tests;

pub use confidence::{LEAST_TRIALS, Paired, Relation, mean_interval};
pub use fit::{geometric_mean, least_where, log_log_slope};
pub use judged::Judged;
pub use spread::Spread;
pub use summary::{BoundSummary, Levels, Summary};

//! What the report computes from the records.

mod aggregate;
mod fit;
mod judged;
mod part;
mod spread;
mod summary;
#[cfg(test)]
mod tests;

pub use fit::{geometric_mean, least_where, log_log_slope};
pub use judged::Judged;
pub use spread::Spread;
pub use summary::{BoundSummary, Levels, Summary};

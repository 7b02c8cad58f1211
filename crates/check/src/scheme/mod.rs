//! The checks of a rounding scheme.

pub mod bias;
mod operations;
pub mod results;
pub mod routes;

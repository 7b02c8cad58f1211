//! Rounding numbers, with no sum.

use anyhow::Result;
use sumbench_core::Format;
pub use sumbench_runner::Rounder;

use crate::plugins::Plugins;

/// Rounds a sequence of numbers to `format` by the scheme called `rounding`.
pub fn rounder(format: Format, rounding: &str, seed: u64, plugins: &Plugins) -> Result<Rounder> {
    Ok(Rounder::new(format, plugins.registry.scheme(rounding)?, seed))
}

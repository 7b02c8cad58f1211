//! Rounding a sequence of numbers, with no sum.

use sumbench_core::Format;
use sumbench_core::engine::{OneStep, SimdLevel};
use sumbench_host::Scheme;

use crate::random::Draws;

/// Rounds one number after another as a single trial would: each gets fresh random bits, and the
/// scheme's state carries on.
pub struct Rounder {
    format: Format,
    scheme: Scheme,
    draws: Draws,
    state: Vec<u64>,
}

impl Rounder {
    /// Starts the sequence that `seed` determines.
    pub fn new(format: Format, scheme: Scheme, seed: u64) -> Self {
        let state = vec![0; scheme.promises().state_words as usize];
        Self { format, scheme, draws: Draws::new(seed, 1), state }
    }

    /// The next result, or how the plugin failed.
    pub fn round(&mut self, x: f64) -> Result<f64, String> {
        let Self { format, scheme, draws, state } = self;
        let step =
            OneStep { scheme, format, simd: SimdLevel::Portable, random: draws.take(1), state };
        step.round(&[x]).map(|row| row[0]).map_err(|fault| fault.to_string())
    }
}

//! Random streams. Each trial has its own, so that nothing depends on how trials are grouped.
//!
//! `rand` has the same generators, but not with their state laid out for vector instructions.
//! Tests hold the two to the same streams.

mod draws;
mod uniform;

use sha2::{Digest, Sha256};
use sumbench_core::engine::SimdLevel;

pub use draws::Draws;
pub(crate) use uniform::Generators;

/// A vector of generators runs down this many rows of doubles with its state in registers. Any
/// more, and the rows of one column would evict each other from the first cache.
const BAND: usize = 16;

/// The lanes of one vector. Rows of several trials are padded to a multiple of this.
pub(crate) const VECTOR_LANES: usize = 4;

/// The trials of one row, and where their randomness comes from.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lanes {
    pub seed: u64,
    /// Tells apart sums that share a seed and should not share random bits.
    pub stream: u64,
    pub first_trial: u64,
    /// 1, or a multiple of [`VECTOR_LANES`].
    pub count: usize,
    pub simd: SimdLevel,
}

impl Lanes {
    /// The seed of one lane's generator for one purpose.
    pub fn key(&self, purpose: &str, lane: usize) -> [u8; 32] {
        let numbers = [self.seed, self.stream, self.first_trial + lane as u64];
        let hash = Sha256::new().chain_update(numbers.map(u64::to_le_bytes).as_flattened());
        hash.chain_update(purpose).finalize().into()
    }
}

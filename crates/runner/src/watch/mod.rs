//! What is measured beside the computed sums. Each watcher follows a row of trials through the
//! blocks, and what it tells does not depend on where those begin.

mod inputs;
mod magnitudes;
mod node_norms;
mod product;
mod reference;
mod stagnation;
mod tree;

pub(crate) use inputs::{InputSummary, Inputs};
pub(crate) use node_norms::NodeNorms;
pub(crate) use product::Product;
pub(crate) use stagnation::Stagnation;
pub(crate) use tree::{Subtree, TreeShape};

use crate::random::MAX_LANES;

/// A number for each lane.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct PerLane([f64; MAX_LANES]);

impl PerLane {
    const fn all(value: f64) -> Self {
        Self([value; MAX_LANES])
    }
}

/// Row `index` of `rows`.
#[inline(always)]
fn row(rows: &[f64], lanes: usize, index: usize) -> &[f64] {
    &rows[index * lanes..][..lanes]
}

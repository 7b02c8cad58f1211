//! Watchers measure what a record needs besides the computed sum: the exact sum, norms, the tree's
//! shape and so on. Each follows a row of trials block by block, and its results do not depend on
//! where the blocks begin.

mod envelope_walk;
mod envelopes;
mod exact_dot;
mod in_order;
mod inputs;
mod magnitudes;
mod node_norms;
mod norm;
mod product;
mod reference;
mod stagnation;
mod tree;

pub(crate) use envelopes::Envelopes;
pub(crate) use exact_dot::{ExactDot, LEAST_EXACT_PRODUCT, is_lost, multiply};
pub(crate) use inputs::{InputSummary, Inputs};
pub(crate) use node_norms::NodeNorms;
pub(crate) use product::Product;
pub(crate) use reference::Digits;
pub(crate) use stagnation::Stagnation;
pub(crate) use tree::{Tree, TreeWalk};

use sumbench_core::engine::{MAX_LANES, Step};

/// A number for each lane.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct PerLane([f64; MAX_LANES]);

sumbench_core::persist_fields!(PerLane: 0);

impl Default for PerLane {
    fn default() -> Self {
        Self::all(0.0)
    }
}

impl PerLane {
    const fn all(value: f64) -> Self {
        Self([value; MAX_LANES])
    }
}

/// A step's two operand rows, and its result, which is the row `index`.
#[inline(always)]
fn operands_and_result<'a>(
    rows: &'a [f64],
    lanes: usize,
    step: &Step,
    index: usize,
) -> (&'a [f64], &'a [f64], &'a [f64]) {
    let row = |index: usize| &rows[index * lanes..][..lanes];
    (row(step.a as usize), row(step.b as usize), row(index))
}

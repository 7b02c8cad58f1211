//! The perfect binary tree with which a block of pairwise summation begins. No addition of a level
//! needs another, so a single trial can take each level in vectors.

use super::{Op, Step};

/// A smaller tree costs more to set up than it saves.
const FEWEST_LEAVES: usize = 128;

/// A program's first steps, if they add its first 2^k inputs in pairs, then pairs of those, and so
/// on, each as early as it can be added. All are in the working format, and none has a flag.
#[derive(Debug)]
pub struct Subtree {
    places: Vec<u32>,
}

impl Subtree {
    /// The largest one with which the well-formed `steps` on `inputs` inputs begin.
    pub(super) fn find(steps: &[Step], inputs: usize) -> Option<Self> {
        // The level of each node, and its index within that level.
        let mut nodes: Vec<(u32, usize)> = Vec::new();
        let mut waiting_rows = Vec::new();
        let mut leaves = 0;
        'inputs: for input in 0..inputs {
            let mut row = input as u32;
            for level in 0..input.trailing_ones() {
                let expected = (Op::Add, 0, 0, waiting_rows.pop()?, row);
                if steps
                    .get(nodes.len())
                    .is_none_or(|it| (it.op, it.format, it.flags, it.a, it.b) != expected)
                {
                    break 'inputs;
                }
                row = (inputs + nodes.len()) as u32;
                nodes.push((level, input >> (level + 1)));
            }
            waiting_rows.push(row);
            leaves = 1 << (input + 1).ilog2();
        }
        let place = |&(level, index): &(u32, usize)| (leaves - (leaves >> level) + index) as u32;
        (leaves >= FEWEST_LEAVES)
            .then(|| Self { places: nodes[..leaves - 1].iter().map(place).collect() })
    }

    /// The number of its steps, which is one less than that of its inputs.
    pub fn steps(&self) -> usize {
        self.places.len()
    }

    /// For each step, the place of its node when the nodes are listed level by level.
    pub(super) fn places(&self) -> &[u32] {
        &self.places
    }
}

//! NumPy's order: the inputs are halved down to leaves of at most 128, each summed in 8 lanes.

use sumbench_plugin::{Register, Shape, Strategy, Tape, Value};

use crate::pairwise;

const LANES: u64 = 8;
const LARGEST_LEAF: u64 = 128;

/// The total of a leaf, once its lanes are joined. The registers below are the lanes.
const LEAF: Register = Register(LANES as u32);

/// The sum of a left half, while its right half is being summed. At depth 0 it is the result.
const fn finished(depth: u32) -> Register {
    Register(LEAF.0 + 1 + depth)
}

/// Where an input falls in the tree.
struct Place {
    /// The inputs before it in its leaf.
    offset: u64,
    leaf_len: u64,
    /// The halvings above the leaf.
    depth: u32,
    /// A bit for each halving, the last one lowest, which is set where the path goes right.
    turns: u64,
}

impl Place {
    fn of(index: u64, n: u64) -> Self {
        let mut place = Self { offset: index, leaf_len: n, depth: 0, turns: 0 };
        while place.leaf_len > LARGEST_LEAF {
            let left = place.leaf_len / (2 * LANES) * LANES;
            let is_right = place.offset >= left;
            place = Self {
                offset: if is_right { place.offset - left } else { place.offset },
                leaf_len: if is_right { place.leaf_len - left } else { left },
                depth: place.depth + 1,
                turns: place.turns << 1 | u64::from(is_right),
            };
        }
        place
    }
}

pub struct NumPy;

impl Strategy for NumPy {
    fn shape(&self) -> Shape {
        Shape::Tree
    }

    fn knows_n() -> bool {
        true
    }

    fn push<'a>(&self, tape: &'a Tape<'a>, index: u64, x: Value<'a>) {
        let Place { offset, leaf_len, depth, turns } = Place::of(index, tape.n());
        let in_lanes = leaf_len / LANES * LANES;
        let total = if offset < in_lanes { Register((offset % LANES) as u32) } else { LEAF };
        let is_first = offset == 0 || offset < in_lanes.min(LANES);
        tape.set(total, if is_first { x } else { tape.get(total) + x });
        if offset + 1 == in_lanes {
            tape.set(LEAF, pairwise(tape, 0..LANES as u32));
        }
        if offset + 1 == leaf_len {
            // Each right half that ends here joins its left half.
            let top = depth - turns.trailing_ones();
            let lefts = (top + 1..=depth).rev().map(finished);
            let sum = lefts.fold(tape.get(LEAF), |right, left| tape.get(left) + right);
            tape.set(finished(top), sum);
        }
    }

    fn result<'a>(&self, tape: &'a Tape<'a>, _: u64) -> Value<'a> {
        tape.get(finished(0))
    }
}

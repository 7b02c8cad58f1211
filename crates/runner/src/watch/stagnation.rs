//! Where a sum's running total stopped moving.

use sumbench_core::Shape;
use sumbench_core::engine::{Part, Program, SimdLevel};

use super::{PerLane, operands_and_result};
use crate::random::Lanes;

/// The value of `since` before the first input.
const AT_START: f64 = -0.5;
/// Stands for the place of a last move, until one is found.
const NOT_MOVED: f64 = -1.0;

#[derive(Clone)]
pub(crate) struct Stagnation {
    lanes: usize,
    simd: SimdLevel,
    /// Test the input for zero, and not the addend, when deciding whether an addend was lost. A
    /// compensated sum adds its correction even to a zero input.
    looks_at_inputs: bool,
    /// If positive, the position of the first nonzero addend that was lost since the running total
    /// last moved. If negative, no addend has been lost since, and this is minus that move's position.
    since: PerLane,
}

sumbench_core::persist_fields!(Stagnation: since; skip lanes, simd, looks_at_inputs);

impl Stagnation {
    pub fn new(lanes: &Lanes, shape: Shape) -> Self {
        Self {
            lanes: lanes.count,
            simd: lanes.simd,
            looks_at_inputs: shape == Shape::Other,
            since: PerLane::all(AT_START),
        }
    }

    /// `rows` holds the program's inputs and the rounded result of each step.
    pub fn follow(&mut self, program: &Program, rows: &[f64]) {
        let by_input = self.looks_at_inputs && program.inputs() > 0;
        self.simd.run(
            #[inline(always)]
            || match self.lanes {
                1 => scan(&mut self.since.0[..1], program, rows, by_input),
                lanes => scan(&mut self.since.0[..lanes], program, rows, by_input),
            },
        );
    }

    /// The input from which a lane's total stood still. Any sum loses an addend now and then, so
    /// this is `None` unless the standstill covers the last tenth of the inputs, and at least two.
    pub fn position(&self, lane: usize, n: u64) -> Option<u64> {
        let since = self.since.0[lane] as u64;
        ((1..n).contains(&since) && (n - since + 1) * 10 >= n).then_some(since)
    }
}

/// The first of the program's accumulations that can change `since`. Those before a total's last
/// move do not, and neither do any while a total that has lost an addend stands still.
#[inline(always)]
fn first_that_matters(since: &[f64], program: &Program, rows: &[f64]) -> usize {
    let (lanes, all) = (since.len(), program.accumulations());
    if let ([since], [first, .., last]) = (since, all)
        && let Some(Part::Chain(chain, row)) = program.parts_from(*last as usize).next()
        && *since > 0.0
        && chain.steps.start <= *first as usize
    {
        // A single trial's totals lie side by side, and are compared in vectors.
        let totals = &rows[row + 1 - chain.steps.len()..=row];
        if totals.iter().fold(true, |all, &total| all & (total == rows[chain.start])) {
            return all.len();
        }
    }
    let mut last_moves = PerLane::all(NOT_MOVED);
    let last_moves = &mut last_moves.0[..lanes];
    for (place, &at) in all.iter().enumerate().rev() {
        let step = &program.steps()[at as usize];
        let (old, _, new) = operands_and_result(rows, lanes, step, program.inputs() + at as usize);
        let mut have_all_moved = true;
        for lane in 0..lanes {
            let is_last_move = (last_moves[lane] == NOT_MOVED) & (old[lane] != new[lane]);
            last_moves[lane] = if is_last_move { place as i32 as f64 } else { last_moves[lane] };
            have_all_moved &= last_moves[lane] != NOT_MOVED;
        }
        if have_all_moved {
            return place;
        }
    }
    let first_of = |(&last_move, &since): (&f64, &f64)| match last_move {
        NOT_MOVED if since > 0.0 => all.len(),
        NOT_MOVED => 0,
        place => place as usize,
    };
    last_moves.iter().zip(since).map(first_of).min().unwrap_or(0)
}

/// Brings `since` up to date with the program's accumulations.
#[inline(always)]
fn scan(since: &mut [f64], program: &Program, rows: &[f64], by_input: bool) {
    let lanes = since.len();
    for &at in &program.accumulations()[first_that_matters(since, program, rows)..] {
        let (step, index) = (&program.steps()[at as usize], program.inputs() + at as usize);
        let position = (program.first_position() + u64::from(step.input)) as i64 as f64;
        let (old, addend, new) = operands_and_result(rows, lanes, step, index);
        let addend = if by_input { &rows[step.input as usize * lanes..][..lanes] } else { addend };
        for lane in 0..lanes {
            let is_first_loss =
                (addend[lane] != 0.0) & (since[lane] < 0.0) & (-position < since[lane]);
            let unmoved = if is_first_loss { position } else { since[lane] };
            since[lane] = if old[lane] == new[lane] { unmoved } else { -position };
        }
    }
}

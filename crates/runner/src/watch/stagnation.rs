//! Where a sum's running total stopped moving.

use sumbench_core::engine::{Program, SimdLevel, Step};

use super::{PerLane, operands_and_result};
use crate::random::Lanes;

const MOVING: f64 = f64::INFINITY;
/// Before any position, so that only a move replaces it.
const NOT_SEEN_MOVING: f64 = 0.0;
const LATE_STEPS: usize = 6;

#[derive(Clone)]
pub(crate) struct Stagnation {
    lanes: usize,
    simd: SimdLevel,
    /// The position of the first addend, other than zero, that was lost since a total last moved.
    since: PerLane,
}

impl Stagnation {
    pub fn new(lanes: &Lanes) -> Self {
        Self { lanes: lanes.count, simd: lanes.simd, since: PerLane::all(MOVING) }
    }

    /// `rows` is as the machine left it.
    pub fn follow(&mut self, program: &Program, rows: &[f64]) {
        let (lanes, steps) = (self.lanes, program.steps().len());
        self.simd.run(
            #[inline(always)]
            || {
                // Most often every lane has moved lately, and what came before does not matter.
                let mut lately = PerLane::all(NOT_SEEN_MOVING);
                scan(&mut lately.0[..lanes], program, rows, steps.saturating_sub(LATE_STEPS));
                if lately.0[..lanes]
                    .iter()
                    .fold(true, |all, &since| all & (since != NOT_SEEN_MOVING))
                {
                    self.since = lately;
                } else {
                    scan(&mut self.since.0[..lanes], program, rows, 0);
                }
            },
        );
    }

    /// Any sum loses an addend now and then. It has stagnated if it stood still for its last two
    /// inputs at least, and for the last tenth of them.
    pub fn position(&self, lane: usize, n: u64) -> Option<u64> {
        let since = self.since.0[lane] as u64;
        (since < n && (n - since + 1) * 10 >= n).then_some(since)
    }
}

/// Brings `since` up to date with the steps from `first_step` on.
#[inline(always)]
fn scan(since: &mut [f64], program: &Program, rows: &[f64], first_step: usize) {
    let lanes = since.len();
    for (index, step) in (program.inputs() + first_step..).zip(&program.steps()[first_step..]) {
        if !step.rounds() || step.flags & Step::ACCUMULATES == 0 {
            continue;
        }
        let position = (program.first_position() + u64::from(step.input)) as i64 as f64;
        let (old, addend, new) = operands_and_result(rows, lanes, step, index);
        for lane in 0..lanes {
            let lost_at = if addend[lane] == 0.0 { MOVING } else { position };
            let earliest = if since[lane] < lost_at { since[lane] } else { lost_at };
            since[lane] = if old[lane] == new[lane] { earliest } else { MOVING };
        }
    }
}

//! Where a sum's running total stopped moving.

use sumbench_core::engine::{Program, SimdLevel, Step};

use super::{PerLane, row};
use crate::random::Lanes;

const MOVING: f64 = f64::INFINITY;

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
        let (lanes, since) = (self.lanes, &mut self.since.0[..self.lanes]);
        let steps = (program.inputs()..).zip(program.steps());
        self.simd.run(
            #[inline(always)]
            || {
                for (index, step) in
                    steps.filter(|(_, s)| s.rounds() && s.flags & Step::ACCUMULATES != 0)
                {
                    let position = (program.first_position() + u64::from(step.input)) as f64;
                    let [old, addend, new] =
                        [step.a as usize, step.b as usize, index].map(|i| row(rows, lanes, i));
                    for (since, ((old, addend), new)) in
                        since.iter_mut().zip(old.iter().zip(addend).zip(new))
                    {
                        let lost_at = if *addend == 0.0 { MOVING } else { position };
                        let earliest = if *since < lost_at { *since } else { lost_at };
                        *since = if old == new { earliest } else { MOVING };
                    }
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

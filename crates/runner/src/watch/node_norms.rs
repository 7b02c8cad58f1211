//! The 2-norm of a tree's node values, found by running its steps without rounding to the format.
//!
//! Binary64 stands in for exact arithmetic. Each node then errs by at most 2^-53 of the nodes
//! below it, so the norm is within n 2^-53 of itself, however much the inputs cancel. That fails
//! for a node that weighs more than those below it, so a final rounding gets the exact sum.

use sumbench_core::Format;
use sumbench_core::engine::{
    Chain, MAX_LANES, Op, Part, Program, Registers, SimdLevel, Step, power_of_two, split_row,
};

use super::PerLane;
use crate::columns::{column, column_mut, for_columns};
use crate::random::Lanes;

/// The squares of numbers between the inverse of this and this stay within binary64.
const SAFE_EXPONENT: i32 = 400;
const RESCUE: f64 = power_of_two(650);

#[derive(Clone)]
pub(crate) struct NodeNorms {
    lanes: usize,
    simd: SimdLevel,
    unit_roundoffs: Vec<f64>,
    has_wide_range: bool,
    registers: Registers,
    /// Blue's three sums of squares: of tiny values scaled up, of ordinary ones, and of huge
    /// ones scaled down.
    squares: [PerLane; 3],
}

impl NodeNorms {
    pub fn new(formats: &[Format], lanes: &Lanes) -> Self {
        let inputs = formats[0];
        Self {
            lanes: lanes.count,
            simd: lanes.simd,
            unit_roundoffs: formats.iter().map(Format::unit_roundoff).collect(),
            has_wide_range: inputs.emax().max(-inputs.quantum_exponent()) > SAFE_EXPONENT,
            registers: Registers::default(),
            squares: [PerLane::all(0.0); 3],
        }
    }

    /// `rows` starts with the inputs, and the rest is overwritten.
    pub fn follow(&mut self, program: &Program, rows: &mut [f64]) {
        self.simd.run(
            #[inline(always)]
            || match self.lanes {
                MAX_LANES => self.run_steps(program, rows, MAX_LANES),
                lanes => self.run_steps(program, rows, lanes),
            },
        );
    }

    /// [`Self::follow`] for the steps of a result. `exact` has the sum of each lane in use.
    pub fn finish(&mut self, result: &Program, rows: &mut [f64], exact: &[f64]) {
        for (index, step) in result.steps().iter().enumerate() {
            if step.op == Op::Round && result.output_row() == Some(index) {
                rows[step.a as usize * self.lanes..][..exact.len()].copy_from_slice(exact);
            }
            self.step(step, index, rows, self.lanes);
        }
    }

    #[inline(always)]
    fn run_steps(&mut self, program: &Program, rows: &mut [f64], lanes: usize) {
        for part in program.parts() {
            match part {
                Part::Step(step, index) => self.step(step, index, rows, lanes),
                Part::Chain(chain, _) if self.has_wide_range => {
                    for at in chain.steps.clone() {
                        self.step(&program.steps()[at], program.inputs() + at, rows, lanes);
                    }
                }
                Part::Chain(chain, index) => self.chain(chain, index, rows, lanes),
            }
        }
    }

    #[inline(always)]
    fn step(&mut self, step: &Step, index: usize, rows: &mut [f64], lanes: usize) {
        let (out, row) = split_row(rows, lanes, index);
        match step.op {
            Op::Load => out.copy_from_slice(self.registers.row(step.c, lanes)),
            Op::Store => self.registers.row(step.c, lanes).copy_from_slice(row(step.a)),
            Op::Add => self.node(step.format, out, row(step.a), row(step.b)),
            Op::Round => self.node(step.format, out, row(step.a), &[0.0; MAX_LANES]),
            // A tree that does more than add and round has failed before it comes here.
            Op::Output | Op::Sub => {}
            Op::Larger | Op::Smaller | Op::FiniteOrZero | Op::IfZero | Op::IfFinite => {}
        }
    }

    /// The same operations as step by step, without the trips to memory.
    #[inline(always)]
    fn chain(&mut self, chain: &Chain, index: usize, rows: &mut [f64], lanes: usize) {
        let (u, ordinary) = (self.unit_roundoff(chain.format), &mut self.squares[1].0);
        for_columns!(lanes, 16, |first, WIDTH| {
            let mut sums: [f64; WIDTH] = *column(&rows[chain.start * lanes..], first);
            let mut squares: [f64; WIDTH] = *column(ordinary, first);
            let inputs = &rows[chain.inputs.start * lanes..chain.inputs.end * lanes];
            for row in inputs.chunks_exact(lanes) {
                for (lane, x) in column::<_, WIDTH>(row, first).iter().enumerate() {
                    sums[lane] += x;
                    squares[lane] += square(sums[lane] * u);
                }
            }
            *column_mut(ordinary, first) = squares;
            *column_mut(&mut rows[index * lanes..], first) = sums;
        });
    }

    #[inline(always)]
    fn unit_roundoff(&self, format: u8) -> f64 {
        // The machine reports a format that does not exist.
        self.unit_roundoffs.get(usize::from(format)).copied().unwrap_or(0.0)
    }

    #[inline(always)]
    fn node(&mut self, format: u8, out: &mut [f64], a: &[f64], b: &[f64]) {
        let u = self.unit_roundoff(format);
        let [tiny, ordinary, huge] = &mut self.squares;
        let lanes = out.len();
        let (a, b, ordinary) = (&a[..lanes], &b[..lanes], &mut ordinary.0[..lanes]);
        if !self.has_wide_range {
            for lane in 0..lanes {
                out[lane] = a[lane] + b[lane];
                ordinary[lane] += square(out[lane] * u);
            }
            return;
        }
        for lane in 0..lanes {
            out[lane] = a[lane] + b[lane];
            match out[lane].abs() {
                value if value < power_of_two(-SAFE_EXPONENT) => {
                    tiny.0[lane] += square(value * RESCUE * u)
                }
                value if value > power_of_two(SAFE_EXPONENT) => {
                    huge.0[lane] += square(value / RESCUE * u)
                }
                value => ordinary[lane] += square(value * u),
            }
        }
    }

    /// The 2-norm of `u_k s_k` in one lane.
    pub fn norm(&self, lane: usize) -> f64 {
        let [tiny, ordinary, huge] = self.squares.each_ref().map(|squares| squares.0[lane].sqrt());
        libm::hypot(libm::hypot(huge * RESCUE, ordinary), tiny / RESCUE)
    }
}

#[inline(always)]
fn square(x: f64) -> f64 {
    x * x
}

//! The norms of a tree's node values, found by running its steps without rounding to the format.
//!
//! Binary64 stands in for exact arithmetic. Each node then errs by at most 2^-53 of the nodes
//! below it, so a norm has a relative error of at most n 2^-53, however much the inputs cancel.
//! That fails for a node with a larger unit roundoff than those below it, so a final rounding to a
//! narrower format is given the exact sum.

use sumbench_core::engine::{Chain, MAX_LANES, Op, Part, Program, Registers, SimdLevel, Step};
use sumbench_core::engine::{power_of_two, split_row};
use sumbench_core::{Format, persist_fields};

use super::norm::{Norm, SAFE_EXPONENT};
use crate::columns::{column, column_mut, for_columns};
use crate::random::Lanes;

#[derive(Clone)]
pub(crate) struct NodeNorms {
    lanes: usize,
    simd: SimdLevel,
    unit_roundoffs: Vec<f64>,
    /// Some node may lie outside the safe range of [`Norm`].
    is_extreme: bool,
    registers: Registers,
    one_norm: Norm<1>,
    two_norm: Norm<2>,
}

persist_fields!(NodeNorms: is_extreme, registers, one_norm, two_norm; skip lanes, simd, unit_roundoffs);

impl NodeNorms {
    pub fn new(formats: &[Format], lanes: &Lanes) -> Self {
        Self {
            lanes: lanes.count,
            simd: lanes.simd,
            unit_roundoffs: formats.iter().map(Format::unit_roundoff).collect(),
            is_extreme: false,
            registers: Registers::default(),
            one_norm: Norm::default(),
            two_norm: Norm::default(),
        }
    }

    /// `rows` starts with the inputs, and the rest is overwritten.
    pub fn follow(&mut self, program: &Program, rows: &mut [f64], is_extreme: bool) {
        self.is_extreme = is_extreme;
        self.simd.run(
            #[inline(always)]
            || match self.lanes {
                MAX_LANES => self.run_steps(program, rows, MAX_LANES),
                1 => self.run_steps(program, rows, 1),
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

    /// Counts each number as a node in the working format, with a magnitude of at least `floor`.
    pub fn take_leaves(&mut self, rows: &[f64], floor: f64, is_extreme: bool) {
        let lanes = self.lanes;
        let u = self.unit_roundoffs[0];
        let size = |x: f64| if x.abs() < floor { floor } else { x.abs() };
        let floor_is_extreme =
            !(power_of_two(-SAFE_EXPONENT)..power_of_two(SAFE_EXPONENT)).contains(&floor);
        self.simd.run(
            #[inline(always)]
            || {
                let meets_floor = || rows.iter().fold(false, |any, x| any | (x.abs() < floor));
                if is_extreme || (floor_is_extreme && meets_floor()) {
                    return (0..lanes)
                        .cycle()
                        .zip(rows)
                        .for_each(|(lane, &x)| self.add(lane, size(x), u));
                }
                self.walk_columns(
                    rows,
                    lanes,
                    u,
                    &mut [0.0; MAX_LANES],
                    #[inline(always)]
                    |_, x| size(x),
                );
            },
        );
    }

    /// The 1-norm and the 2-norm of `u_k s_k` in one lane.
    #[inline]
    pub fn norms(&self, lane: usize) -> (f64, f64) {
        (self.one_norm.value(lane, 1.0), self.two_norm.value(lane, 1.0))
    }

    #[inline(always)]
    fn run_steps(&mut self, program: &Program, rows: &mut [f64], lanes: usize) {
        let done = if lanes == 1 { self.subtree(program, rows) } else { 0 };
        for part in program.parts_from(done) {
            match part {
                Part::Step(step, index) => self.step(step, index, rows, lanes),
                Part::Chain(chain, _) if self.is_extreme => {
                    for at in chain.steps.clone() {
                        self.step(&program.steps()[at], program.inputs() + at, rows, lanes);
                    }
                }
                Part::Chain(chain, index) => self.chain(chain, index, rows, lanes),
            }
        }
    }

    /// Follows the subtree of a single trial without reading its steps, and returns their number.
    /// The nodes come in the order of those steps, so the bits are those of `step`.
    #[inline(always)]
    fn subtree(&mut self, program: &Program, rows: &mut [f64]) -> usize {
        let Some(subtree) = program.subtree().filter(|_| !self.is_extreme) else { return 0 };
        let (inputs, nodes) = rows.split_at_mut(program.inputs());
        let mut walk = SubtreeWalk {
            u: self.unit_roundoffs[0],
            one_norm: self.one_norm.ordinary()[0],
            two_norm: self.two_norm.ordinary()[0],
            nodes: nodes.iter_mut(),
        };
        let mut waiting = [0.0; usize::BITS as usize + 1];
        for (index, x) in inputs[..=subtree.steps()].as_chunks::<8>().0.iter().enumerate() {
            let (left, right) = (walk.join_four(&x[..4]), walk.join_four(&x[4..]));
            let mut sum = walk.join(left, right);
            let carries = index.trailing_ones() as usize;
            for &left in &waiting[..carries] {
                sum = walk.join(left, sum);
            }
            waiting[carries] = sum;
        }
        self.one_norm.ordinary()[0] = walk.one_norm;
        self.two_norm.ordinary()[0] = walk.two_norm;
        subtree.steps()
    }

    #[inline(always)]
    fn step(&mut self, step: &Step, index: usize, rows: &mut [f64], lanes: usize) {
        let (out, row) = split_row(rows, lanes, index);
        match step.op {
            Op::Load => out.copy_from_slice(self.registers.row(step.c, lanes)),
            Op::Store => self.registers.row(step.c, lanes).copy_from_slice(row(step.a)),
            Op::Add => self.node(step.format, out, row(step.a), row(step.b)),
            Op::Round => self.node(step.format, out, row(step.a), &[0.0; MAX_LANES]),
            Op::Output => {}
            // A strategy that declares a tree and uses these operations has already been refused.
            Op::Sub | Op::Larger | Op::Smaller | Op::FiniteOrZero | Op::IfZero | Op::IfFinite => {}
        }
    }

    /// Follows a chain with its running sums in vector registers. The bits are those of `step`.
    #[inline(always)]
    fn chain(&mut self, chain: &Chain, index: usize, rows: &mut [f64], lanes: usize) {
        let (earlier, rest) = rows.split_at_mut(index * lanes);
        rest[..lanes].copy_from_slice(&earlier[chain.start * lanes..][..lanes]);
        self.walk_columns(
            &earlier[chain.inputs.start * lanes..chain.inputs.end * lanes],
            lanes,
            self.unit_roundoff(chain.format),
            rest,
            #[inline(always)]
            |sum, x| sum + x,
        );
    }

    /// Counts a node for each number in `rows`. The node's value is `next(previous node, number)`,
    /// and `last` holds each lane's previous node.
    #[inline(always)]
    fn walk_columns(
        &mut self,
        rows: &[f64],
        lanes: usize,
        u: f64,
        last: &mut [f64],
        next: impl Fn(f64, f64) -> f64,
    ) {
        let (one, two) = (self.one_norm.ordinary(), self.two_norm.ordinary());
        // Dividing the sums by u, and multiplying them back, is exact and saves a product per node.
        let scale = |sums: &mut [f64], by: f64| sums[..lanes].iter_mut().for_each(|sum| *sum *= by);
        scale(one, 1.0 / u);
        scale(two, 1.0 / (u * u));
        for_columns!(lanes, [16 8 4 1], |first, WIDTH| {
            let mut nodes: [f64; WIDTH] = *column(last, first);
            let (mut sizes, mut squares) =
                (*column::<_, WIDTH>(one, first), *column::<_, WIDTH>(two, first));
            for row in rows.chunks_exact(lanes) {
                for (lane, &x) in column::<_, WIDTH>(row, first).iter().enumerate() {
                    nodes[lane] = next(nodes[lane], x);
                    sizes[lane] += Norm::<1>::term(nodes[lane]);
                    squares[lane] += Norm::<2>::term(nodes[lane]);
                }
            }
            *column_mut(last, first) = nodes;
            *column_mut(one, first) = sizes;
            *column_mut(two, first) = squares;
        });
        scale(one, u);
        scale(two, u * u);
    }

    #[inline(always)]
    fn unit_roundoff(&self, format: u8) -> f64 {
        // An invalid format index gets a fallback here, since `Machine` reports it as an error.
        self.unit_roundoffs.get(usize::from(format)).copied().unwrap_or(1.0)
    }

    #[inline(always)]
    fn node(&mut self, format: u8, out: &mut [f64], a: &[f64], b: &[f64]) {
        let u = self.unit_roundoff(format);
        let lanes = out.len();
        let (a, b) = (&a[..lanes], &b[..lanes]);
        if self.is_extreme {
            for lane in 0..lanes {
                out[lane] = a[lane] + b[lane];
                self.add(lane, out[lane], u);
            }
            return;
        }
        let (one, two) =
            (&mut self.one_norm.ordinary()[..lanes], &mut self.two_norm.ordinary()[..lanes]);
        for lane in 0..lanes {
            let node = a[lane] + b[lane];
            out[lane] = node;
            one[lane] += Norm::<1>::term(node * u);
            two[lane] += Norm::<2>::term(node * u);
        }
    }

    #[inline(always)]
    fn add(&mut self, lane: usize, value: f64, u: f64) {
        self.one_norm.add(lane, value, u);
        self.two_norm.add(lane, value, u);
    }
}

/// The norms of one trial while its subtree is followed, in registers.
struct SubtreeWalk<'a> {
    u: f64,
    one_norm: f64,
    two_norm: f64,
    /// The rows that are still to be written.
    nodes: std::slice::IterMut<'a, f64>,
}

impl SubtreeWalk<'_> {
    #[inline(always)]
    fn join(&mut self, left: f64, right: f64) -> f64 {
        let node = left + right;
        *self.nodes.next().expect("each step has a row") = node;
        self.one_norm += Norm::<1>::term(node * self.u);
        self.two_norm += Norm::<2>::term(node * self.u);
        node
    }

    #[inline(always)]
    fn join_four(&mut self, x: &[f64]) -> f64 {
        let (left, right) = (self.join(x[0], x[1]), self.join(x[2], x[3]));
        self.join(left, right)
    }
}

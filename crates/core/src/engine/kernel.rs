//! The vector kernels, built around any scheme's decision.
//!
//! Nearly always the binary64 sum of two values is exact and within the format's range. Rounding
//! it is then a matter of its last bits, which vectorises. A row is first done that way, and the
//! lanes in which that was wrong are done again by the general routine.

use std::ops::Range;

use super::{Events, Fault, SimdLevel, Step, op, power_of_two, scalar, split_row};
use crate::{Accuracy, Format, Promises, Rounding};

/// Consecutive steps that round to one format, and the rows that they work on.
pub struct Batch<'a> {
    /// The format to round to. It holds the operands of every addition.
    pub format: &'a Format,
    /// The instructions to use at most.
    pub simd: SimdLevel,
    /// The length of a row.
    pub lanes: usize,
    /// Only steps that round.
    pub steps: &'a [Step],
    /// Step i writes row `first_row + i`, and reads rows before it.
    pub rows: &'a mut [f64],
    /// See `rows`.
    pub first_row: usize,
    /// The position, counting from 1, of the input that [`Step::input`] calls 0.
    pub first_position: u64,
    /// A row of draws for each step; empty if the scheme takes no random bits.
    pub random: &'a [u32],
    /// The scheme's words, lane after lane.
    pub state: &'a mut [u64],
    /// One for each lane.
    pub events: &'a mut [Events],
}

impl Batch<'_> {
    /// Some of these steps as a batch of their own.
    pub fn part(&mut self, steps: Range<usize>) -> Batch<'_> {
        Batch {
            first_row: self.first_row + steps.start,
            random: self.random.get(steps.start * self.lanes..).unwrap_or_default(),
            steps: &self.steps[steps],
            rows: self.rows,
            state: self.state,
            events: self.events,
            ..*self
        }
    }
}

/// A scheme as the machine calls it, whether it is linked in or behind the plugin boundary.
pub trait Kernel {
    /// Performs all of the batch's steps.
    fn run(&self, batch: &mut Batch) -> Result<(), Fault>;
}

impl<R: Rounding> Kernel for R {
    fn run(&self, batch: &mut Batch) -> Result<(), Fault> {
        run_batch(self, batch);
        Ok(())
    }
}

/// Performs all of the batch's steps under `scheme`.
pub fn run_batch<R: Rounding>(scheme: &R, batch: &mut Batch) {
    if batch.lanes > 1 {
        return run_batch_in_two_passes(scheme, batch, |_, _| {});
    }
    batch.simd.run(
        #[inline(always)]
        || match ShortPath::of(batch.format, &scheme.promises()) {
            Some(path) if path.careful => one_lane::<R, true>(scheme, path, batch),
            Some(path) => one_lane::<R, false>(scheme, path, batch),
            None => general_steps(scheme, batch),
        },
    );
}

/// [`run_batch`] for a scheme that cannot be inlined. Its `round_bits` leaves sums as they are,
/// and `finish_row` rounds a whole row of them, given their draws.
pub fn run_batch_in_two_passes<R: Rounding>(
    scheme: &R,
    batch: &mut Batch,
    finish_row: impl FnMut(&mut [f64], &[u32]),
) {
    batch.simd.run(
        #[inline(always)]
        || match ShortPath::of(batch.format, &scheme.promises()) {
            Some(path) if path.careful => many_lanes::<R, true>(scheme, path, batch, finish_row),
            Some(path) => many_lanes::<R, false>(scheme, path, batch, finish_row),
            None => general_steps(scheme, batch),
        },
    );
}

/// When a binary64 sum may be rounded by its last bits alone.
#[derive(Clone, Copy)]
struct ShortPath {
    dropped: u32,
    /// The range of magnitudes, as bit patterns.
    smallest: u64,
    largest: u64,
    /// A sum may be inexact or below `smallest`, and each must be tested for that.
    careful: bool,
}

impl ShortPath {
    #[inline(always)]
    fn of(format: &Format, promises: &Promises) -> Option<Self> {
        if promises.state_words > 0 || promises.accuracy == Accuracy::MovesExact {
            return None;
        }
        // A subnormal sum is exact and has no bits to drop, if the format has subnormals.
        let smallest = match format.subnormals {
            false => power_of_two(format.emin).to_bits(),
            true => u64::from(promises.cancels_to_negative_zero),
        };
        let always_exact = format.emax + 2 - format.quantum_exponent() <= 53;
        // With so few bits, an inexact sum has one operand too small to bring it near a tie.
        let rounds_twice_safely = promises.accuracy == Accuracy::Nearest && format.precision <= 24;
        Some(Self {
            dropped: 53 - format.precision,
            smallest,
            largest: format.largest.to_bits(),
            careful: smallest > 0 || !(always_exact || rounds_twice_safely),
        })
    }

    /// The binary64 sum, and a word whose top bit is set where the short path does not apply.
    #[inline(always)]
    fn add<const CAREFUL: bool>(self, a: f64, b: f64) -> (f64, u64) {
        let sum = a + b;
        let magnitude = sum.abs().to_bits();
        let mut unfit = self.largest.wrapping_sub(magnitude);
        if CAREFUL {
            // Taking away the larger operand is exact, and gives the other only if the sum was.
            let inexact = (sum - a != b) | (sum - b != a);
            unfit |= magnitude.wrapping_sub(self.smallest) | u64::from(inexact).wrapping_neg();
        }
        (sum, unfit)
    }

    #[inline(always)]
    fn round<R: Rounding>(self, scheme: &R, sum: f64, draw: u32) -> f64 {
        let random = scheme.promises().share_of(draw);
        f64::from_bits(scheme.round_bits(sum.to_bits(), self.dropped & 63, random))
    }
}

#[inline(always)]
fn many_lanes<R: Rounding, const CAREFUL: bool>(
    scheme: &R,
    path: ShortPath,
    batch: &mut Batch,
    mut finish_row: impl FnMut(&mut [f64], &[u32]),
) {
    let (lanes, is_random) = (batch.lanes, scheme.promises().random_bits > 0);
    for (index, step) in batch.steps.iter().enumerate() {
        if step.op == op::ROUND {
            (0..lanes).for_each(|lane| general_step(scheme, batch, index, lane));
            continue;
        }
        let (out, row) = split_row(batch.rows, lanes, batch.first_row + index);
        let (a, b) = (row(step.a), row(step.b));
        let draws = if is_random { &batch.random[index * lanes..][..lanes] } else { &[] };
        let unfit = match step.op {
            op::SUB => short_row::<R, CAREFUL, true>(scheme, path, out, a, b, draws),
            _ => short_row::<R, CAREFUL, false>(scheme, path, out, a, b, draws),
        };
        finish_row(out, draws);
        drop(row);
        if unfit >> 63 == 1 {
            redo_unfit_lanes::<R, CAREFUL>(scheme, path, batch, index);
        }
    }
}

#[inline(always)]
fn short_row<R: Rounding, const CAREFUL: bool, const SUBTRACT: bool>(
    scheme: &R,
    path: ShortPath,
    out: &mut [f64],
    a: &[f64],
    b: &[f64],
    draws: &[u32],
) -> u64 {
    let is_random = scheme.promises().random_bits > 0;
    let mut any_unfit = 0;
    for (lane, slot) in out.iter_mut().enumerate() {
        let (sum, unfit) = path.add::<CAREFUL>(a[lane], if SUBTRACT { -b[lane] } else { b[lane] });
        *slot = path.round(scheme, sum, if is_random { draws[lane] } else { 0 });
        any_unfit |= unfit;
    }
    any_unfit
}

#[cold]
#[inline(never)]
fn redo_unfit_lanes<R: Rounding, const CAREFUL: bool>(
    scheme: &R,
    path: ShortPath,
    batch: &mut Batch,
    index: usize,
) {
    for lane in 0..batch.lanes {
        let (a, b) = operands(batch, &batch.steps[index], lane);
        if path.add::<CAREFUL>(a, b).1 >> 63 == 1 {
            general_step(scheme, batch, index, lane);
        }
    }
}

/// One long sum is bound by latency, so the last result stays in a register.
#[inline(always)]
fn one_lane<R: Rounding, const CAREFUL: bool>(scheme: &R, path: ShortPath, batch: &mut Batch) {
    let (mut last_row, mut last) = (usize::MAX, 0.0);
    for (index, step) in batch.steps.iter().enumerate() {
        if step.a as usize != last_row {
            last = batch.rows[step.a as usize];
        }
        last_row = batch.first_row + index;
        let b = batch.rows[step.b as usize];
        let (sum, unfit) = path.add::<CAREFUL>(last, if step.op == op::SUB { -b } else { b });
        if unfit >> 63 == 1 || step.op == op::ROUND {
            general_step(scheme, batch, index, 0);
            last = batch.rows[last_row];
        } else {
            last = path.round(scheme, sum, batch.random.get(index).copied().unwrap_or(0));
            batch.rows[last_row] = last;
        }
    }
}

#[inline(never)]
fn general_steps<R: Rounding>(scheme: &R, batch: &mut Batch) {
    for index in 0..batch.steps.len() {
        (0..batch.lanes).for_each(|lane| general_step(scheme, batch, index, lane));
    }
}

#[inline(never)]
fn general_step<R: Rounding>(scheme: &R, batch: &mut Batch, index: usize, lane: usize) {
    let step = &batch.steps[index];
    let (a, b) = operands(batch, step, lane);
    let draw = batch.random.get(index * batch.lanes + lane).copied().unwrap_or(0);
    let words = scheme.promises().state_words as usize;
    let state = &mut batch.state[lane * words..][..words];
    let result = match step.op {
        op::ROUND => scalar::round(batch.format, scheme, a, draw, state),
        _ => scalar::add(batch.format, scheme, a, b, draw, state),
    };
    batch.rows[(batch.first_row + index) * batch.lanes + lane] = result.value;
    batch.events[lane].note(result.flags, batch.first_position + u64::from(step.input));
}

/// A step's operands in one lane, as those of an addition.
#[inline(always)]
fn operands(batch: &Batch, step: &Step, lane: usize) -> (f64, f64) {
    let [a, b] = [step.a, step.b].map(|row| batch.rows[row as usize * batch.lanes + lane]);
    (a, if step.op == op::SUB { -b } else { b })
}

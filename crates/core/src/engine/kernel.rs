//! The vector kernels, built around any scheme's decision.
//!
//! Nearly always the binary64 sum of two values is exact and within the format's range, and a row
//! is rounded on the short path. Where that was wrong, or the scheme must be asked exactly once,
//! it takes the long path, which leaves only a few rare lanes to the general routine.

use super::choose::choose;
use super::long_path::{LongPath, Questions, lanes_in};
use super::short_path::{RowFunction, ShortPath, any_unfit, short_row};
use super::{Batch, Kernel, MAX_LANES, Op, PluginError, SimdLevel, Step};
use super::{general_path, one_lane, split_row};
use crate::{Inexact, Rounding};

/// In a shorter row, the long path's three passes cost more than they save.
const FEWEST_LANES: usize = 4;

static NO_DRAWS: [u32; MAX_LANES] = [0; MAX_LANES];
/// Rounding a number is adding this to it.
static NEGATIVE_ZEROS: [f64; MAX_LANES] = [-0.0; MAX_LANES];

impl<R: Rounding> Kernel for R {
    fn run(&self, batch: &mut Batch) -> Result<(), PluginError> {
        run_batch(self, batch);
        Ok(())
    }
}

/// How a scheme is asked about a whole row. `draws` has one for each lane.
pub trait RowCalls {
    /// Rounds a row of the short path, for a scheme whose `round_bits` leaves sums as they are.
    fn round_row(&mut self, sums: &mut [f64], draws: &[u32]);
    /// Answers a row of the long path. `state` changes only in the lanes that are asked.
    fn decide_row(&mut self, questions: &mut Questions, draws: &[u32], state: &mut [u64]);
}

/// A scheme whose decision is compiled into the kernels.
struct Inlined<'a, R>(&'a R, SimdLevel);

impl<R: Rounding> RowCalls for Inlined<'_, R> {
    #[inline(always)]
    fn round_row(&mut self, _: &mut [f64], _: &[u32]) {}

    fn decide_row(&mut self, questions: &mut Questions, draws: &[u32], state: &mut [u64]) {
        let Self(scheme, simd) = *self;
        match scheme.promises().state_words as usize {
            0 => {
                simd.run(
                    #[inline(always)]
                    || {
                        let decide: fn(&R, &mut Questions, &[u32]) = decide_all;
                        decide(scheme, questions, draws);
                    },
                );
            }
            words => lanes_in(questions.asked).for_each(|lane| {
                ask(scheme, questions, lane, draws[lane], &mut state[lane * words..][..words]);
            }),
        }
    }
}

#[inline(always)]
fn decide_all<R: Rounding>(scheme: &R, questions: &mut Questions, draws: &[u32]) {
    for (lane, &draw) in draws[..questions.lanes.min(MAX_LANES)].iter().enumerate() {
        ask(scheme, questions, lane, draw, &mut []);
    }
}

#[inline(always)]
fn ask<R: Rounding>(scheme: &R, row: &mut Questions, lane: usize, draw: u32, state: &mut [u64]) {
    let (negative, odd) =
        (row.flags[lane] & Questions::NEGATIVE != 0, row.flags[lane] & Questions::ODD != 0);
    let random = scheme.promises().share_of(draw);
    row.away[lane] =
        scheme.away(Inexact::new(negative, odd, row.fraction[lane], random, state)).into();
}

/// Performs all of the batch's steps under `scheme`.
pub fn run_batch<R: Rounding>(scheme: &R, batch: &mut Batch) {
    match ShortPath::of(batch.format, &scheme.promises())
        .filter(|path| batch.lanes == 1 && !path.has_floor())
    {
        Some(path) if path.may_be_inexact => one_lane::run::<R, true>(scheme, path, batch),
        Some(path) => one_lane::run::<R, false>(scheme, path, batch),
        None => run_batch_by_rows(scheme, &mut Inlined(scheme, batch.simd), batch),
    }
}

/// [`run_batch`], also for a scheme that cannot be inlined.
pub fn run_batch_by_rows<R: Rounding>(scheme: &R, calls: &mut impl RowCalls, batch: &mut Batch) {
    match ShortPath::of(batch.format, &scheme.promises()) {
        Some(path) if path.may_be_inexact => many_lanes::<R, true>(scheme, calls, path, batch),
        Some(path) => many_lanes::<R, false>(scheme, calls, path, batch),
        None => {
            let (mut long_path, mut rounding) = (None, 0);
            for (index, step) in batch.steps.iter().enumerate() {
                long_row(scheme, calls, &mut long_path, batch, index, rounding);
                rounding += usize::from(step.rounds());
            }
        }
    }
}

fn many_lanes<R: Rounding, const INEXACT: bool>(
    scheme: &R,
    calls: &mut impl RowCalls,
    path: ShortPath,
    batch: &mut Batch,
) {
    batch.simd.run(
        #[inline(always)]
        || match batch.lanes {
            MAX_LANES => short_rows::<R, INEXACT>(scheme, calls, path, batch, MAX_LANES),
            lanes => short_rows::<R, INEXACT>(scheme, calls, path, batch, lanes),
        },
    );
}

#[inline(always)]
fn short_rows<R: Rounding, const INEXACT: bool>(
    scheme: &R,
    calls: &mut impl RowCalls,
    path: ShortPath,
    batch: &mut Batch,
    lanes: usize,
) {
    // Called by pointer, these are inlined by LLVM and not before. Only so does it learn that
    // their arguments do not overlap, without which it often will not vectorise.
    let add: RowFunction<R> = short_row::<R, INEXACT, false>;
    let subtract: RowFunction<R> = short_row::<R, INEXACT, true>;
    let (mut long_path, mut rounding) = (None, 0);
    for (index, step) in batch.steps.iter().enumerate() {
        if !step.rounds() {
            choose(step, batch.rows, lanes, batch.first_row + index);
            continue;
        }
        let (out, a, b) = result_and_operands(batch.rows, lanes, step, batch.first_row + index);
        let draws = draws_of(scheme, batch.random, lanes, rounding);
        let (marks, sign) = if step.op == Op::Sub {
            (subtract(scheme, path, out, a, b, draws), -1.0)
        } else {
            (add(scheme, path, out, a, b, draws), 1.0)
        };
        let floor = path.floor(step.op);
        let is_tiny = |any, (a, b): (&f64, &f64)| any | ((a + sign * b).abs() < floor);
        if any_unfit(marks) || (floor > 0.0 && a.iter().zip(b).fold(false, is_tiny)) {
            std::hint::cold_path();
            long_row(scheme, calls, &mut long_path, batch, index, rounding);
        } else {
            calls.round_row(out, draws);
        }
        rounding += 1;
    }
}

/// Performs step `index`, before which `rounding` of the batch's steps have rounded.
#[inline(never)]
fn long_row<R: Rounding>(
    scheme: &R,
    calls: &mut impl RowCalls,
    path: &mut Option<Box<LongPath>>,
    batch: &mut Batch,
    index: usize,
    rounding: usize,
) {
    let (step, lanes, row) = (&batch.steps[index], batch.lanes, batch.first_row + index);
    if lanes < FEWEST_LANES || !step.rounds() {
        return general_path::row(scheme, batch, index, rounding);
    }
    let new = || Box::new(LongPath::new(batch.format, &scheme.promises(), batch.simd));
    let path = path.get_or_insert_with(new);
    let (out, a, b) = result_and_operands(batch.rows, lanes, step, row);
    path.split(step.op, a, b);
    if path.questions.asked != 0 {
        let draws = draws_of(scheme, batch.random, lanes, rounding);
        calls.decide_row(&mut path.questions, draws, batch.state);
    }
    let left = path.join(out, batch.events, batch.first_position + u64::from(step.input));
    lanes_in(left).for_each(|lane| general_path::lane(scheme, batch, index, rounding, lane));
}

/// The row `index` that a rounding step writes, and the two that it adds or subtracts.
#[inline(always)]
fn result_and_operands<'a>(
    rows: &'a mut [f64],
    lanes: usize,
    step: &Step,
    index: usize,
) -> (&'a mut [f64], &'a [f64], &'a [f64]) {
    let (out, row) = split_row(rows, lanes, index);
    (out, row(step.a), if step.op == Op::Round { &NEGATIVE_ZEROS[..lanes] } else { row(step.b) })
}

#[inline(always)]
fn draws_of<'a>(scheme: &impl Rounding, random: &'a [u32], lanes: usize, row: usize) -> &'a [u32] {
    if scheme.promises().random_bits > 0 {
        &random[row * lanes..][..lanes]
    } else {
        &NO_DRAWS[..lanes]
    }
}

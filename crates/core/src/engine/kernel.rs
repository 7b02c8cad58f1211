//! The vector kernels, built around any scheme's decision.
//!
//! A row takes the cheapest path that is right for all its lanes:
//!
//! | Path | For |
//! |---|---|
//! | short | Sums that are exact in binary64, as nearly all are. Those out of range are mended after |
//! | two-sum | Inexact sums whose fractions have at most 51 bits, under a scheme that is inlined |
//! | long | Anything else, and every row of a scheme with state or one that moves exact values |
//! | general | The few lanes that the long path leaves, at the ends of binary64 |

use super::choose::choose;
use super::long_path::{LongPath, Questions, lanes_in};
use super::short_path::{RowFunction, ShortPath, short_row};
use super::{Batch, Kernel, MAX_LANES, Op, PluginError, SimdLevel, Step};
use super::{general_path, one_lane, split_row, two_sum_path};
use crate::{Inexact, Promises, Rounding};

/// In a shorter row, the long path's passes cost more than they save.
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
    /// Whether the scheme's `round_bits` rounds.
    const IS_INLINED: bool = false;

    /// Rounds a row of the short path, for a scheme whose `round_bits` leaves sums as they are.
    fn round_row(&mut self, sums: &mut [f64], draws: &[u32]);
    /// Answers a row of the long path. `state` changes only in the lanes that are asked.
    fn decide_row(&mut self, questions: &mut Questions, draws: &[u32], state: &mut [u64]);
}

/// A scheme whose decision is compiled into the kernels.
struct Inlined<'a, R>(&'a R, SimdLevel);

impl<R: Rounding> RowCalls for Inlined<'_, R> {
    const IS_INLINED: bool = true;

    #[inline(always)]
    fn round_row(&mut self, _: &mut [f64], _: &[u32]) {}

    fn decide_row(&mut self, questions: &mut Questions, draws: &[u32], state: &mut [u64]) {
        let Self(scheme, simd) = *self;
        let promises = scheme.promises();
        match promises.state_words as usize {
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
                ask(
                    scheme,
                    questions,
                    lane,
                    promises.share_of(draws[lane]),
                    &mut state[lane * words..][..words],
                );
            }),
        }
    }
}

#[inline(always)]
fn decide_all<R: Rounding>(scheme: &R, questions: &mut Questions, draws: &[u32]) {
    let promises = scheme.promises();
    for (lane, &draw) in draws[..questions.lanes.min(MAX_LANES)].iter().enumerate() {
        ask(scheme, questions, lane, promises.share_of(draw), &mut []);
    }
}

#[inline(always)]
fn ask<R: Rounding>(scheme: &R, row: &mut Questions, lane: usize, random: u32, state: &mut [u64]) {
    let (negative, odd) =
        (row.flags[lane] & Questions::NEGATIVE != 0, row.flags[lane] & Questions::ODD != 0);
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
            MAX_LANES => short_rows::<R, _, INEXACT>(scheme, calls, path, batch, MAX_LANES),
            lanes => short_rows::<R, _, INEXACT>(scheme, calls, path, batch, lanes),
        },
    );
}

#[inline(always)]
fn short_rows<R: Rounding, C: RowCalls, const INEXACT: bool>(
    scheme: &R,
    calls: &mut C,
    path: ShortPath,
    batch: &mut Batch,
    lanes: usize,
) {
    // Called by pointer, these are inlined by LLVM and not before. Only so does it learn that
    // their arguments do not overlap, without which it often will not vectorise.
    let add: RowFunction<R> = short_row::<R, INEXACT, false>;
    let subtract: RowFunction<R> = short_row::<R, INEXACT, true>;
    let (path, mut long_path, mut rounding) = (path.with_promises_of(scheme), None, 0);
    for (index, step) in batch.steps.iter().enumerate() {
        if !step.rounds() {
            choose(step, batch.rows, lanes, batch.first_row + index);
            continue;
        }
        let (out, a, b) = result_and_operands(batch.rows, lanes, step, batch.first_row + index);
        let draws = draws_of(&path.promises, batch.random, lanes, rounding);
        let (mut marks, sign) = if step.op == Op::Sub {
            (subtract(scheme, path, out, a, b, draws), -1.0)
        } else {
            (add(scheme, path, out, a, b, draws), 1.0)
        };
        if C::IS_INLINED && marks.is_inexact::<INEXACT>() {
            marks = two_sum_path::row(scheme, (path, batch.simd), sign, out, [a, b], draws);
        }
        let floor = path.floor(step.op);
        let is_tiny = |any, (a, b): (&f64, &f64)| any | ((a + sign * b).abs() < floor);
        let mut is_wrong =
            marks.is_inexact::<INEXACT>() || (floor > 0.0 && a.iter().zip(b).fold(false, is_tiny));
        if !is_wrong {
            calls.round_row(out, draws);
        }
        if !is_wrong && marks.may_be_out_of_range() {
            let position = batch.first_position + u64::from(step.input);
            let long = LongPath::lazily(&mut long_path, batch.format, scheme, batch.simd);
            is_wrong = !long.mend_range(sign, out, [a, b], batch.events, position);
        }
        if is_wrong {
            std::hint::cold_path();
            long_row(scheme, calls, &mut long_path, batch, index, rounding);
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
    let path = LongPath::lazily(path, batch.format, scheme, batch.simd);
    let (out, a, b) = result_and_operands(batch.rows, lanes, step, row);
    path.split(step.op, a, b);
    if path.questions.asked != 0 {
        let draws = draws_of(&scheme.promises(), batch.random, lanes, rounding);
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
fn draws_of<'a>(promises: &Promises, random: &'a [u32], lanes: usize, row: usize) -> &'a [u32] {
    if promises.random_bits > 0 { &random[row * lanes..][..lanes] } else { &NO_DRAWS[..lanes] }
}

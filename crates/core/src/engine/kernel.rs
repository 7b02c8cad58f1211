//! The vector kernels, built around any scheme's decision.
//!
//! A row takes the cheapest path that is right for all its lanes:
//!
//! | Path | For |
//! |---|---|
//! | short | Sums that are exact in binary64, as nearly all are. Overflows are corrected afterwards |
//! | two-sum | Inexact sums whose fractions have at most 51 bits, under an inlined `round_bits` |
//! | long | Anything else, and every row of a scheme that moves exact values |
//! | general | The few lanes that the long path cannot settle, at the ends of binary64 |

use super::choose::choose;
use super::long_path::LongPath;
use super::short_path::{RowFunction, ShortPath, SumFlags, Unrounded, short_row};
use super::{Batch, Decisions, MAX_LANES, Op, OperandRows, Step};
use super::{general_path, lanes_in, split_row, two_sum_path};
use crate::{Promises, Rounding};

/// In a shorter row, the long path's passes cost more than they save.
const FEWEST_LANES: usize = 4;
/// Two threads that share one row of trials get rows of this length, so it has code of its own too.
const HALF_ROW: usize = MAX_LANES / 2;

static NO_DRAWS: [u32; MAX_LANES] = [0; MAX_LANES];
/// A lone number is rounded as its sum with -0, which changes no number.
static NEGATIVE_ZEROS: [f64; MAX_LANES] = [-0.0; MAX_LANES];

/// How a scheme is asked about a whole row. `draws` has one for each lane, and `state` changes
/// only in the lanes that have a rounding.
pub trait RowCalls {
    /// Whether the kernels may call the scheme's `round_bits` in their inner loops.
    const IS_INLINED: bool = false;

    /// The short path's second pass: rounds off the last `dropped` bits of exact `sums`.
    fn round_row(
        &mut self,
        sums: &mut [f64],
        dropped: u32,
        operands: OperandRows,
        draws: &[u32],
        state: &mut [u64],
    );
    /// Decides which way each lane of a long-path row rounds.
    fn decide_row(&mut self, decisions: &mut Decisions, draws: &[u32], state: &mut [u64]);
}

/// Performs all of the batch's steps. `scheme` answers for single lanes, and `calls` for rows.
pub fn run_batch_by_rows<R: Rounding>(scheme: &R, calls: &mut impl RowCalls, batch: &mut Batch) {
    match ShortPath::of(batch, &scheme.promises()) {
        Some(path) if path.may_be_inexact => many_lanes::<R, true>(scheme, calls, path, batch),
        Some(path) => many_lanes::<R, false>(scheme, calls, path, batch),
        None => {
            let mut long_path = None;
            let mut rounding = 0;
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
    let simd = batch.simd;
    let ran = simd.try_run(
        #[inline(always)]
        || match batch.lanes {
            MAX_LANES => short_rows::<R, _, INEXACT>(scheme, calls, path, batch, MAX_LANES),
            HALF_ROW => short_rows::<R, _, INEXACT>(scheme, calls, path, batch, HALF_ROW),
            lanes => short_rows::<R, _, INEXACT>(scheme, calls, path, batch, lanes),
        },
    );
    if ran.is_err() {
        short_rows::<R, _, INEXACT>(scheme, calls, path, batch, batch.lanes);
    }
}

#[inline(always)]
fn short_rows<R: Rounding, C: RowCalls, const INEXACT: bool>(
    scheme: &R,
    calls: &mut C,
    path: ShortPath,
    batch: &mut Batch,
    lanes: usize,
) {
    let path = path.with_promises_of(scheme);
    let has_second_pass = !C::IS_INLINED || path.needs_second_pass();
    let mut long_path = None;
    let mut rounding = 0;
    for (index, step) in batch.steps.iter().enumerate() {
        if !step.rounds() {
            choose(step, batch.rows, lanes, batch.first_row + index);
            continue;
        }
        let (out, a, b) = result_and_operands(batch.rows, lanes, step, batch.first_row + index);
        let draws = draws_of(&path.promises, batch.random, lanes, rounding);
        let sign = if step.op == Op::Sub { -1.0 } else { 1.0 };
        let mut flags = if has_second_pass {
            add_rows::<Unrounded, INEXACT>(step.op, &Unrounded, path, out, [a, b], draws)
        } else {
            add_rows::<R, INEXACT>(step.op, scheme, path, out, [a, b], draws)
        };
        if !has_second_pass && flags.is_inexact::<INEXACT>() {
            flags = two_sum_path::row(scheme, (path, batch.simd), sign, out, [a, b], draws);
        }
        let is_tiny = |any, (a, b): (&f64, &f64)| any | path.is_below_floor(step.op, a + sign * b);
        let mut needs_long_path = flags.is_inexact::<INEXACT>()
            || (path.floor(step.op) > 0.0 && a.iter().zip(b).fold(false, is_tiny))
            // Correcting an overflow may fail, and a scheme's state could not then be rolled back.
            || (path.needs_second_pass() && flags.may_be_out_of_range());
        if has_second_pass && !needs_long_path {
            let operands = operands_shown(batch.shown, step.op, [a, b], rounding);
            calls.round_row(out, path.dropped, operands, draws, batch.state);
        }
        if !needs_long_path && flags.may_be_out_of_range() {
            let position = batch.first_position + u64::from(step.input);
            let long = LongPath::lazily(&mut long_path, batch.format, scheme, batch.simd);
            needs_long_path = !long.correct_overflows(sign, out, [a, b], batch.events, position);
        }
        if needs_long_path {
            std::hint::cold_path();
            long_row(scheme, calls, &mut long_path, batch, index, rounding);
        }
        rounding += 1;
    }
}

/// Adds or subtracts two rows on the short path.
#[inline(always)]
fn add_rows<R: Rounding, const INEXACT: bool>(
    op: Op,
    scheme: &R,
    path: ShortPath,
    out: &mut [f64],
    [a, b]: [&[f64]; 2],
    draws: &[u32],
) -> SumFlags {
    // Functions called by pointer are inlined by LLVM, not by rustc. Only then does LLVM learn that
    // their arguments do not overlap, without which it often will not vectorise.
    let add: RowFunction<R> = short_row::<R, INEXACT, false>;
    let subtract: RowFunction<R> = short_row::<R, INEXACT, true>;
    if op == Op::Sub {
        subtract(scheme, path, out, a, b, draws)
    } else {
        add(scheme, path, out, a, b, draws)
    }
}

/// Performs step `index` on the long path. `rounding` counts the batch's earlier steps that round.
#[inline(never)]
fn long_row<R: Rounding>(
    scheme: &R,
    calls: &mut impl RowCalls,
    path: &mut Option<Box<LongPath>>,
    batch: &mut Batch,
    index: usize,
    rounding: usize,
) {
    let step = &batch.steps[index];
    if batch.lanes < FEWEST_LANES || !step.rounds() {
        return general_path::row(scheme, batch, index, rounding);
    }
    let path = LongPath::lazily(path, batch.format, scheme, batch.simd);
    let (out, a, b) = result_and_operands(batch.rows, batch.lanes, step, batch.first_row + index);
    path.split(step.op, a, b);
    if path.decisions.asked != 0 {
        if scheme.promises().wide_view {
            path.widen(operands_shown(batch.shown, step.op, [a, b], rounding));
        }
        let draws = draws_of(&scheme.promises(), batch.random, batch.lanes, rounding);
        calls.decide_row(&mut path.decisions, draws, batch.state);
    }
    let unsettled = path.join(out, batch.events, batch.first_position + u64::from(step.input));
    lanes_in(unsettled).for_each(|lane| general_path::lane(scheme, batch, index, rounding, lane));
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

/// The operands for the wide view: the batch's `shown` rows, or else the step's own.
#[inline(always)]
fn operands_shown<'a>(
    shown: Option<[&'a [f64]; 2]>,
    op: Op,
    [a, b]: [&'a [f64]; 2],
    rounding: usize,
) -> OperandRows<'a> {
    match shown {
        Some(both) => {
            let [a, b] = both.map(|rows| &rows[rounding * a.len()..][..a.len()]);
            OperandRows { a, b, sign: 1.0 }
        }
        // In a lone rounding `b` is -0. It is negated as in a subtraction, so the scheme sees +0.
        None => OperandRows { a, b, sign: if op == Op::Add { 1.0 } else { -1.0 } },
    }
}

#[inline(always)]
fn draws_of<'a>(promises: &Promises, random: &'a [u32], lanes: usize, row: usize) -> &'a [u32] {
    if promises.random_bits > 0 { &random[row * lanes..][..lanes] } else { &NO_DRAWS[..lanes] }
}

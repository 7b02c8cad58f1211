//! The vector kernels, built around any scheme's decision.
//!
//! Nearly always the binary64 sum of two values is exact and within the format's range. Rounding
//! it is then a matter of its last bits, which vectorises. A row is first done that way, and the
//! lanes in which that was wrong are done again by the general routine.

use super::choose::choose;
use super::short_path::{ShortPath, any_unfit};
use super::{Batch, Kernel, Op, PluginError, Step, one_lane, scalar, split_row};
use crate::Rounding;

/// The most trials that are run side by side. Rows of this length have code of their own.
pub const MAX_LANES: usize = 64;

impl<R: Rounding> Kernel for R {
    fn run(&self, batch: &mut Batch) -> Result<(), PluginError> {
        run_batch(self, batch);
        Ok(())
    }
}

/// Performs all of the batch's steps under `scheme`.
pub fn run_batch<R: Rounding>(scheme: &R, batch: &mut Batch) {
    match ShortPath::of(batch.format, &scheme.promises())
        .filter(|path| batch.lanes == 1 && !path.has_floor())
    {
        Some(path) if path.careful => one_lane::run::<R, true>(scheme, path, batch),
        Some(path) => one_lane::run::<R, false>(scheme, path, batch),
        None => run_batch_in_two_passes(scheme, batch, |_, _| {}),
    }
}

/// [`run_batch`] for a scheme that cannot be inlined. Its `round_bits` leaves sums as they are,
/// and `finish_row` rounds a whole row of them, given their draws.
pub fn run_batch_in_two_passes<R: Rounding>(
    scheme: &R,
    batch: &mut Batch,
    finish_row: impl FnMut(&mut [f64], &[u32]),
) {
    match ShortPath::of(batch.format, &scheme.promises()) {
        Some(path) if path.careful => many_lanes::<R, true>(scheme, path, batch, finish_row),
        Some(path) => many_lanes::<R, false>(scheme, path, batch, finish_row),
        None => {
            let mut rounding = 0;
            for (index, step) in batch.steps.iter().enumerate() {
                general_row(scheme, batch, index, rounding);
                rounding += usize::from(step.rounds());
            }
        }
    }
}

fn many_lanes<R: Rounding, const CAREFUL: bool>(
    scheme: &R,
    path: ShortPath,
    batch: &mut Batch,
    finish_row: impl FnMut(&mut [f64], &[u32]),
) {
    batch.simd.run(
        #[inline(always)]
        || match batch.lanes {
            MAX_LANES => short_rows::<R, CAREFUL>(scheme, path, batch, MAX_LANES, finish_row),
            lanes => short_rows::<R, CAREFUL>(scheme, path, batch, lanes, finish_row),
        },
    );
}

#[inline(always)]
fn short_rows<R: Rounding, const CAREFUL: bool>(
    scheme: &R,
    path: ShortPath,
    batch: &mut Batch,
    lanes: usize,
    mut finish_row: impl FnMut(&mut [f64], &[u32]),
) {
    // Called by pointer, these are inlined by LLVM and not before. Only so does it learn that
    // their arguments do not overlap, without which it often will not vectorise.
    let add: RowFunction<R> = short_row::<R, CAREFUL, false>;
    let subtract: RowFunction<R> = short_row::<R, CAREFUL, true>;
    let (is_random, mut rounding) = (scheme.promises().random_bits > 0, 0);
    for (index, step) in batch.steps.iter().enumerate() {
        if !step.rounds() {
            choose(step, batch.rows, lanes, batch.first_row + index);
            continue;
        }
        if step.op == Op::Round {
            general_row(scheme, batch, index, rounding);
        } else {
            let (out, row) = split_row(batch.rows, lanes, batch.first_row + index);
            let (a, b) = (row(step.a), row(step.b));
            let draws = if is_random {
                &batch.random[rounding * lanes..][..lanes]
            } else {
                &NO_DRAWS[..lanes]
            };
            let marks = match step.op {
                Op::Sub => subtract(scheme, path, out, a, b, draws),
                _ => add(scheme, path, out, a, b, draws),
            };
            finish_row(out, draws);
            let sign = if step.op == Op::Sub { -1.0 } else { 1.0 };
            let is_tiny = |any, (a, b): (&f64, &f64)| any | path.is_below_floor(a + sign * b);
            let any_tiny = path.has_floor() && a.iter().zip(b).fold(false, is_tiny);
            drop(row);
            if any_unfit(marks) || any_tiny {
                redo_unfit_lanes::<R, CAREFUL>(scheme, path, batch, index, rounding);
            }
        }
        rounding += 1;
    }
}

type RowFunction<R> = fn(&R, ShortPath, &mut [f64], &[f64], &[f64], &[u32]) -> u64;

static NO_DRAWS: [u32; MAX_LANES] = [0; MAX_LANES];

#[inline(always)]
fn short_row<R: Rounding, const CAREFUL: bool, const SUBTRACT: bool>(
    scheme: &R,
    path: ShortPath,
    out: &mut [f64],
    a: &[f64],
    b: &[f64],
    draws: &[u32],
) -> u64 {
    // The compiler's loop takes two vectors at a time, and would leave an odd one to scalar code.
    let odd = if out.len() % 8 == 4 { 4 } else { 0 };
    let (head, rest) = out.split_at_mut(odd);
    let marks = match head.first_chunk_mut::<4>() {
        Some(head) => short_lanes::<R, CAREFUL, SUBTRACT>(scheme, path, head, a, b, draws),
        None => 0,
    };
    marks
        | short_lanes::<R, CAREFUL, SUBTRACT>(
            scheme,
            path,
            rest,
            &a[odd..],
            &b[odd..],
            &draws[odd..],
        )
}

#[inline(always)]
fn short_lanes<R: Rounding, const CAREFUL: bool, const SUBTRACT: bool>(
    scheme: &R,
    path: ShortPath,
    out: &mut [f64],
    a: &[f64],
    b: &[f64],
    draws: &[u32],
) -> u64 {
    // Indexing slices of plainly equal length vectorises more surely than zipping them.
    let lanes = out.len();
    let (a, b, draws) = (&a[..lanes], &b[..lanes], &draws[..lanes]);
    let mut marks = 0;
    for lane in 0..lanes {
        let (sum, mark) = path.add::<CAREFUL>(a[lane], if SUBTRACT { -b[lane] } else { b[lane] });
        out[lane] = path.round(scheme, sum, draws[lane]);
        marks |= mark;
    }
    marks
}

#[cold]
#[inline(never)]
fn redo_unfit_lanes<R: Rounding, const CAREFUL: bool>(
    scheme: &R,
    path: ShortPath,
    batch: &mut Batch,
    index: usize,
    rounding: usize,
) {
    for lane in 0..batch.lanes {
        let (a, b) = operands(batch, &batch.steps[index], lane);
        if path.is_unfit::<CAREFUL>(a, b) {
            general_lane(scheme, batch, index, rounding, lane);
        }
    }
}

/// Performs step `index`, before which `rounding` of the batch's steps have rounded.
#[inline(never)]
pub(super) fn general_row<R: Rounding>(
    scheme: &R,
    batch: &mut Batch,
    index: usize,
    rounding: usize,
) {
    if batch.steps[index].rounds() {
        (0..batch.lanes).for_each(|lane| general_lane(scheme, batch, index, rounding, lane));
    } else {
        choose(&batch.steps[index], batch.rows, batch.lanes, batch.first_row + index);
    }
}

fn general_lane<R: Rounding>(
    scheme: &R,
    batch: &mut Batch,
    index: usize,
    rounding: usize,
    lane: usize,
) {
    let step = &batch.steps[index];
    let (a, b) = operands(batch, step, lane);
    let draw = batch.random.get(rounding * batch.lanes + lane).copied().unwrap_or(0);
    let words = scheme.promises().state_words as usize;
    let state = &mut batch.state[lane * words..][..words];
    let result = match step.op {
        Op::Round => scalar::round(batch.format, scheme, a, draw, state),
        _ => scalar::add(batch.format, scheme, a, b, draw, state),
    };
    batch.rows[(batch.first_row + index) * batch.lanes + lane] = result.value;
    batch.events[lane].note(result.flags, batch.first_position + u64::from(step.input));
}

/// A step's operands in one lane, as those of an addition.
#[inline(always)]
fn operands(batch: &Batch, step: &Step, lane: usize) -> (f64, f64) {
    let value = |row: u32| batch.rows[row as usize * batch.lanes + lane];
    (value(step.a), if step.op == Op::Sub { -value(step.b) } else { value(step.b) })
}

//! A batch's steps by the general routine, one lane at a time.

use super::choose::choose;
use super::{Batch, Op, scalar};
use crate::Rounding;

/// Performs step `index`, before which `rounding` of the batch's steps have rounded.
#[inline(never)]
pub(super) fn row<R: Rounding>(scheme: &R, batch: &mut Batch, index: usize, rounding: usize) {
    if batch.steps[index].rounds() {
        (0..batch.lanes).for_each(|at| lane(scheme, batch, index, rounding, at));
    } else {
        choose(&batch.steps[index], batch.rows, batch.lanes, batch.first_row + index);
    }
}

/// [`row`] in one lane, for a step that rounds.
#[inline]
pub(super) fn lane<R: Rounding>(
    scheme: &R,
    batch: &mut Batch,
    index: usize,
    rounding: usize,
    lane: usize,
) {
    let step = &batch.steps[index];
    let [a, b] = [step.a, step.b].map(|row| batch.rows[row as usize * batch.lanes + lane]);
    let draw = batch.random.get(rounding * batch.lanes + lane).copied().unwrap_or(0);
    let words = scheme.promises().state_words as usize;
    let state = &mut batch.state[lane * words..][..words];
    let result = if step.op == Op::Round {
        scalar::round(batch.format, scheme, a, draw, state)
    } else {
        scalar::add(batch.format, scheme, a, if step.op == Op::Sub { -b } else { b }, draw, state)
    };
    batch.rows[(batch.first_row + index) * batch.lanes + lane] = result.value;
    batch.events[lane].note(result.flags, batch.first_position + u64::from(step.input));
}

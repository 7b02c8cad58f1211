//! The kernel for a single trial, which is bound by latency. Its total is kept in a vector of
//! copies, because a scalar would move to an integer register and back for every rounding.

use std::hint::black_box;

use super::kernel::general_row;
use super::short_path::{ShortPath, any_unfit};
use super::{Batch, Op, Step};
use crate::Rounding;

const COPIES: usize = 4;

/// `path` has no floor.
pub(super) fn run<R: Rounding, const CAREFUL: bool>(
    scheme: &R,
    path: ShortPath,
    batch: &mut Batch,
) {
    batch.simd.run(
        #[inline(always)]
        || {
            let add_on: LaneFunction<R> = add_on::<R, CAREFUL>;
            let (mut index, mut rounding) = (0, 0);
            while let Some(step) = batch.steps.get(index) {
                let mut total = [batch.rows[step.a as usize]; COPIES];
                let (steps, row) = (&batch.steps[index..], batch.first_row + index);
                let draws = batch.random.get(rounding..).unwrap_or_default();
                // Were the copies known to be alike, the compiler would keep only one.
                let done =
                    add_on(scheme, path, black_box(&mut total), steps, batch.rows, row, draws);
                if done == 0 {
                    general_row(scheme, batch, index, rounding);
                }
                index += done.max(1);
                rounding += done.max(step.rounds().into());
            }
        },
    );
}

type LaneFunction<R> =
    fn(&R, ShortPath, &mut [f64; COPIES], &[Step], &mut [f64], usize, &[u32]) -> usize;

/// Performs the steps for as long as each adds to the last on the short path, and counts them.
#[inline(always)]
fn add_on<R: Rounding, const CAREFUL: bool>(
    scheme: &R,
    path: ShortPath,
    total: &mut [f64; COPIES],
    steps: &[Step],
    rows: &mut [f64],
    first_row: usize,
    draws: &[u32],
) -> usize {
    let (mut copies, mut last_row, mut done) = (*total, steps[0].a as usize, 0);
    for step in steps {
        if !matches!(step.op, Op::Add | Op::Sub) || step.a as usize != last_row {
            break;
        }
        let b = rows[step.b as usize];
        let b = if step.op == Op::Sub { -b } else { b };
        let draw = draws.get(done).copied().unwrap_or(0);
        let mut marks = 0;
        for a in &mut copies {
            let (sum, mark) = path.add::<CAREFUL>(*a, b);
            (*a, marks) = (path.round(scheme, sum, draw), marks | mark);
        }
        if any_unfit(marks) {
            break;
        }
        last_row = first_row + done;
        rows[last_row] = copies[0];
        done += 1;
    }
    *total = copies;
    done
}

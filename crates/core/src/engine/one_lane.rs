//! The kernel for a single trial, whose speed is limited by the latency from one step to the next.

use std::hint::black_box;

use super::short_path::{ShortPath, SumFlags};
use super::{Batch, Op, Step, general_path, two_sum_path};
use crate::{Accuracy, Rounding};

/// A long chain's total is kept in a vector of copies, because a scalar would move to an integer
/// register and back for every rounding.
const COPIES: usize = 4;
/// A shorter chain does not pay for moving into that vector.
const SHORTEST_CHAIN: usize = 16;

/// Performs a batch that has one lane. `path.has_floor()` must be false.
pub(super) fn run<R: Rounding, const INEXACT: bool>(
    scheme: &R,
    path: ShortPath,
    batch: &mut Batch,
) {
    batch.simd.run(
        #[inline(always)]
        || {
            let run_chain: ChainFunction<R> = run_chain::<R, INEXACT>;
            let (path, mut index, mut rounding) = (path.with_promises_of(scheme), 0, 0);
            let mut is_chain = path.has_spare_bits();
            while index < batch.steps.len() {
                let (steps, row) = (&batch.steps[index..], batch.first_row + index);
                let draws = batch.random.get(rounding..).unwrap_or_default();
                let (done, rounded) = if is_chain && starts_chain(steps, row) {
                    let mut total = [batch.rows[steps[0].a as usize]; COPIES];
                    // If the compiler knew that the copies are equal, it would keep only one.
                    let total = black_box(&mut total);
                    let done = run_chain(scheme, path, total, steps, batch.rows, row, draws);
                    is_chain = done >= SHORTEST_CHAIN || done == steps.len();
                    (done, done)
                } else {
                    any_steps::<R, INEXACT>(scheme, path, steps, batch.rows, row, draws)
                };
                (index, rounding) = (index + done, rounding + rounded);
                if let Some(step) = steps.get(done) {
                    general_path::row(scheme, batch, index, rounding);
                    (index, rounding) = (index + 1, rounding + usize::from(step.rounds()));
                }
            }
        },
    );
}

/// Whether `steps` seem to start a long chain of additions, judging by the first few.
#[inline(always)]
fn starts_chain(steps: &[Step], first_row: usize) -> bool {
    let adds_to_last = |(row, step): (usize, &Step)| step.op == Op::Add && step.a as usize == row;
    steps.get(1..SHORTEST_CHAIN).is_some_and(|next| (first_row..).zip(next).all(adds_to_last))
}

type ChainFunction<R> =
    fn(&R, ShortPath, &mut [f64; COPIES], &[Step], &mut [f64], usize, &[u32]) -> usize;

/// Performs steps while each adds to the previous result and stays on the short path. Returns the
/// number performed.
#[inline(always)]
fn run_chain<R: Rounding, const INEXACT: bool>(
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
        if step.op != Op::Add || step.a as usize != last_row {
            break;
        }
        let (b, draw) = (rows[step.b as usize], draws.get(done).copied().unwrap_or(0));
        let mut flags = SumFlags::default();
        for a in &mut copies {
            let (sum, flag) = path.add::<INEXACT>(*a, b);
            (*a, flags) = (path.round(scheme, sum, draw), flags | flag);
        }
        if flags.any::<INEXACT>() {
            break;
        }
        last_row = first_row + done;
        rows[last_row] = copies[0];
        done += 1;
    }
    *total = copies;
    done
}

/// Performs steps until one needs the general routine, and counts them and their roundings.
#[inline(always)]
fn any_steps<R: Rounding, const INEXACT: bool>(
    scheme: &R,
    path: ShortPath,
    steps: &[Step],
    rows: &mut [f64],
    first_row: usize,
    draws: &[u32],
) -> (usize, usize) {
    let (mut last, mut done, mut rounded) = (rows[first_row - 1], 0, 0);
    for step in steps {
        let row = first_row + done;
        // The previous step's result stays in a register, since this step waits for it.
        let value = |at: u32| if at as usize + 1 == row { last } else { rows[at as usize] };
        let (a, draw) = (value(step.a), draws.get(rounded).copied().unwrap_or(0));
        let result = if step.op == Op::Sub {
            // A compensated sum finds its rounding error by such a subtraction, which is nearly
            // always exact.
            let b = -value(step.b);
            if step.a as usize + 1 == row && path.is_exact::<INEXACT>(a, b) {
                Some(path.add::<false>(a, b).0)
            } else {
                add::<R, INEXACT>(scheme, path, a, b, draw)
            }
        } else if step.op == Op::Add {
            add::<R, INEXACT>(scheme, path, a, value(step.b), draw)
        } else {
            // This keeps the two common operations out of a jump table, which is slow on a core that
            // another thread shares.
            match black_box(step.op) {
                Op::FiniteOrZero => (a * 0.0 == 0.0).then_some(a),
                Op::Larger | Op::Smaller => {
                    let b = value(step.b);
                    Some(if (a.abs() >= b.abs()) == (step.op == Op::Larger) { a } else { b })
                }
                Op::Round if a.abs() >= path.floor(Op::Round) => {
                    add::<R, INEXACT>(scheme, path, a, -0.0, draw)
                }
                _ => None,
            }
        };
        let Some(result) = result else { break };
        (last, rows[row]) = (result, result);
        (done, rounded) = (done + 1, rounded + usize::from(step.rounds()));
    }
    (done, rounded)
}

/// The rounded `a + b`, or `None` if that needs the general routine.
#[inline(always)]
fn add<R: Rounding, const INEXACT: bool>(
    scheme: &R,
    path: ShortPath,
    a: f64,
    b: f64,
    draw: u32,
) -> Option<f64> {
    let (sum, flags) = path.add::<INEXACT>(a, b);
    if !INEXACT || (path.has_spare_bits() && !flags.is_inexact::<INEXACT>()) {
        return (!flags.any::<INEXACT>()).then(|| path.round(scheme, sum, draw));
    }
    let (result, flags) = two_sum_path::add(scheme, path, a, b, draw);
    if path.promises.accuracy == Accuracy::Nearest && path.dropped == 0 {
        // The next step can start from the hardware's sum while the scheme is still being asked.
        return (!flags.any::<INEXACT>() && black_box(result) == sum).then_some(sum);
    }
    (!flags.any::<INEXACT>()).then_some(result)
}

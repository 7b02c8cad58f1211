//! The functions of a scheme's table. The kernels are compiled here, around its decision.

use sumbench_core::engine::{Batch, SimdLevel, run_batch};
use sumbench_core::{Format, Inexact, Promises, Rounding};

use crate::abi::{self, slice, slice_mut};
use crate::guard::guard;

/// A scheme's instance. The host sizes its arrays by the promises made at the start, and safe code
/// is free to make others later.
pub(crate) struct Promised<R> {
    scheme: R,
    promises: Promises,
}

impl<R: Rounding> Promised<R> {
    pub fn new(scheme: R) -> Self {
        Self { promises: scheme.promises(), scheme }
    }

    pub fn declared(&self) -> abi::Promises {
        self.promises.into()
    }
}

pub(crate) unsafe extern "C" fn bias<R>(instance: abi::Instance) -> f64 {
    // SAFETY: the instance came from `create`.
    let promises = unsafe { &*instance.cast::<Promised<R>>() }.promises;
    // A negative promise is a mistake for the host to refuse, and must not pass for none.
    promises.bias().map_or(abi::NONE, |gaps| if gaps < 0.0 { f64::NAN } else { gaps })
}

pub(crate) unsafe extern "C" fn decide<R: Rounding>(
    instance: abi::Instance,
    choices: *const abi::Choices,
    error: *mut abi::Error,
) -> abi::Status {
    // SAFETY: the instance came from `create`, and the host sizes the arrays as the header says.
    unsafe {
        let (scheme, row) = (&(*instance.cast::<Promised<R>>()).scheme, &*choices);
        let (count, words) = (row.count as usize, row.state_words as usize);
        let (fractions, flags) = (slice(row.fraction, count), slice(row.flags, count));
        let (random, state) = (slice(row.random, count), slice_mut(row.state, count * words));
        let answers = slice_mut(row.away, count);
        guard(error, || {
            for (index, answer) in answers.iter_mut().enumerate() {
                *answer = u64::from(scheme.away(Inexact::new(
                    flags[index] & abi::CHOICE_NEGATIVE != 0,
                    flags[index] & abi::CHOICE_ODD != 0,
                    fractions[index],
                    random[index],
                    &mut state[index * words..][..words],
                )));
            }
        })
    }
}

pub(crate) unsafe extern "C" fn run<R: Rounding>(
    instance: abi::Instance,
    batch: *const abi::Batch,
    done: *mut u32,
    error: *mut abi::Error,
) -> abi::Status {
    // SAFETY: the instance came from `create`. The host sizes the arrays as the header says, by
    // the promises that this scheme made then, and lends them to this call alone.
    unsafe {
        let (Promised { scheme, promises }, raw) = (&*instance.cast::<Promised<R>>(), &*batch);
        let (lanes, steps) = (raw.lanes as usize, raw.step_count as usize);
        guard(error, || {
            assert!(scheme.promises() == *promises, "its promises changed after it was set up");
            let mut batch = Batch {
                format: &Format::from(&*raw.format),
                simd: SimdLevel::ALL[(raw.simd as usize).min(SimdLevel::ALL.len() - 1)],
                lanes,
                steps: slice(raw.steps, steps),
                rows: slice_mut(raw.rows, (raw.first_row as usize + steps) * lanes),
                first_row: raw.first_row as usize,
                first_position: raw.first_position,
                random: slice(raw.random, raw.random_count as usize),
                state: slice_mut(raw.state, lanes * promises.state_words as usize),
                events: slice_mut(raw.events, lanes),
                checked: None,
            };
            run_batch(scheme, &mut batch);
            done.write(raw.step_count);
        })
    }
}

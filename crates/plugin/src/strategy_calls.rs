//! The functions of a strategy's table.

use sumbench_core::engine::{RawStep, record_block_of_n, record_result};
use sumbench_core::{Facts, Shape, Strategy};

use crate::abi::{self, read_grown, slice_mut};
use crate::guard::guard;

pub(crate) fn shape_number<S: Strategy>(strategy: &S) -> u32 {
    match strategy.shape() {
        Shape::Recursive => abi::SHAPE_RECURSIVE,
        Shape::Tree => abi::SHAPE_TREE,
        _ => abi::SHAPE_OTHER,
    }
}

pub(crate) unsafe extern "C" fn block<S: Strategy>(
    instance: abi::Instance,
    first: u64,
    inputs: u32,
    tape: *mut abi::Tape,
    error: *mut abi::Error,
) -> abi::Status {
    // SAFETY: the instance came from `create`, and the tape and the error from the host.
    unsafe {
        let strategy = &*instance.cast::<S>();
        write(tape, error, |steps| record_block_of_n(strategy, None, first, inputs, steps))
    }
}

pub(crate) unsafe extern "C" fn block_of_n<S: Strategy>(
    instance: abi::Instance,
    n: u64,
    first: u64,
    inputs: u32,
    tape: *mut abi::Tape,
    error: *mut abi::Error,
) -> abi::Status {
    // SAFETY: the instance came from `create`, and the tape and the error from the host.
    unsafe {
        let strategy = &*instance.cast::<S>();
        write(tape, error, |steps| record_block_of_n(strategy, Some(n), first, inputs, steps))
    }
}

pub(crate) unsafe extern "C" fn result<S: Strategy>(
    instance: abi::Instance,
    n: u64,
    tape: *mut abi::Tape,
    error: *mut abi::Error,
) -> abi::Status {
    // SAFETY: the instance came from `create`, and the tape and the error from the host.
    unsafe { write(tape, error, |steps| record_result(&*instance.cast::<S>(), n, steps)) }
}

pub(crate) unsafe extern "C" fn worst_case<S: Strategy>(
    instance: abi::Instance,
    facts: *const abi::Facts,
    bound: *mut f64,
    error: *mut abi::Error,
) -> abi::Status {
    // SAFETY: the instance came from `create`, and the other three from the host.
    unsafe { evaluate(facts, bound, error, |facts| (*instance.cast::<S>()).worst_case(facts)) }
}

pub(crate) unsafe extern "C" fn probabilistic<S: Strategy>(
    instance: abi::Instance,
    facts: *const abi::Facts,
    bound: *mut f64,
    error: *mut abi::Error,
) -> abi::Status {
    // SAFETY: the instance came from `create`, and the other three from the host.
    unsafe { evaluate(facts, bound, error, |facts| (*instance.cast::<S>()).probabilistic(facts)) }
}

/// # Safety
/// `facts` is as long as it says, and `bound` and `error` are valid for writing.
unsafe fn evaluate(
    facts: *const abi::Facts,
    bound: *mut f64,
    error: *mut abi::Error,
    formula: impl FnOnce(&Facts) -> Option<f64>,
) -> abi::Status {
    // SAFETY: the caller vouches for all three.
    unsafe {
        let facts = Facts::from(&read_grown(facts, (*facts).size));
        guard(error, || bound.write(formula(&facts).unwrap_or(abi::NONE)))
    }
}

/// # Safety
/// `tape` has room for `capacity` initialised steps, and `error` is valid for writing.
unsafe fn write(
    tape: *mut abi::Tape,
    error: *mut abi::Error,
    record: impl FnOnce(&mut [RawStep]) -> u32,
) -> abi::Status {
    // SAFETY: the caller vouches for both.
    unsafe {
        let tape = &mut *tape;
        guard(error, || tape.count = record(slice_mut(tape.steps, tape.capacity as usize)))
    }
}

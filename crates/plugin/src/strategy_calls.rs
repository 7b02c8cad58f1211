//! The functions of a strategy's table.

use sumbench_core::engine::{RawStep, record_block_of_n, record_result};
use sumbench_core::{Facts, Order, Shape, Strategy};

use crate::abi::{self, slice_mut};
use crate::growth::read_grown;
use crate::guard::guard;

/// A strategy's instance. Its order and its promises are read on creation, which can report a panic.
pub(crate) struct Prepared<S> {
    strategy: S,
    order: Order,
    period: Option<u64>,
    counts_in_binary: bool,
}

impl<S: Strategy> Prepared<S> {
    pub fn new(strategy: S) -> Self {
        Self {
            order: strategy.order(),
            period: strategy.period(),
            counts_in_binary: strategy.counts_in_binary(),
            strategy,
        }
    }

    pub fn shape_number(&self) -> u32 {
        match self.strategy.shape() {
            Shape::Recursive => abi::SHAPE_RECURSIVE,
            Shape::Tree => abi::SHAPE_TREE,
            _ => abi::SHAPE_OTHER,
        }
    }
}

/// # Safety
/// `instance` came from `create` of this strategy's table, and has not been destroyed.
unsafe fn strategy_of<'a, S>(instance: abi::Instance) -> &'a S {
    // SAFETY: the caller vouches for the instance.
    unsafe { &(*instance.cast::<Prepared<S>>()).strategy }
}

pub(crate) unsafe extern "C" fn order<S>(instance: abi::Instance) -> u32 {
    // SAFETY: the instance came from `create`.
    match unsafe { (*instance.cast::<Prepared<S>>()).order } {
        Order::Increasing => abi::ORDER_INCREASING,
        Order::Decreasing => abi::ORDER_DECREASING,
        _ => abi::ORDER_AS_GIVEN,
    }
}

pub(crate) unsafe extern "C" fn period<S>(instance: abi::Instance) -> u64 {
    // SAFETY: the instance came from `create`.
    unsafe { (*instance.cast::<Prepared<S>>()).period.unwrap_or(0) }
}

pub(crate) unsafe extern "C" fn counts_in_binary<S>(instance: abi::Instance) -> u32 {
    // SAFETY: the instance came from `create`.
    unsafe { (*instance.cast::<Prepared<S>>()).counts_in_binary.into() }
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
        let strategy = strategy_of::<S>(instance);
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
        let strategy = strategy_of::<S>(instance);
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
    unsafe { write(tape, error, |steps| record_result(strategy_of::<S>(instance), n, steps)) }
}

pub(crate) unsafe extern "C" fn worst_case<S: Strategy>(
    instance: abi::Instance,
    facts: *const abi::Facts,
    bound: *mut f64,
    error: *mut abi::Error,
) -> abi::Status {
    // SAFETY: the instance came from `create`, and the other three from the host.
    unsafe { evaluate(facts, bound, error, |facts| strategy_of::<S>(instance).worst_case(facts)) }
}

pub(crate) unsafe extern "C" fn probabilistic<S: Strategy>(
    instance: abi::Instance,
    facts: *const abi::Facts,
    bound: *mut f64,
    error: *mut abi::Error,
) -> abi::Status {
    // SAFETY: the instance came from `create`, and the other three from the host.
    unsafe {
        evaluate(facts, bound, error, |facts| strategy_of::<S>(instance).probabilistic(facts))
    }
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

//! Asking a strategy for its steps.

use super::{PluginError, RawStep};
use crate::Strategy;
use crate::tape::{record_output, record_pushes};

/// A strategy as the host calls it, whether it is linked in or behind the plugin boundary.
/// Both methods write as many steps as fit, and return the number that are needed.
pub trait Recorder {
    /// The steps that take `inputs` inputs, from index `first` on.
    fn block(&self, first: u64, inputs: u32, steps: &mut [RawStep]) -> Result<u32, PluginError>;
    /// The steps that give the sum of the first `n` inputs.
    fn result(&self, n: u64, steps: &mut [RawStep]) -> Result<u32, PluginError>;
    /// See [`Strategy::period`].
    fn period(&self) -> Option<u64> {
        None
    }
    /// See [`Strategy::counts_in_binary`].
    fn counts_in_binary(&self) -> bool {
        false
    }
}

impl<S: Strategy> Recorder for S {
    fn block(&self, first: u64, inputs: u32, steps: &mut [RawStep]) -> Result<u32, PluginError> {
        Ok(record_block_of_n(self, None, first, inputs, steps))
    }

    fn result(&self, n: u64, steps: &mut [RawStep]) -> Result<u32, PluginError> {
        Ok(record_result(self, n, steps))
    }

    fn period(&self) -> Option<u64> {
        Strategy::period(self)
    }

    fn counts_in_binary(&self) -> bool {
        Strategy::counts_in_binary(self)
    }
}

/// [`Recorder::block`] in a sum of `n` inputs, if that is known.
#[inline]
pub fn record_block_of_n<S: Strategy>(
    strategy: &S,
    n: Option<u64>,
    first: u64,
    inputs: u32,
    steps: &mut [RawStep],
) -> u32 {
    record_pushes(
        steps,
        inputs,
        n.filter(|_| S::knows_n()),
        #[inline(always)]
        |tape, row, x| strategy.push(tape, first + u64::from(row), x),
    )
}

/// [`Recorder::result`] for a strategy that is linked in.
pub fn record_result(strategy: &impl Strategy, n: u64, steps: &mut [RawStep]) -> u32 {
    record_output(steps, n, |tape| strategy.result(tape, n))
}

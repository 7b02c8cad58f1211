//! The kernel of a scheme that supplies only its decision.

use std::cell::OnceCell;

use sumbench_core::engine::{Batch, MAX_LANES, PluginError, run_batch_in_two_passes};
use sumbench_core::{Inexact, Promises, Rounding};
use sumbench_plugin::abi;

use crate::Scheme;

/// Performs all of the batch's steps by the scheme's `decide` function.
pub(crate) fn run(scheme: &Scheme, batch: &mut Batch) -> Result<(), PluginError> {
    let remote = Remote { scheme, fault: OnceCell::new() };
    let dropped = 53 - batch.format.precision();
    let mut scratch = Scratch {
        fraction: [0; MAX_LANES],
        flags: [0; MAX_LANES],
        random: [0; MAX_LANES],
        away: [0; MAX_LANES],
    };
    run_batch_in_two_passes(
        &remote,
        batch,
        #[inline(always)]
        |sums, draws| remote.round_row(&mut scratch, dropped, sums, draws),
    );
    remote.fault.into_inner().map_or(Ok(()), Err)
}

#[repr(align(64))]
struct Scratch {
    fraction: [u64; MAX_LANES],
    flags: [u64; MAX_LANES],
    random: [u32; MAX_LANES],
    away: [u64; MAX_LANES],
}

/// The kernels cannot fail, so the first fault waits here until the batch is over.
struct Remote<'a> {
    scheme: &'a Scheme,
    fault: OnceCell<PluginError>,
}

impl Remote<'_> {
    #[inline(always)]
    fn round_row(&self, scratch: &mut Scratch, dropped: u32, sums: &mut [f64], draws: &[u32]) {
        let Scratch { fraction, flags, random, away } = scratch;
        let (lanes, promises) = (sums.len().min(MAX_LANES), self.promises());
        let (sums, draws, away) = (&mut sums[..lanes], &draws[..lanes], &mut away[..lanes]);
        for lane in 0..lanes {
            let value = Inexact::of_bits(sums[lane].to_bits(), dropped & 63, 0);
            (fraction[lane], flags[lane]) = (value.fraction, choice_flags(&value));
        }
        if promises.random_bits > 0 {
            (0..lanes).for_each(|lane| random[lane] = promises.share_of(draws[lane]));
        }
        self.note(self.scheme.decide_row(fraction, flags, random, &mut [], away));
        let mask = (1 << dropped) - 1;
        for (sum, &away) in sums.iter_mut().zip(&*away) {
            let push = if away == 0 { 0 } else { mask };
            *sum = f64::from_bits(sum.to_bits().wrapping_add(push) & !mask);
        }
    }

    fn note<T: Default>(&self, outcome: Result<T, PluginError>) -> T {
        outcome.unwrap_or_else(|fault| {
            self.fault.get_or_init(|| fault);
            T::default()
        })
    }
}

impl Rounding for Remote<'_> {
    #[inline(always)]
    fn promises(&self) -> Promises {
        self.scheme.promises()
    }

    fn away(&self, value: Inexact) -> bool {
        self.fault.get().is_none() && self.note(self.scheme.decide(value))
    }

    /// The second pass does the rounding.
    #[inline(always)]
    fn round_bits(&self, bits: u64, _: u32, _: u32) -> u64 {
        bits
    }
}

#[inline(always)]
pub(crate) fn choice_flags(value: &Inexact) -> u64 {
    (u64::from(value.odd) * abi::CHOICE_ODD) | (u64::from(value.negative) * abi::CHOICE_NEGATIVE)
}

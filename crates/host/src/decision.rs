//! The kernel of a scheme that supplies only its decision.

use std::cell::OnceCell;

use sumbench_core::engine::{Batch, Fault, run_batch_in_two_passes};
use sumbench_core::{Inexact, Promises, Rounding};
use sumbench_plugin::abi;

use crate::Scheme;

/// The lanes that one call decides.
const CHUNK: usize = 64;

/// Performs all of the batch's steps by the scheme's `decide` function.
pub(crate) fn run(scheme: &Scheme, batch: &mut Batch) -> Result<(), Fault> {
    let remote = Remote { scheme, fault: OnceCell::new() };
    let dropped = 53 - batch.format.precision();
    let mut scratch =
        Scratch { fraction: [0; CHUNK], flags: [0; CHUNK], random: [0; CHUNK], away: [0; CHUNK] };
    run_batch_in_two_passes(
        &remote,
        batch,
        #[inline(always)]
        |sums, draws| {
            for (index, sums) in sums.chunks_mut(CHUNK).enumerate() {
                let draws = draws.get(index * CHUNK..).unwrap_or_default();
                remote.round_chunk(&mut scratch, dropped, sums, draws);
            }
        },
    );
    remote.fault.into_inner().map_or(Ok(()), Err)
}

#[repr(align(64))]
struct Scratch {
    fraction: [u64; CHUNK],
    flags: [u64; CHUNK],
    random: [u32; CHUNK],
    away: [u64; CHUNK],
}

/// The kernels cannot fail, so the first fault waits here until the batch is over.
struct Remote<'a> {
    scheme: &'a Scheme,
    fault: OnceCell<Fault>,
}

impl Remote<'_> {
    #[inline(always)]
    fn round_chunk(&self, scratch: &mut Scratch, dropped: u32, sums: &mut [f64], draws: &[u32]) {
        let Scratch { fraction, flags, random, away } = scratch;
        for ((sum, fraction), flags) in sums.iter().zip(&mut *fraction).zip(&mut *flags) {
            let value = Inexact::of_bits(sum.to_bits(), dropped, 0);
            // The scheme is never shown an exact value. Its answer for one has no effect below.
            *fraction = value.fraction | u64::from(value.fraction == 0);
            *flags = choice_flags(&value);
        }
        let promises = self.promises();
        for (random, &draw) in random.iter_mut().zip(draws) {
            *random = promises.share_of(draw);
        }
        let away = &mut away[..sums.len()];
        self.note(self.scheme.decide_row(fraction, flags, random, &mut [], away));
        let mask = (1 << dropped) - 1;
        for (sum, &away) in sums.iter_mut().zip(&*away) {
            let push = if away == 0 { 0 } else { mask };
            *sum = f64::from_bits(sum.to_bits().wrapping_add(push) & !mask);
        }
    }

    fn note<T: Default>(&self, outcome: Result<T, Fault>) -> T {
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

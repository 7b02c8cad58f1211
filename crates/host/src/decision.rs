//! The kernel of a scheme that supplies only its decision.

use std::cell::OnceCell;

use sumbench_core::engine::{Batch, MAX_LANES, PluginError, Questions, RowCalls};
use sumbench_core::engine::{lanes_in, run_batch_by_rows};
use sumbench_core::{Inexact, Promises, Rounding};
use sumbench_plugin::abi;

use crate::Scheme;

const _: () =
    assert!(Questions::ODD == abi::CHOICE_ODD && Questions::NEGATIVE == abi::CHOICE_NEGATIVE);

/// Performs all of the batch's steps by the scheme's `decide` function.
pub(crate) fn run(scheme: &Scheme, batch: &mut Batch) -> Result<(), PluginError> {
    let remote = Remote { scheme, error: OnceCell::new() };
    let mut calls = Calls {
        questions: Questions::default(),
        random: [0; MAX_LANES],
        remote: &remote,
        dropped: 53 - batch.format.precision(),
    };
    run_batch_by_rows(&remote, &mut calls, batch);
    remote.error.into_inner().map_or(Ok(()), Err)
}

/// The kernels cannot fail, so the first error waits here until the batch is over.
struct Remote<'a> {
    scheme: &'a Scheme,
    error: OnceCell<PluginError>,
}

impl Remote<'_> {
    fn note<T: Default>(&self, outcome: Result<T, PluginError>) -> T {
        outcome.unwrap_or_else(|error| {
            self.error.get_or_init(|| error);
            T::default()
        })
    }

    /// Asks about the first `count` lanes.
    #[inline(always)]
    fn ask(&self, questions: &mut Questions, count: usize, random: &[u32], state: &mut [u64]) {
        let Questions { fraction, flags, away, .. } = questions;
        self.note(self.scheme.decide_row(fraction, flags, random, state, &mut away[..count]));
    }
}

/// One call across the plugin boundary for each row.
#[repr(C)]
struct Calls<'a> {
    questions: Questions,
    random: [u32; MAX_LANES],
    remote: &'a Remote<'a>,
    dropped: u32,
}

impl Calls<'_> {
    #[inline(always)]
    fn share_out(&mut self, draws: &[u32]) {
        let promises = self.remote.promises();
        if promises.random_bits > 0 {
            let share_out: fn(_, &[u32], &mut [u32; MAX_LANES]) = share_out;
            share_out(promises, draws, &mut self.random);
        }
    }
}

impl RowCalls for Calls<'_> {
    #[inline(always)]
    fn round_row(&mut self, sums: &mut [f64], draws: &[u32]) {
        // Called by pointer, so that LLVM learns that the arguments do not overlap.
        let pose: fn(&[f64], u32, &mut Questions) = pose;
        let apply: fn(&Questions, u32, &mut [f64]) = apply;
        self.share_out(draws);
        pose(sums, self.dropped & 63, &mut self.questions);
        self.remote.ask(&mut self.questions, sums.len(), &self.random, &mut []);
        apply(&self.questions, self.dropped & 63, sums);
    }

    fn decide_row(&mut self, questions: &mut Questions, draws: &[u32], state: &mut [u64]) {
        self.share_out(draws);
        let words = self.remote.promises().state_words as usize;
        if words == 0 {
            return self.remote.ask(questions, questions.lanes, &self.random, state);
        }
        // A scheme with state hears of real roundings only. The last of those change places with
        // the first lanes that have none, so that they all come first.
        let count = questions.asked.count_ones();
        let (front, asked) = (u64::MAX.unbounded_shr(u64::BITS - count), questions.asked);
        let moves = || lanes_in(!asked & front).zip(lanes_in(asked & !front));
        let swap = |state: &mut [u64], gap: usize, lane: usize| {
            (0..words).for_each(|word| state.swap(gap * words + word, lane * words + word));
        };
        for (gap, lane) in moves() {
            questions.fraction[gap] = questions.fraction[lane];
            (questions.flags[gap], self.random[gap]) = (questions.flags[lane], self.random[lane]);
            swap(state, gap, lane);
        }
        self.remote.ask(questions, count as usize, &self.random, state);
        for (gap, lane) in moves() {
            questions.away[lane] = questions.away[gap];
            swap(state, gap, lane);
        }
    }
}

#[inline(always)]
fn pose(sums: &[f64], dropped: u32, questions: &mut Questions) {
    for (lane, sum) in sums[..sums.len().min(MAX_LANES)].iter().enumerate() {
        let value = Inexact::of_bits(sum.to_bits(), dropped, 0);
        (questions.fraction[lane], questions.flags[lane]) = (value.fraction, choice_flags(&value));
    }
}

#[inline(always)]
fn apply(questions: &Questions, dropped: u32, sums: &mut [f64]) {
    let mask = (1 << dropped) - 1;
    for (sum, &away) in sums.iter_mut().zip(&questions.away) {
        let push = if away == 0 { 0 } else { mask };
        *sum = f64::from_bits(sum.to_bits().wrapping_add(push) & !mask);
    }
}

#[inline(always)]
fn share_out(promises: Promises, draws: &[u32], random: &mut [u32; MAX_LANES]) {
    random.iter_mut().zip(draws).for_each(|(bits, &draw)| *bits = promises.share_of(draw));
}

impl Rounding for Remote<'_> {
    #[inline(always)]
    fn promises(&self) -> Promises {
        self.scheme.promises()
    }

    fn away(&self, value: Inexact) -> bool {
        self.error.get().is_none() && self.note(self.scheme.decide(value))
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

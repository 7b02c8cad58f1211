//! Filling a program with the steps of the next block, and reusing what it can of the last one's.

use std::ops::Range;

use super::{Original, Program, Run};
use crate::engine::binary_counter::{self, Head};
use crate::engine::well_formed::{check_step, same_steps};
use crate::engine::{Op, PluginError, RawStep, Recorder, Step, Subtree, chain, kept_terms};

/// These stop a runaway strategy before it takes all memory. A block may have the larger of them.
const MAX_STEPS: usize = 1 << 20;
const MAX_STEPS_PER_INPUT: usize = 4096;

impl Program {
    /// Records a whole sum of `n` inputs, `block` at a time, and passes `visit` the program of each
    /// block and then that of the result. An empty sum has neither.
    pub fn record_sum(
        &mut self,
        strategy: &(impl Recorder + ?Sized),
        n: u64,
        block: usize,
        mut visit: impl FnMut(&Self) -> Result<(), PluginError>,
    ) -> Result<(), PluginError> {
        for first in (0..n).step_by(block) {
            self.record_block(strategy, first, (n - first).min(block as u64) as usize)?;
            visit(self)?;
        }
        if n == 0 {
            return Ok(());
        }
        self.record_result(strategy, n)?;
        visit(self)
    }

    /// Records the steps that take `inputs >= 1` inputs, from index `first` on.
    pub fn record_block(
        &mut self,
        strategy: &(impl Recorder + ?Sized),
        first: u64,
        inputs: usize,
    ) -> Result<(), PluginError> {
        let previous = self.first_position.saturating_sub(1);
        let is_next_and_as_long = inputs == self.inputs && first == previous + inputs as u64;
        let is_periodic = |period| previous >= period && (inputs as u64).is_multiple_of(period);
        self.first_position = first + 1;
        if is_next_and_as_long && strategy.period().is_some_and(is_periodic) {
            self.repeat();
            return Ok(());
        }
        self.any_operands = self.original.is_some();
        let Some(mut original) = self.original.take() else {
            if strategy.counts_in_binary() && binary_counter::is_aligned(first, inputs) {
                let previous = self.counter.take().filter(|_| is_next_and_as_long);
                return self.record_counter(strategy, first, inputs, previous);
            }
            return self.record(inputs, |steps| strategy.block(first, inputs as u32, steps));
        };
        let Original { program, rewritten } = &mut *original;
        let outcome = program.record_block(strategy, first, inputs).and_then(|()| {
            if !program.is_repeated {
                *rewritten = kept_terms::with_roundings(&program.steps, inputs);
            }
            self.record(inputs, copy_of(rewritten))
        });
        self.original = Some(original);
        outcome
    }

    /// Records the steps that give the sum of the first `n >= 1` inputs.
    pub fn record_result(
        &mut self,
        strategy: &(impl Recorder + ?Sized),
        n: u64,
    ) -> Result<(), PluginError> {
        self.first_position = n;
        self.any_operands = false;
        self.record(0, |steps| strategy.result(n, steps))?;
        let missing = || PluginError::new("its result does not end with an output step");
        self.output_row().map(drop).ok_or_else(missing)
    }

    /// Records the steps that round `count` rows, which stand for the inputs from index `first` on.
    /// With `in_two_parts`, each number is the sum of rows `i` and `count + i`.
    pub fn record_roundings(&mut self, first: u64, count: usize, in_two_parts: bool) {
        let (op, second) = if in_two_parts { (Op::Add, count) } else { (Op::Round, 0) };
        let write = |steps: &mut [RawStep]| {
            for (row, slot) in (0..count as u32).zip(steps) {
                let (a, b) = (row, row + second as u32);
                *slot = Step { op: op as u8, input: row, a, b, ..RawStep::default() };
            }
            Ok(count as u32)
        };
        self.first_position = first + 1;
        self.any_operands = in_two_parts;
        self.record(count + second, write).expect("these steps are well formed");
    }

    /// Records a binary counter's block. Only its last input is recorded if the `previous` block's
    /// head is given.
    fn record_counter(
        &mut self,
        strategy: &(impl Recorder + ?Sized),
        first: u64,
        inputs: usize,
        previous: Option<Box<(Head, Self)>>,
    ) -> Result<(), PluginError> {
        let kept = previous.as_ref().map_or(0, |previous| previous.0.len);
        let (mut counter, mut steps) = match previous {
            Some(previous) => (previous, Vec::new()),
            None => {
                let mut part = Self::default();
                part.record_block(strategy, first, inputs - 1)?;
                let (head, steps) = Head::of(&part.steps, inputs);
                (Box::new((head, part)), steps)
            }
        };
        let (head, part) = &mut *counter;
        part.record_block(strategy, first + inputs as u64 - 1, 1)?;
        steps.extend(head.tail(&part.steps));
        self.record_after(kept, inputs, copy_of(&steps))?;
        if self.subtree.is_none() {
            self.subtree = Subtree::find(&self.steps, inputs);
        }
        self.counter = Some(counter);
        Ok(())
    }

    fn record(
        &mut self,
        inputs: usize,
        write: impl Fn(&mut [RawStep]) -> Result<u32, PluginError>,
    ) -> Result<(), PluginError> {
        self.record_after(0, inputs, write)
    }

    /// Keeps the first `kept` steps, and replaces the others by those that `write` gives.
    fn record_after(
        &mut self,
        kept: usize,
        inputs: usize,
        write: impl Fn(&mut [RawStep]) -> Result<u32, PluginError>,
    ) -> Result<(), PluginError> {
        self.counter = None;
        let mut len = write(&mut self.draft)?;
        if len as usize > MAX_STEPS.max(MAX_STEPS_PER_INPUT * inputs) {
            return Err(PluginError::new(format!("it takes {len} steps for {inputs} inputs")));
        }
        if len as usize > self.draft.len() {
            self.draft.resize(len as usize, RawStep::default());
            len = write(&mut self.draft)?;
        }
        let Some(draft) = self.draft.get(..len as usize) else {
            return Err(PluginError::new("it gave different steps when asked twice"));
        };
        let old = &self.steps[kept..];
        if inputs == self.inputs && kept == 0 && same_steps(draft, old) {
            self.repeat();
            return Ok(());
        }
        // The last step is decoded again if its place has changed, since an output must be last.
        let shared = draft.len().min(old.len()).saturating_sub(1);
        let stride = if kept == 0 { 32 } else { 1 };
        let parts = draft[..shared].chunks(stride).zip(old[..shared].chunks(stride));
        let same = parts.take_while(|(new, old)| inputs == self.inputs && same_steps(new, old));
        let same: usize = same.map(|(new, _)| new.len()).sum();
        self.repeated = kept + same;
        self.inputs = inputs;
        self.is_repeated = false;
        self.chains.clear();
        self.steps.truncate(self.repeated);
        let decoded = self.decode(same..len as usize).inspect_err(|_| {
            self.steps.clear();
            self.repeated = 0;
        });
        self.index_new_steps();
        decoded
    }

    /// Keeps the previous block's steps.
    fn repeat(&mut self) {
        self.repeated = self.steps.len();
        if !std::mem::replace(&mut self.is_repeated, true) {
            self.chains.extend(chain::find(&self.steps, self.inputs));
        }
    }

    /// Checks a range of the draft, and appends it to the program's steps.
    fn decode(&mut self, range: Range<usize>) -> Result<(), PluginError> {
        self.steps.reserve(range.len());
        for (place, raw) in range.clone().zip(&self.draft[range.clone()]) {
            let step = Op::decode(raw.op).map(|op| raw.with_op(op));
            let step = step.ok_or_else(|| format!("there is no operation {}", raw.op));
            let check = |step| check_step(&step, &self.steps, self.inputs, place + 1 == range.end);
            match step.and_then(|step| check(step).map(|()| step)) {
                Ok(step) => self.steps.push(step),
                Err(why) => {
                    let index = self.steps.len();
                    return Err(PluginError::new(format!("step {index} is malformed: {why}")));
                }
            }
        }
        Ok(())
    }

    /// Brings the subtree, the accumulations and the runs up to date with the steps that are not repeated.
    fn index_new_steps(&mut self) {
        self.subtree.take_if(|subtree| subtree.steps() > self.repeated);
        let repeated = self.repeated as u32;
        self.accumulations.truncate(self.accumulations.partition_point(|&at| at < repeated));
        let new = (repeated..).zip(&self.steps[self.repeated..]);
        let accumulates = |step: &Step| step.rounds() && step.flags & Step::ACCUMULATES != 0;
        self.accumulations.extend(new.filter(|(_, step)| accumulates(step)).map(|(at, _)| at));

        // A subtree begins the first run, and is not scanned again.
        let mut known = self.subtree.as_ref().map_or(0, Subtree::steps);
        let mut start = 0;
        let mut roundings = 0;
        self.runs.clear();
        while let Some(first) = self.steps.get(start) {
            let format = if first.rounds() { first.format } else { 0 };
            let joins =
                |step: &&Step| if step.rounds() { step.format == format } else { !step.moves() };
            let batch = self.steps[start + known..].iter().take_while(joins);
            let (len, rounded) = batch
                .fold((known, known), |(len, n), step| (len + 1, n + usize::from(step.rounds())));
            let steps = start..start + len.max(1);
            let draws = roundings..roundings + rounded;
            known = 0;
            start = steps.end;
            roundings = draws.end;
            self.runs.push(Run { steps, roundings: draws, format });
        }
    }
}

/// Writes `steps` as a strategy would.
fn copy_of(steps: &[RawStep]) -> impl Fn(&mut [RawStep]) -> Result<u32, PluginError> {
    move |draft| {
        draft.iter_mut().zip(steps).for_each(|(slot, step)| *slot = *step);
        Ok(steps.len() as u32)
    }
}

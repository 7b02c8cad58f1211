//! A strategy's steps for one block of inputs, checked before anything runs them.

use std::ops::Range;

use super::{Chain, Op, PluginError, REGISTERS, RawStep, Step, chain, record_block, record_result};
use crate::Strategy;

/// The working format, and at most three from a strategy's options.
pub const MAX_FORMATS: usize = 4;
/// Stops a runaway strategy before it takes all memory.
const MAX_STEPS: u32 = 1 << 20;

/// A strategy as the host calls it, whether it is linked in or behind the plugin boundary.
/// Both methods write as many steps as fit, and tell how many there are.
pub trait Recorder {
    /// The steps that take `inputs` inputs, from index `first` on.
    fn block(&self, first: u64, inputs: u32, steps: &mut [RawStep]) -> Result<u32, PluginError>;
    /// The steps that give the sum of the first `n` inputs.
    fn result(&self, n: u64, steps: &mut [RawStep]) -> Result<u32, PluginError>;
}

impl<S: Strategy> Recorder for S {
    fn block(&self, first: u64, inputs: u32, steps: &mut [RawStep]) -> Result<u32, PluginError> {
        Ok(record_block(self, first, inputs, steps))
    }

    fn result(&self, n: u64, steps: &mut [RawStep]) -> Result<u32, PluginError> {
        Ok(record_result(self, n, steps))
    }
}

/// Well-formed steps. One program is recorded over again for each block, to keep its buffers.
#[derive(Debug, Default)]
pub struct Program {
    steps: Vec<Step>,
    /// Where the next steps are written. Most blocks repeat the last, and need no new check.
    draft: Vec<RawStep>,
    inputs: usize,
    first_position: u64,
    runs: Vec<Run>,
    chains: Vec<Chain>,
    /// Chains are looked for only once the same steps have come twice running.
    has_chains: bool,
    /// How many steps at the start are as they were in the block before.
    repeated: usize,
}

/// A program, piece by piece.
#[derive(Debug)]
pub enum Part<'a> {
    /// A step, and the row that it writes.
    Step(&'a Step, usize),
    /// A chain, and the row that its last step writes.
    Chain(&'a Chain, usize),
}

/// One step that moves a value, or the steps of one batch.
#[derive(Debug)]
pub(super) struct Run {
    pub steps: Range<usize>,
    /// Which of the program's roundings these are.
    pub roundings: Range<usize>,
    pub format: u8,
}

impl Program {
    /// Becomes the steps that take `inputs >= 1` inputs, from index `first` on.
    pub fn record_block(
        &mut self,
        strategy: &(impl Recorder + ?Sized),
        first: u64,
        inputs: usize,
    ) -> Result<(), PluginError> {
        self.first_position = first + 1;
        self.record(inputs, |steps| strategy.block(first, inputs as u32, steps))
    }

    /// Becomes the steps that give the sum of the first `n >= 1` inputs.
    pub fn record_result(
        &mut self,
        strategy: &(impl Recorder + ?Sized),
        n: u64,
    ) -> Result<(), PluginError> {
        self.first_position = n;
        self.record(0, |steps| strategy.result(n, steps))?;
        let missing = || PluginError::new("its result does not end with an output step");
        self.output_row().map(drop).ok_or_else(missing)
    }

    /// Becomes the steps that round `count` rows, which stand for the inputs from index `first` on.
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
        self.record(count + second, write).expect("these steps are well formed");
    }

    /// The steps, in order.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// The steps, in order, with some taken together as chains.
    #[inline]
    pub fn parts(&self) -> impl Iterator<Item = Part<'_>> {
        self.parts_from(0)
    }

    /// [`Self::parts`] from step `first` on, or from the start of the chain that has it.
    #[inline]
    pub fn parts_from(&self, first: usize) -> impl Iterator<Item = Part<'_>> {
        let mut chains = &self.chains[self.chains.partition_point(|it| it.steps.end <= first)..];
        let mut next = chains.first().map_or(first, |chain| chain.steps.start.min(first));
        std::iter::from_fn(
            #[inline(always)]
            move || match chains {
                [chain, rest @ ..] if chain.steps.start == next => {
                    (chains, next) = (rest, chain.steps.end);
                    Some(Part::Chain(chain, self.inputs + next - 1))
                }
                _ => {
                    next += 1;
                    Some(Part::Step(self.steps.get(next - 1)?, self.inputs + next - 1))
                }
            },
        )
    }

    /// How many steps at the start are as they were in the block before.
    pub fn repeated_steps(&self) -> usize {
        self.repeated
    }

    /// The rows that hold inputs. Step i writes the row `inputs + i`.
    pub fn inputs(&self) -> usize {
        self.inputs
    }

    /// The rows that running it takes.
    pub fn rows(&self) -> usize {
        self.inputs + self.steps.len()
    }

    /// The steps that round, each of which takes a row of random bits.
    pub fn roundings(&self) -> usize {
        self.runs.last().map_or(0, |run| run.roundings.end)
    }

    /// The position, counting from 1, of the input that [`Step::input`] calls 0.
    pub fn first_position(&self) -> u64 {
        self.first_position
    }

    /// The row of the sum, if this is a result.
    pub fn output_row(&self) -> Option<usize> {
        self.steps.last().filter(|step| step.op == Op::Output).map(|step| step.a as usize)
    }

    pub(super) fn runs(&self) -> &[Run] {
        &self.runs
    }

    fn record(
        &mut self,
        inputs: usize,
        write: impl Fn(&mut [RawStep]) -> Result<u32, PluginError>,
    ) -> Result<(), PluginError> {
        let mut len = write(&mut self.draft)?;
        if len > MAX_STEPS {
            return Err(PluginError::new(format!("it takes {len} steps for {inputs} inputs")));
        }
        if len as usize > self.draft.len() {
            self.draft.resize(len as usize, RawStep::default());
            len = write(&mut self.draft)?;
        }
        let Some(draft) = self.draft.get(..len as usize) else {
            return Err(PluginError::new("it gave different steps when asked twice"));
        };
        // The last step is decoded again if its place has changed, since an output must be last.
        let shared = draft.len().min(self.steps.len()).saturating_sub(1);
        let is_same = inputs == self.inputs && same_steps(draft, &self.steps);
        self.repeated = if is_same {
            draft.len()
        } else {
            let parts = draft[..shared].chunks(32).zip(self.steps[..shared].chunks(32));
            let same = parts.take_while(|(new, old)| inputs == self.inputs && same_steps(new, old));
            same.map(|(new, _)| new.len()).sum()
        };
        if !is_same {
            (self.inputs, self.has_chains) = (inputs, false);
            self.chains.clear();
            self.decode(len as usize).inspect_err(|_| self.steps.clear())?;
            self.find_runs();
        } else if !std::mem::replace(&mut self.has_chains, true) {
            self.chains.extend(chain::find(&self.steps, inputs));
        }
        Ok(())
    }

    /// Takes over the first `len` steps of the draft.
    fn decode(&mut self, len: usize) -> Result<(), PluginError> {
        self.steps.truncate(self.repeated);
        for (index, raw) in self.draft[..len].iter().enumerate().skip(self.repeated) {
            let step = Op::decode(raw.op).map(|op| raw.with_op(op));
            let step = step.ok_or_else(|| format!("there is no operation {}", raw.op));
            match step.and_then(|step| self.check(&step, index + 1 == len).map(|()| step)) {
                Ok(step) => self.steps.push(step),
                Err(why) => {
                    return Err(PluginError::new(format!("step {index} is malformed: {why}")));
                }
            }
        }
        Ok(())
    }

    fn find_runs(&mut self) {
        self.runs.clear();
        let (mut start, mut roundings) = (0, 0);
        while let Some(first) = self.steps.get(start) {
            let format = if first.rounds() { first.format } else { 0 };
            let joins =
                |step: &&Step| if step.rounds() { step.format == format } else { !step.moves() };
            let batch = self.steps[start..].iter().take_while(joins);
            let (len, rounded) =
                batch.fold((0, 0), |(len, n), step| (len + 1, n + usize::from(step.rounds())));
            let (steps, draws) = (start..start + len.max(1), roundings..roundings + rounded);
            (start, roundings) = (steps.end, draws.end);
            self.runs.push(Run { steps, roundings: draws, format });
        }
    }

    /// Says what is wrong with the step that would come next, if anything.
    #[inline]
    fn check(&self, step: &Step, is_last: bool) -> Result<(), String> {
        let has_value = |field: char, row: u32| match (row as usize)
            .checked_sub(self.inputs)
            .map(|source| self.steps.get(source))
        {
            Some(None) => {
                Err(format!("`{field}` is row {row}, but only {} rows come before it", self.rows()))
            }
            Some(Some(source)) if source.op == Op::Store => {
                Err(format!("`{field}` is row {row}, which is a store and has no value"))
            }
            _ => Ok(()),
        };
        match step.op {
            Op::Load | Op::Store if step.c as usize >= REGISTERS => {
                return Err(format!(
                    "it uses register {}, but they are 0 to {}",
                    step.c,
                    REGISTERS - 1
                ));
            }
            Op::Load => return Ok(()),
            Op::Output if self.inputs > 0 || !is_last => {
                return Err("an output can only be the last step of a result".into());
            }
            Op::IfZero | Op::IfFinite => has_value('c', step.c)?,
            Op::Add | Op::Sub | Op::Round | Op::Store | Op::Output => {}
            Op::Larger | Op::Smaller | Op::FiniteOrZero => {}
        }
        if step.input as usize >= self.inputs.max(1) {
            return Err(format!("`input` is {}, in a block of {} inputs", step.input, self.inputs));
        }
        has_value('a', step.a).and_then(|()| has_value('b', step.b))
    }
}

/// Comparing bytes is several times faster than comparing fields.
#[allow(unsafe_code, reason = "a view of plain data as bytes")]
fn same_steps(draft: &[RawStep], steps: &[Step]) -> bool {
    const { assert!(size_of::<Step>() == 1 + 1 + 2 + 4 * 4) };
    // SAFETY: either kind of step is integers with no padding between them, as its size shows.
    let bytes = |start, len| unsafe { std::slice::from_raw_parts::<u8>(start, len) };
    bytes(draft.as_ptr().cast(), size_of_val(draft))
        == bytes(steps.as_ptr().cast(), size_of_val(steps))
}

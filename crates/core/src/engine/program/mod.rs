//! A strategy's steps for one block of inputs, checked before anything runs them.

mod recording;

use std::ops::Range;

use super::binary_counter::Head;
use super::{Chain, Op, RawStep, Step, Subtree};

/// The working format, and at most three from a strategy's options.
pub const MAX_FORMATS: usize = 4;

/// A strategy's steps, checked to be well formed. One program is reused for every block, to keep
/// its buffers.
#[derive(Debug, Default)]
pub struct Program {
    steps: Vec<Step>,
    /// The buffer that the strategy writes to. Most blocks repeat the previous block's steps, and
    /// need no new check.
    draft: Vec<RawStep>,
    inputs: usize,
    first_position: u64,
    runs: Vec<Run>,
    chains: Vec<Chain>,
    /// The indices of the additions to running totals.
    accumulations: Vec<u32>,
    subtree: Option<Subtree>,
    /// For a binary counter's block, its head and a program in which to record its last input.
    counter: Option<Box<(Head, Program)>>,
    /// The steps are all as in the block before. Only then is it worth looking for chains.
    is_repeated: bool,
    /// The number of leading steps that are the same as in the previous block.
    repeated: usize,
    /// The operands of additions need not be values of their format.
    any_operands: bool,
    /// Only if the inputs are exact terms.
    original: Option<Box<Original>>,
}

/// A strategy's own steps, and the same with the roundings of the exact terms that it keeps.
#[derive(Debug, Default)]
struct Original {
    program: Program,
    rewritten: Vec<RawStep>,
}

/// A single step of a program, or a whole chain.
#[derive(Debug)]
pub enum Part<'a> {
    /// A step, and the row that it writes.
    Step(&'a Step, usize),
    /// A chain, and the row that its last step writes.
    Chain(&'a Chain, usize),
}

/// One load, store or output; or consecutive steps that a kernel can take as one batch.
#[derive(Debug)]
pub(super) struct Run {
    pub steps: Range<usize>,
    /// The indices of this run's roundings among the program's.
    pub roundings: Range<usize>,
    pub format: u8,
}

impl Program {
    /// A program whose inputs are exact terms, which need not be values of the format. It gains a
    /// rounding step for each term that the strategy keeps in a register. Any other term is rounded
    /// only as part of the addition that takes it.
    pub fn for_exact_terms() -> Self {
        Self { original: Some(Box::default()), ..Self::default() }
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
                    chains = rest;
                    next = chain.steps.end;
                    Some(Part::Chain(chain, self.inputs + next - 1))
                }
                _ => {
                    next += 1;
                    Some(Part::Step(self.steps.get(next - 1)?, self.inputs + next - 1))
                }
            },
        )
    }

    /// The perfect binary tree with which a binary counter's block begins.
    pub fn subtree(&self) -> Option<&Subtree> {
        self.subtree.as_ref()
    }

    /// The indices of the steps that round and have [`Step::ACCUMULATES`].
    pub fn accumulations(&self) -> &[u32] {
        &self.accumulations
    }

    /// The number of leading steps that are the same as in the previous block.
    pub fn repeated_steps(&self) -> usize {
        self.repeated
    }

    /// The number of rows that hold inputs. Step i writes the row `inputs + i`.
    pub fn inputs(&self) -> usize {
        self.inputs
    }

    /// The indices of this block's inputs in the whole sum. A result has none.
    pub fn input_range(&self) -> Range<usize> {
        let first = self.first_position.saturating_sub(1) as usize;
        first..first + self.inputs
    }

    /// The number of rows needed to run the program.
    pub fn rows(&self) -> usize {
        self.inputs + self.steps.len()
    }

    /// The number of steps that round, each of which takes a row of random bits.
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

    pub(super) fn has_any_operands(&self) -> bool {
        self.any_operands
    }

    pub(super) fn runs(&self) -> &[Run] {
        &self.runs
    }
}

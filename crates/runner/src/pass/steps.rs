//! One strategy's steps through the inputs, which are the same in every format and scheme.

use sumbench_core::engine::{PluginError, Program};
use sumbench_core::{Shape, persist_fields};
use sumbench_host::Strategy;

use crate::random::{Draws, Lanes};
use crate::watch::{Tree, TreeWalk};

pub(super) struct Steps {
    pub strategy: Strategy,
    program: Program,
    draws: Option<Box<Draws>>,
    walk: Option<TreeWalk>,
}

persist_fields!(Steps: draws, walk; skip strategy, program);

/// The steps that give the sum so far.
#[derive(Default)]
pub(super) struct ResultSteps {
    pub program: Program,
    pub random: Vec<u32>,
    pub tree: Option<Tree>,
}

impl Steps {
    /// `n` is for a strategy that needs the size in advance.
    pub fn new(
        strategy: &Strategy,
        n: u64,
        lanes: &Lanes,
        is_random: bool,
        has_exact_terms: bool,
    ) -> Self {
        Self {
            strategy: strategy.for_size(n),
            program: if has_exact_terms { Program::for_exact_terms() } else { Program::default() },
            draws: is_random.then(|| Box::new(Draws::of(lanes))),
            walk: (strategy.shape() != Shape::Other)
                .then(|| TreeWalk::new(1 + strategy.wide_formats().len())),
        }
    }

    /// Moves on to the block of `inputs` inputs from index `first` on.
    pub fn advance(&mut self, first: u64, inputs: usize) -> Result<(), PluginError> {
        self.program.record_block(&self.strategy, first, inputs)?;
        if let Some(draws) = &mut self.draws {
            draws.take(self.program.roundings());
        }
        self.walk.as_mut().map_or(Ok(()), |walk| walk.follow(&self.program))
    }

    /// The present block's steps and random bits.
    pub fn block(&self) -> (&Program, &[u32]) {
        (&self.program, self.draws.as_deref().map_or(&[], Draws::last))
    }

    /// The result after `n` inputs. Its random bits are the next of the stream, exactly as if no
    /// larger size were to follow.
    pub fn result(&self, n: u64) -> Result<ResultSteps, PluginError> {
        let tree = self.walk.as_ref().map(|_| Tree::default());
        let mut result = ResultSteps { tree, ..ResultSteps::default() };
        if n == 0 {
            return Ok(result);
        }
        result.program.record_result(&self.strategy, n)?;
        if let Some(draws) = self.draws.as_ref().filter(|_| result.program.roundings() > 0) {
            result.random = draws.clone().take(result.program.roundings()).to_vec();
        }
        if let Some(walk) = &self.walk {
            result.tree = Some(walk.root(&result.program, n, self.strategy.shape())?);
        }
        Ok(result)
    }
}

/// The message of an error while `strategy` was running. The message names the strategy, unless the
/// error already blames a scheme.
pub(super) fn message(strategy: &Strategy, error: PluginError) -> String {
    error.blame("strategy", strategy.name()).to_string()
}

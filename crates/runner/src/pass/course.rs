//! One strategy's way through the inputs, which is the same in every format and scheme.

use sumbench_core::Shape;
use sumbench_core::engine::{PluginError, Program};
use sumbench_host::Strategy;

use crate::random::{Draws, Lanes};
use crate::watch::{Heights, TreeShape};

pub(super) struct Course<'a> {
    pub strategy: &'a Strategy,
    program: Program,
    draws: Option<Draws>,
    shape: Option<TreeShape>,
    /// A strategy that has failed is not called again.
    health: Result<(), PluginError>,
}

/// The steps that give the sum so far.
#[derive(Default)]
pub(super) struct Ending {
    pub program: Program,
    pub random: Vec<u32>,
    pub tree: Option<Heights>,
}

impl<'a> Course<'a> {
    pub fn new(strategy: &'a Strategy, lanes: &Lanes, is_random: bool) -> Self {
        Self {
            strategy,
            program: Program::default(),
            draws: is_random.then(|| Draws::of(lanes)),
            shape: (strategy.shape() != Shape::Other)
                .then(|| TreeShape::new(1 + strategy.wide_formats().len())),
            health: Ok(()),
        }
    }

    /// Moves on to the block of `inputs` inputs from index `first` on.
    pub fn advance(&mut self, first: u64, inputs: usize) {
        if self.health.is_ok() {
            self.health = self.record(first, inputs);
        }
    }

    fn record(&mut self, first: u64, inputs: usize) -> Result<(), PluginError> {
        self.program.record_block(self.strategy, first, inputs)?;
        if let Some(draws) = &mut self.draws {
            draws.take(self.program.roundings());
        }
        self.shape.as_mut().map_or(Ok(()), |shape| shape.follow(&self.program))
    }

    /// The present block's steps and random bits.
    pub fn block(&self) -> Result<(&Program, &[u32]), &PluginError> {
        self.health.as_ref()?;
        Ok((&self.program, self.draws.as_ref().map_or(&[], Draws::last)))
    }

    /// The ending after `n` inputs. Its random bits are the next of the stream, exactly as if no
    /// larger size were to follow.
    pub fn ending(&self, n: u64) -> Result<Ending, PluginError> {
        self.health.clone()?;
        let mut ending =
            Ending { tree: self.shape.as_ref().map(|_| Heights::default()), ..Ending::default() };
        if n == 0 {
            return Ok(ending);
        }
        ending.program.record_result(self.strategy, n)?;
        if let Some(draws) = self.draws.as_ref().filter(|_| ending.program.roundings() > 0) {
            ending.random = draws.clone().take(ending.program.roundings()).to_vec();
        }
        if let Some(shape) = &self.shape {
            ending.tree = Some(shape.root(&ending.program, n, self.strategy.shape())?);
        }
        Ok(ending)
    }
}

//! One combination of format, strategy and scheme, in a row of trials.

use sumbench_core::Format;
use sumbench_core::engine::{Machine, PluginError, Program};
use sumbench_host::{Scheme, Strategy};

use super::course::Ending;
use crate::random::Lanes;
use crate::watch::{Product, Stagnation};

#[derive(Clone)]
pub(super) struct Sum<'a> {
    pub strategy: &'a Strategy,
    pub scheme: &'a Scheme,
    pub machine: Machine,
    pub stagnation: Stagnation,
    pub product: Option<Product>,
    /// A value for each lane; the empty sum until it is finished.
    pub computed: Vec<f64>,
}

impl<'a> Sum<'a> {
    pub fn new(
        strategy: &'a Strategy,
        scheme: &'a Scheme,
        formats: &[Format],
        lanes: &Lanes,
        with_product: bool,
    ) -> Self {
        Self {
            strategy,
            scheme,
            machine: Machine::new(formats, lanes.count, scheme.promises(), lanes.simd),
            stagnation: Stagnation::new(lanes, strategy.shape()),
            product: with_product.then(|| Product::new(lanes)),
            computed: vec![0.0; lanes.count],
        }
    }

    pub fn run(
        &mut self,
        program: &Program,
        rows: &mut [f64],
        random: &[u32],
    ) -> Result<(), PluginError> {
        self.machine.run(self.scheme, program, rows, random)?;
        self.stagnation.follow(program, rows);
        self.product.iter_mut().for_each(|product| product.follow(program, rows));
        Ok(())
    }

    /// A copy that has run to its end.
    pub fn finish(&self, ending: &Ending, rows: &mut [f64]) -> Result<Self, PluginError> {
        let mut finished = self.clone();
        finished.run(&ending.program, rows, &ending.random)?;
        if let Some(row) = ending.program.output_row() {
            let lanes = self.computed.len();
            finished.computed.copy_from_slice(&rows[row * lanes..][..lanes]);
        }
        Ok(finished)
    }
}

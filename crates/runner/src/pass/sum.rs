//! One combination of format, strategy and scheme, in a row of trials.

use sumbench_core::engine::{Events, Machine, PluginError, Program};
use sumbench_core::{Format, Shape, persist_fields};
use sumbench_host::Scheme;

use super::group::ProductRounding;
use super::steps::ResultSteps;
use crate::random::Lanes;
use crate::watch::{Product, Stagnation};

#[derive(Clone)]
pub(super) struct Sum<'a> {
    pub scheme: &'a Scheme,
    adder: Machine,
    /// Rounds the products of a dot product, with a state of its own.
    multiplier: Option<Machine>,
    pub stagnation: Stagnation,
    pub product: Option<Box<Product>>,
    /// The result in each lane. It is 0 until [`Self::finish`].
    pub computed: Vec<f64>,
}

persist_fields!(Sum<'_>: adder, multiplier, stagnation, product; skip scheme, computed);

impl<'a> Sum<'a> {
    pub fn new(
        shape: Shape,
        scheme: &'a Scheme,
        formats: &[Format],
        lanes: &Lanes,
        with_product: bool,
        with_multiplier: bool,
    ) -> Self {
        let machine = |formats| Machine::new(formats, lanes.count, scheme.promises(), lanes.simd);
        Self {
            scheme,
            adder: machine(formats).writing_every_row(with_product),
            multiplier: with_multiplier.then(|| machine(&formats[..1])),
            stagnation: Stagnation::new(lanes, shape),
            product: with_product.then(|| Box::new(Product::new(lanes))),
            computed: vec![0.0; lanes.count],
        }
    }

    /// `rows` starts with the exact products. Writes their rounded values after them.
    pub fn round_products(
        &mut self,
        rounding: ProductRounding,
        rows: &mut [f64],
    ) -> Result<(), PluginError> {
        let ProductRounding { program, random, factors } = rounding;
        let Some(multiplier) = &mut self.multiplier else { return Ok(()) };
        multiplier.run_products(self.scheme, program, rows, random, factors)
    }

    /// `remainders` is empty unless each term takes two binary64 numbers.
    pub fn run(
        &mut self,
        program: &Program,
        rows: &mut [f64],
        random: &[u32],
        remainders: &[f64],
    ) -> Result<(), PluginError> {
        if remainders.is_empty() {
            self.adder.run(self.scheme, program, rows, random)?;
        } else {
            self.adder.run_split_terms(self.scheme, program, rows, random, remainders)?;
        }
        self.stagnation.follow(program, rows);
        self.product.iter_mut().for_each(|product| product.follow(program, rows));
        Ok(())
    }

    /// A copy of the sum that has run the result's steps.
    pub fn finish(&self, result: &ResultSteps, rows: &mut [f64]) -> Result<Self, PluginError> {
        let mut finished = self.clone();
        finished.run(&result.program, rows, &result.random, &[])?;
        if let Some(row) = result.program.output_row() {
            let lanes = self.computed.len();
            finished.computed.copy_from_slice(&rows[row * lanes..][..lanes]);
        }
        Ok(finished)
    }

    /// A lane's overflows and underflows. A product's underflow is left out, since the bounds allow
    /// for it.
    pub fn events(&self, lane: usize) -> Events {
        let mut events = self.adder.events()[lane];
        if let Some(of_products) = self.multiplier.as_ref().map(|it| it.events()[lane]) {
            let positions = [events.overflowed_at, of_products.overflowed_at];
            events.flags |= of_products.flags & !Events::UNDERFLOW;
            events.overflowed_at = positions.into_iter().filter(|&at| at > 0).min().unwrap_or(0);
        }
        events
    }
}

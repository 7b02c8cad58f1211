//! The part of a pass that is in one working format.

use sumbench_bounds::Leaves;
use sumbench_core::engine::Rows;
use sumbench_core::{Format, persist_fields};

use super::group::{BlockTerms, Group, ProductRounding};
use super::products::Products;
use super::routines::Arrays;
use super::steps::Steps;
use crate::data::Drawn;
use crate::job::Job;
use crate::random::Lanes;
use crate::routine_formats::RoutineFormats;
use crate::stages::{Maker, Operands, Vector};
use crate::suite::CombinationId;
use crate::watch::{Digits, Inputs};

/// For each of the suite's strategies, its steps if the job uses it. One that has failed is not
/// called again.
pub(super) type AllSteps = [Option<Result<Steps, String>>];

pub(super) struct FormatSums<'a> {
    pub format: Format,
    pub combinations: &'a [CombinationId],
    pub lanes: Lanes,
    /// For x, and in a dot product for y.
    pub makers: Vec<Maker>,
    /// The precision and the range of the operands of a plain sum.
    digits: Digits,
    pub inputs: Inputs,
    pub products: Option<Box<Products>>,
    /// The initial value of each lane, in a dot product that has one.
    pub initial: Vec<f64>,
    pub groups: Vec<Group<'a>>,
    /// Only in a job of routines.
    pub arrays: Option<Arrays<'a>>,
}

persist_fields!(
    FormatSums<'_>: makers, inputs, products, initial, groups;
    skip format, combinations, lanes, digits, arrays
);

/// A block of data as it is drawn.
#[derive(Clone, Copy)]
pub(super) enum Block<'a> {
    /// The inputs of a sum.
    Inputs(Drawn<'a>),
    /// The initial value of a dot product.
    Initial(&'a [f64]),
    /// The two vectors of a dot product, and the random bits for rounding their products.
    Factors([Drawn<'a>; 2], &'a [u32]),
}

impl<'a> FormatSums<'a> {
    /// `combinations` share a format, and the pass ends at `n` inputs.
    pub fn new(job: &Job<'a>, combinations: &'a [CombinationId], lanes: &Lanes, n: u64) -> Self {
        let format = job.suite.formats[combinations[0].format];
        let operands = &job.data.stages().operands;
        let dot = job.data.as_dot();
        let leaves = job.data.leaves(&format);
        // Routines do their own rounding.
        let rounds_products = leaves == Leaves::Rounded && !job.has_routines();
        let groups: Vec<Group> = (combinations.chunk_by(|a, b| a.strategy() == b.strategy()))
            .filter_map(|same| Group::new(job, same, lanes))
            .collect();
        let has_own_bounds =
            leaves == Leaves::Representable && groups.iter().any(|group| group.norms.is_none());
        let values = operands.values(&format);
        let other_values = (dot.is_some() || leaves == Leaves::Exact).then_some(&values);
        let vectors = Vector::BOTH.into_iter().filter(|&it| job.data.vector(it).is_some());
        let has_initial = dot.is_some_and(|dot| dot.initial.is_some());
        let arrays = || {
            let factors = dot.map(|_| operands.values_of_each(&format));
            let formats = RoutineFormats { working: format, operands: factors };
            let given = Vector::BOTH.map(|vector| job.data.as_operands(vector, &format));
            Arrays::new(formats, given, job.trial_count(), lanes.count, n as usize)
        };
        Self {
            format,
            combinations,
            lanes: *lanes,
            makers: vectors.map(|vector| Maker::new(operands, vector, &format, lanes)).collect(),
            digits: Digits::of(&values, 1),
            inputs: Inputs::new(&format, other_values, lanes, has_own_bounds),
            products: dot
                .map(|_| Box::new(Products::new(&format, operands, lanes, rounds_products))),
            initial: vec![0.0; if has_initial { lanes.count } else { 0 }],
            groups,
            arrays: job.has_routines().then(arrays),
        }
    }

    /// Takes the inputs from index `first` on. `rows` is room to work in.
    pub fn take(&mut self, first: u64, block: Block, steps: &AllSteps, rows: &mut Rows) {
        let (start, rounding) = match block {
            Block::Inputs(drawn) => {
                let operands = rows.reserve(drawn.numbers.len());
                self.inputs.make(&mut self.makers[0], first, drawn, operands);
                self.inputs.take(first, operands, self.digits);
                self.arrays.iter_mut().for_each(|arrays| arrays.append(0, operands));
                (0, None)
            }
            Block::Initial(numbers) => {
                let mut maker =
                    Maker::new(&Operands::default(), Vector::X, &self.format, &self.lanes);
                self.inputs.make(
                    &mut maker,
                    first,
                    Drawn { numbers, scales: &[] },
                    &mut self.initial,
                );
                self.inputs.take(first, &self.initial, Digits::of(&self.format, 1));
                rows.reserve(numbers.len()).copy_from_slice(&self.initial);
                (0, None)
            }
            Block::Factors(drawn, random) => {
                let products = self.products.as_mut().expect("the data is a dot product");
                let len = drawn[0].numbers.len();
                for (at, maker) in self.makers.iter_mut().enumerate() {
                    let operands = products.factors[at].reserve(len);
                    self.inputs.make(maker, first, drawn[at], operands);
                    self.arrays.iter_mut().for_each(|arrays| arrays.append(at, operands));
                }
                let start = products.take(first, len, &mut self.inputs, rows);
                let factors = products.factors.each_ref().map(|vector| &vector[..len]);
                let rounding = |program| ProductRounding { program, random, factors };
                (start, products.program.as_ref().map(rounding))
            }
        };
        let terms = BlockTerms { start, rounding, is_extreme: self.inputs.is_extreme() };
        for group in &mut self.groups {
            if let Some(Ok(steps)) = &steps[group.strategy] {
                group.take(steps, terms, rows, self.lanes.count);
            }
        }
    }

    /// Why a lane's operands or exact sum could not be found, or `None` if they could.
    pub fn failure(&self, lane: usize) -> Option<&str> {
        let of_scheme = self.makers.iter().find_map(Maker::failure);
        of_scheme.or_else(|| self.products.as_ref()?.failure(lane))
    }
}

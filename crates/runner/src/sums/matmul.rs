//! Matrix products: dot products whose operands are made once, and whose results are arrays.

use rayon::prelude::*;
use sumbench_core::Format;
use sumbench_host::FloatMode;
use sumbench_record::Fact;

use super::{Control, Naming, Sums, routine};
use crate::data::{Broadcast, Tensor, spell_shape};
use crate::random::Lanes;
use crate::stages::{Maker, Stages, Vector};
use crate::watch::ExactDot;
use crate::{Data, Suite};

/// The records that are in memory at a time, on their way into the arrays.
const RECORDS_AT_A_TIME: usize = 1 << 15;

/// A matrix product. Each array runs along the last axis of the shape first.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct MatrixProduct {
    /// That of `A @ B`, and then an axis for the trials if there are several.
    pub shape: Vec<usize>,
    /// The results.
    pub computed: Vec<f64>,
    /// The exact products of the operands, rounded once to binary64.
    pub exact: Vec<f64>,
    /// The results minus the exact products.
    pub error: Vec<f64>,
    /// How many finite numbers of A, and of B, did not fit the format of their operands.
    pub too_large: [u64; 2],
}

impl Sums {
    /// The dot products of `a @ b`, with the shapes of NumPy's `matmul`.
    pub fn of_matrices(a: Tensor, b: Tensor, initial: Option<Tensor>) -> Result<Self, String> {
        if a.shape().is_empty() || b.shape().is_empty() {
            return Err("a matrix product takes vectors or matrices, not single numbers".to_owned());
        }
        let (a_shape, b_shape) = (spell_shape(a.shape()), spell_shape(b.shape()));
        let (a_axes, b_axes) = (a.shape().len(), b.shape().len());
        let (columns, rows) = (a.row_len(), b.shape()[b_axes.saturating_sub(2)]);
        if columns != rows {
            return Err(format!(
                "the shapes {a_shape} and {b_shape} do not fit: A has {columns} columns, and B \
                 has {rows} rows"
            ));
        }
        let [a_batch, b_batch] =
            [&a, &b].map(|it| &it.shape()[..it.shape().len().saturating_sub(2)]);
        if Broadcast::shape_of(a_batch, b_batch).is_none() {
            return Err(format!(
                "the shapes {a_shape} and {b_shape} do not fit: the axes before the last two do \
                 not broadcast"
            ));
        }
        let b = b.transposed();
        if a_axes == 1 || b_axes == 1 {
            return Self::new(a, Some(b), initial);
        }
        Self::new(a.with_new_axis(a_axes - 1), Some(b.with_new_axis(b_axes - 2)), initial)
    }

    /// Computes the dot products by the one combination of `suite`.
    pub fn product(&self, suite: &Suite, control: Control) -> Result<MatrixProduct, String> {
        let format = &suite.formats[0];
        let mut stages = self.stages_in(suite);
        let mut product = MatrixProduct { shape: self.shape.clone(), ..MatrixProduct::default() };
        let mut made = self.clone();
        for (vector, (array, _)) in Vector::BOTH.into_iter().zip(&mut made.vectors) {
            (*array, product.too_large[vector as usize]) = make(array, vector, &stages, suite)?;
        }
        stages.operands = stages.operands.already_rounded(format);
        let mut suite = suite.clone();
        let stand_in = Data::stand_in(true, self.shuffled, stages.clone())?;
        suite.data = vec![(stand_in, vec![1])];

        let trials = suite.records() as usize;
        product.shape.extend((trials > 1).then_some(trials));
        for array in [&mut product.computed, &mut product.exact, &mut product.error] {
            let too_large = |_| "there is no memory for the product".to_owned();
            array.try_reserve_exact(self.count() * trials).map_err(too_large)?;
        }
        let sums_at_a_time = RECORDS_AT_A_TIME.div_ceil(trials);
        let routine = suite.routines.first().filter(|_| trials == 1 && !self.shuffled);
        let caller = routine.map(|routine| routine::Caller::new(routine, &made, format, &stages));
        for first in (0..self.count()).step_by(sums_at_a_time) {
            let places = first..self.count().min(first + sums_at_a_time);
            let results = match &caller {
                Some(caller) => caller.results(places, control)?,
                None => made.part(places).results(&suite, control)?,
            };
            for [computed, exact, error] in results {
                product.computed.push(computed);
                product.exact.push(exact);
                product.error.push(error);
            }
        }
        Ok(product)
    }

    /// For the sum at `place`, the exact value of the numbers as they were given, and the distance
    /// of each of `results` from that.
    pub fn against_given(&self, place: usize, results: &[f64]) -> (f64, Vec<f64>) {
        let mut given = ExactDot::new(&Lanes::new(0, 1), &Format::FP64);
        given.take(self.initial(place).as_slice(), None);
        given.take(
            self.numbers(Vector::X, place).unwrap_or_default(),
            self.numbers(Vector::Y, place),
        );
        let exact = given.sum(0);
        (exact.value(), results.iter().map(|&result| exact.error_of(result)).collect())
    }

    /// The result, the exact value and the error of each trial of each sum.
    fn results(&self, suite: &Suite, control: Control) -> Result<Vec<[f64; 3]>, String> {
        let naming = Naming { spell: &|_, _| String::new(), by_rows: false };
        let records = self.records(std::slice::from_ref(suite), naming, control)?;
        if let Some(failure) = records.failures.first() {
            return Err(failure.message.clone());
        }
        let columns = &records.cells[0].columns;
        let facts = [Fact::COMPUTED, Fact::EXACT, Fact::ERROR];
        let of_trial = |at| facts.map(|fact| columns.float(fact, at).unwrap_or(f64::NAN));
        Ok((0..columns.len()).map(of_trial).collect())
    }
}

/// The operands of every row of an array, and how many finite numbers did not fit. Each row has
/// random bits and a state of its own.
fn make(
    array: &Tensor,
    vector: Vector,
    stages: &Stages,
    suite: &Suite,
) -> Result<(Tensor, u64), String> {
    let mut operands = vec![0.0; array.len()];
    let rows = operands.par_chunks_mut(array.row_len().max(1)).enumerate();
    let too_large = rows.map(|(row, operands)| {
        let _mode = FloatMode::DEFAULT.enter();
        let lanes = Lanes { stream: row as u64, ..Lanes::new(suite.seed, 1) };
        let mut maker = Maker::new(&stages.operands, vector, &suite.formats[0], &lanes);
        let too_large = maker.make_row(array.row(row), operands);
        maker.failure().map_or(Ok(too_large), |failure| Err(failure.to_owned()))
    });
    let too_large = too_large.sum::<Result<u64, String>>()?;
    Ok((array.with_values(operands), too_large))
}

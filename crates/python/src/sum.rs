//! `sumbench.sum`, `sumbench.dot` and `sumbench.matmul`

use std::collections::HashSet;

use numpy::{PyArray1, PyReadonlyArrayDyn, PyUntypedArrayMethods};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use sumbench_api::sum::{Label, Options, Summation};
use sumbench_api::{Observer, Records, Tensor};

use crate::call::{Call, Callbacks};
use crate::exception;
use crate::table::Table;

/// Below this many inputs in all, starting more threads takes longer than it saves.
const SMALL: f64 = 20_000.0;

/// A `SumOptions` of `_summing.py`.
#[derive(FromPyObject)]
pub struct SumOptions {
    formats: Vec<String>,
    roundings: Vec<String>,
    strategies: Vec<String>,
    operands: Option<String>,
    y_operands: Option<String>,
    operand_rounding: Option<String>,
    fused: bool,
    result_format: Option<String>,
    trials: u64,
    seed: u64,
    delta: f64,
    shuffle: bool,
    tight: bool,
    callbacks: Callbacks,
}

impl SumOptions {
    pub fn for_library(&self, is_dot: bool) -> Options {
        let mut options = Options::default();
        options.formats.clone_from(&self.formats);
        options.roundings.clone_from(&self.roundings);
        options.strategies.clone_from(&self.strategies);
        options.dot = is_dot;
        options.operands.clone_from(&self.operands);
        options.y_operands.clone_from(&self.y_operands);
        options.operand_rounding.clone_from(&self.operand_rounding);
        options.fused = self.fused;
        options.result_format.clone_from(&self.result_format);
        options.trials = Some(self.trials);
        options.seed = self.seed;
        options.delta = self.delta;
        options.shuffle = self.shuffle;
        options.tight = self.tight;
        // Nothing tells whether a callable is random, so each runs all the trials.
        options.random_routines = self.callbacks.list.iter().map(|it| it.name.clone()).collect();
        options
    }

    /// Prepares the call. `inputs`, the most inputs in each trial, decides whether to use one
    /// thread.
    pub fn call<'a, 'py>(&'a self, inputs: f64, note: &'a Bound<'py, PyAny>) -> Call<'a, 'py> {
        let threads = (inputs * (self.trials as f64) < SMALL).then_some(1);
        Call { threads, ..Call::new(&self.callbacks, note) }
    }
}

#[derive(FromPyObject)]
pub enum Numbers<'py> {
    Double(PyReadonlyArrayDyn<'py, f64>),
    Single(PyReadonlyArrayDyn<'py, f32>),
}

impl Numbers<'_> {
    fn tensor(&self) -> PyResult<Tensor> {
        let tensor = match self {
            Self::Double(x) => Tensor::new(x.as_slice()?.to_vec(), x.shape()),
            Self::Single(x) => Tensor::of_f32(x.as_slice()?.to_vec(), x.shape()),
        };
        tensor.map_err(exception)
    }
}

fn size(tensor: &Tensor) -> f64 {
    tensor.shape().iter().product::<usize>() as f64
}

/// The last axis of `x` and `y` is summed, and there are `count` sums.
#[pyfunction]
pub fn sum(
    given: SumOptions,
    x: Numbers,
    y: Option<Numbers>,
    initial: Option<Numbers>,
    count: usize,
    note: &Bound<PyAny>,
) -> PyResult<Table> {
    let x = x.tensor()?;
    let y = y.as_ref().map(Numbers::tensor).transpose()?;
    let initial = initial.as_ref().map(Numbers::tensor).transpose()?;
    let options = given.for_library(y.is_some());
    let inputs = count as f64 * x.shape().last().map_or(0.0, |&len| len as f64);
    given.call(inputs, note).perform(|plugins, observer| {
        let label = Label::of_arrays(y.is_some(), initial.is_some());
        let records =
            Summation::new(&options, plugins, observer)?.records(&label, x, y, initial)?;
        Ok(table_of_sums(records, count, observer))
    })?
}

/// An error if all `count` sums failed. Where only some fail, the others keep their records.
pub fn table_of_sums(records: Records, count: usize, observer: &dyn Observer) -> PyResult<Table> {
    let failed_rows: HashSet<_> = records.failures.iter().map(|it| &it.key.data).collect();
    if let Some(failure) = records.failures.first().filter(|_| failed_rows.len() >= count) {
        return Err(PyRuntimeError::new_err(failure.message.clone()));
    }
    let table = Table::in_memory(records);
    table.findings().warn(observer);
    Ok(table)
}

type Flat<'py> = Bound<'py, PyArray1<f64>>;

/// The shape of the product, and its computed values, exact values and errors.
#[pyfunction]
pub fn matmul<'py>(
    given: SumOptions,
    a: Numbers,
    b: Numbers,
    initial: Option<Numbers>,
    note: &Bound<'py, PyAny>,
) -> PyResult<(Vec<usize>, [Flat<'py>; 3])> {
    let a = a.tensor()?;
    let b = b.tensor()?;
    let initial = initial.as_ref().map(Numbers::tensor).transpose()?;
    let options = given.for_library(true);
    let product = given.call(size(&a) * size(&b), note).perform(|plugins, observer| {
        Summation::new(&options, plugins, observer)?.matmul(a, b, initial)
    })?;
    let arrays = [product.computed, product.exact, product.error];
    Ok((product.shape, arrays.map(|values| PyArray1::from_vec(note.py(), values))))
}

/// An error unless memory can hold this many float64 `numbers`.
#[pyfunction]
pub fn check_memory(numbers: f64, what: &str) -> PyResult<()> {
    sumbench_api::memory::check(numbers, what).map_err(exception)
}

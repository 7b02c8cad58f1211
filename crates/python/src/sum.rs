//! `sumbench.sum` and `sumbench.dot`

use std::path::PathBuf;

use numpy::{PyReadonlyArray1, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use sumbench_api::sum::{Label, Options, Summation, Terms};
use sumbench_record::Results;

use crate::call::{Call, Callback, OnException};
use crate::table::Table;

/// Below this many inputs in all, starting more threads takes longer than it saves.
const SMALL: u64 = 20_000;

/// An `_Options` of `_numbers.py`.
#[derive(FromPyObject)]
pub struct SumOptions {
    formats: Vec<String>,
    roundings: Vec<String>,
    strategies: Vec<String>,
    operands: Option<String>,
    trials: u64,
    seed: u64,
    delta: f64,
    shuffle: bool,
    plugins: Vec<PathBuf>,
    callbacks: Vec<Callback>,
}

/// `x` and `y` have a row for each sum, and just one unless it goes `by_rows`.
#[pyfunction]
pub fn sum(
    given: SumOptions,
    x: PyReadonlyArray2<f64>,
    y: Option<PyReadonlyArray2<f64>>,
    initial: Option<PyReadonlyArray1<f64>>,
    by_rows: bool,
    note: &Bound<PyAny>,
) -> PyResult<Table> {
    let mut options = Options::default();
    (options.formats, options.roundings) = (given.formats, given.roundings);
    (options.strategies, options.operands) = (given.strategies, given.operands);
    (options.trials, options.seed, options.delta) = (Some(given.trials), given.seed, given.delta);
    (options.shuffle, options.dot) = (given.shuffle, y.is_some());

    let is_small = (x.len() as u64).saturating_mul(given.trials) < SMALL;
    let call = Call {
        plugin_paths: &given.plugins,
        callbacks: &given.callbacks,
        note,
        threads: is_small.then_some(1),
        on_exception: OnException::Stop,
    };
    let (x, y) = (rows(&x)?, y.as_ref().map(rows).transpose()?);
    let initial = initial.as_ref().map(PyReadonlyArray1::as_slice).transpose()?;
    let table = call.perform(|plugins, observer| {
        let summation = Summation::new(&options, plugins, observer)?;
        let (label, rows) = terms(x, y, initial);
        let results = if by_rows {
            summation.records_of_rows(&label, &rows)?
        } else {
            let comparison = summation.list(&label, rows[0].copied())?;
            Results { cells: comparison.cells, failures: comparison.failures }
        };
        if let Some(failure) = results.failures.first() {
            return Ok(Err(failure.message.clone()));
        }
        let table = Table::in_memory(results);
        table.findings().warn(observer);
        Ok(Ok(table))
    })?;
    table.map_err(PyRuntimeError::new_err)
}

fn rows<'a>(matrix: &'a PyReadonlyArray2<f64>) -> PyResult<std::slice::Chunks<'a, f64>> {
    match matrix.shape()[1] {
        0 => Err(PyValueError::new_err("there are no numbers to sum")),
        length => Ok(matrix.as_slice()?.chunks(length)),
    }
}

fn terms<'a, Rows: Iterator<Item = &'a [f64]>>(
    x: Rows,
    y: Option<Rows>,
    initial: Option<&[f64]>,
) -> (Label, Vec<Terms<&'a [f64]>>) {
    let Some(y) = y else { return (Label::new("x"), x.map(Terms::sum).collect()) };
    let [x_label, y_label, initial_label] = ["x", "y", "initial"].map(Label::new);
    let dot = |(row, (x, y))| Terms::dot(x, y, initial.map(|values| values[row]));
    let label = Label::dot(&x_label, &y_label, initial.and(Some(&initial_label)));
    (label, x.zip(y).enumerate().map(dot).collect())
}

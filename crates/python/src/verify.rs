//! `sumbench.verify`

use numpy::PyArray1;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use sumbench_api::Format;
use sumbench_api::verify::{Array, Claim, Explanation, Verification};

use crate::call::{Call, Callbacks};
use crate::exception;
use crate::sum::Numbers;

/// A `_Flat` of `_verify.py`.
#[derive(FromPyObject)]
pub struct Flat<'py> {
    values: Numbers<'py>,
    shape: Vec<usize>,
    format: Option<String>,
}

impl Flat<'_> {
    fn array(&self) -> PyResult<Array<'_>> {
        let array = match &self.values {
            Numbers::Single(values) => Array::from(values.as_slice()?),
            Numbers::Double(values) => Array::from(values.as_slice()?),
        };
        Ok(array.shape(&self.shape).format(parse(self.format.as_deref())?))
    }
}

/// A `_Claim` of `_verify.py`.
#[derive(FromPyObject)]
pub struct GivenClaim<'py> {
    result: Flat<'py>,
    x: Flat<'py>,
    y: Option<Flat<'py>>,
    initial: Option<Flat<'py>>,
    axis: Option<isize>,
    format: Option<String>,
    result_format: Option<String>,
}

/// Gives the fields of a `Verification` of `_verify.py`, with flat arrays.
#[pyfunction]
pub fn verify<'py>(given: GivenClaim, note: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyDict>> {
    let claim = match &given.y {
        Some(y) => Claim::product(given.result.array()?, given.x.array()?, y.array()?),
        None => Claim::sum(given.result.array()?, given.x.array()?),
    };
    let claim = claim
        .axis(given.axis)
        .initial(given.initial.as_ref().map(Flat::array).transpose()?)
        .format(parse(given.format.as_deref())?)
        .result_format(parse(given.result_format.as_deref())?);
    let found = Call::new(&Callbacks::default(), note)
        .perform(|plugins, observer| Verification::of(claim, plugins, observer))?;

    let fields = PyDict::new(note.py());
    let explanation = |it: &Explanation| (it.to_string(), it.cause.name(), it.evidence.name());
    fields.set_item("words", found.to_string())?;
    fields.set_item("verdict", found.verdict.name())?;
    fields.set_item("format", found.format.to_string())?;
    fields.set_item("result_format", found.result_format.to_string())?;
    fields.set_item("atol", found.atol)?;
    fields.set_item("rtol", found.rtol)?;
    fields.set_item("widening", found.widening)?;
    fields.set_item("off", found.off)?;
    fields.set_item("place", found.place)?;
    fields.set_item("worst", found.worst.map(|worst| worst.index))?;
    fields.set_item("explanations", Vec::from_iter(found.explanations.iter().map(explanation)))?;
    fields.set_item("exact", PyArray1::from_vec(note.py(), found.exact))?;
    fields.set_item("tolerance", PyArray1::from_vec(note.py(), found.tolerance))?;
    Ok(fields)
}

pub fn parse(format: Option<&str>) -> PyResult<Option<Format>> {
    format.map(str::parse).transpose().map_err(exception)
}

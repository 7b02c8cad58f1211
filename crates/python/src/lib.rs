//! The native module of the Python package. The Python files check and convert the arguments, and
//! `sumbench-api` does the work.
#![cfg(feature = "module")]

mod arrow;
mod call;
mod figure;
mod float_mode;
mod plugins;
mod questions;
mod relay;
mod reveal;
mod round;
mod routine;
mod run;
mod scheme;
mod sum;
mod table;
mod tolerance;
mod unpack;
mod verify;

use std::ffi::OsString;
use std::path::PathBuf;

use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use sumbench_api::{BoundId, ErrorKind, Format};
use sumbench_record::{bound_column, status_column};

/// It asks for huge pages, as NumPy does. In small pages, the faults of copying an array would take
/// longer than summing it.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[pymodule]
fn _sumbench(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("MAX_THREADS", sumbench_api::run::MAX_THREADS)?;
    module.add("MAX_TRIALS", sumbench_api::sum::MAX_TRIALS)?;
    module.add("MAX_REVEALED_TERMS", sumbench_api::reveal::MAX_TERMS)?;
    module.add_class::<reveal::Revealed>()?;
    module.add_class::<float_mode::FloatMode>()?;
    module.add_class::<figure::Figure>()?;
    module.add_class::<table::Table>()?;
    module.add_function(wrap_pyfunction!(table::column_names, module)?)?;
    module.add_function(wrap_pyfunction!(unpack::unpack, module)?)?;
    module.add_function(wrap_pyfunction!(unpack::failures_as_json, module)?)?;
    module.add_function(wrap_pyfunction!(plugins::is_offered, module)?)?;
    module.add_function(wrap_pyfunction!(plugins::is_path, module)?)?;
    module.add_function(wrap_pyfunction!(round::round, module)?)?;
    module.add_function(wrap_pyfunction!(sum::sum, module)?)?;
    module.add_function(wrap_pyfunction!(tolerance::sum_within, module)?)?;
    module.add_function(wrap_pyfunction!(sum::matmul, module)?)?;
    module.add_function(wrap_pyfunction!(sum::check_memory, module)?)?;
    module.add_function(wrap_pyfunction!(verify::verify, module)?)?;
    module.add_function(wrap_pyfunction!(reveal::reveal, module)?)?;
    module.add_function(wrap_pyfunction!(run::run, module)?)?;
    module.add_function(wrap_pyfunction!(run::report, module)?)?;
    module.add_function(wrap_pyfunction!(run::report_records, module)?)?;
    module.add_function(wrap_pyfunction!(run::compare, module)?)?;
    module.add_function(wrap_pyfunction!(figure::find_figure, module)?)?;
    module.add_function(wrap_pyfunction!(questions::bound, module)?)?;
    module.add_function(wrap_pyfunction!(questions::check, module)?)?;
    module.add_function(wrap_pyfunction!(questions::read, module)?)?;
    module.add_function(wrap_pyfunction!(error_bounds, module)?)?;
    module.add_function(wrap_pyfunction!(canonical_format, module)?)?;
    module.add_function(wrap_pyfunction!(have_same_values, module)?)?;
    module.add_function(wrap_pyfunction!(embed, module)?)?;
    module.add_function(wrap_pyfunction!(main, module)?)
}

#[pyfunction]
fn canonical_format(name: &str) -> PyResult<String> {
    Ok(name.parse::<Format>().map_err(exception)?.to_string())
}

#[pyfunction]
fn have_same_values(one: &str, other: &str) -> PyResult<bool> {
    let parse = |name: &str| name.parse::<Format>().map_err(exception);
    let (one, other) = (parse(one)?, parse(other)?);
    Ok(one.contains(&other) && other.contains(&one))
}

/// The name and the two columns of each bound on the error. Those that always hold come first.
#[pyfunction]
fn error_bounds() -> Vec<(&'static str, String, String)> {
    let mut ids = Vec::from_iter(BoundId::ALL.iter().copied().filter(|&id| id != BoundId::Lemma32));
    ids.sort_by_key(|id| !id.is_deterministic());
    ids.into_iter().map(|id| (id.name(), bound_column(id), status_column(id))).collect()
}

#[pyfunction]
fn embed(module: PathBuf, launcher: OsString, arguments: Vec<OsString>) -> PyResult<()> {
    Ok(sumbench_api::program::embed(module, launcher, arguments)?)
}

#[pyfunction]
fn main(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| sumbench::main(arguments))
}

/// Notes which format was taken, if `name` has several meanings.
fn remark_on_format(name: &str, note: &Bound<PyAny>) -> PyResult<()> {
    Format::remark_on(name).map_or(Ok(()), |remark| note.call1((remark,)).map(drop))
}

fn json(answer: &impl serde::Serialize) -> PyResult<String> {
    serde_json::to_string(answer).map_err(exception)
}

pyo3::import_exception!(sumbench._errors, FileError);
pyo3::import_exception!(sumbench._errors, NotFoundError);

/// The library's message, as the exception that Python would use.
fn exception(error: impl Into<sumbench_api::Error>) -> PyErr {
    let error = error.into();
    // The registry's message names the command-line flag, since it has no observer to spell
    // options.
    let message = format!("{error:#}").replace("with --plugin PATH", "with plugins=PATH");
    match ErrorKind::of(&error) {
        ErrorKind::NotFound => NotFoundError::new_err(message),
        ErrorKind::Io => FileError::new_err(message),
        ErrorKind::Plugin => PyRuntimeError::new_err(message),
        _ => PyValueError::new_err(message),
    }
}

//! `sumbench.reveal`

use numpy::PyArray1;
use pyo3::prelude::*;
use sumbench_api::Format;
use sumbench_api::reveal::{Options, Order};

use crate::call::{Call, Callbacks};
use crate::verify::parse;
use crate::{exception, plugins};

/// What an `Order` of `_order.py` wraps.
#[pyclass(frozen, eq)]
#[derive(PartialEq)]
pub struct Revealed(Order);

#[pymethods]
impl Revealed {
    fn n(&self) -> usize {
        self.0.n()
    }

    fn height(&self) -> Option<usize> {
        self.0.height()
    }

    fn calls(&self) -> u64 {
        self.0.calls()
    }

    fn words(&self) -> String {
        self.0.to_string()
    }

    fn text(&self) -> PyResult<String> {
        self.0.text().map_err(exception)
    }

    fn svg(&self) -> PyResult<String> {
        self.0.svg().map_err(exception)
    }

    fn strategy(&self) -> PyResult<String> {
        self.0.strategy().map_err(exception)
    }
}

/// `function` is a name, or takes a list of one or two float64 arrays and returns a float.
#[pyfunction]
pub fn reveal(
    function: &Bound<PyAny>,
    n: usize,
    format: &str,
    dot: bool,
    operands: Option<&str>,
    callbacks: Callbacks,
    note: &Bound<PyAny>,
) -> PyResult<Revealed> {
    let mut options = Options::new(n, format.parse::<Format>().map_err(exception)?);
    options.dot = dot;
    options.operands = parse(operands)?;
    if let Ok(name) = function.extract::<String>() {
        return Call::new(&callbacks, note)
            .perform(|plugins, observer| Order::of_name(&name, &options, plugins, observer))
            .map(Revealed);
    }

    // There are tens of thousands of calls, so they are made on this thread, with no relay.
    let py = function.py();
    let call = |x: &[f64], y: Option<&[f64]>| {
        py.check_signals()?;
        let arrays = [x].into_iter().chain(y).map(|values| PyArray1::from_slice(py, values));
        Ok(function.call1((Vec::from_iter(arrays),))?.extract::<f64>()?)
    };
    let order = Order::of_function(call, &options, &*plugins::load(py, &callbacks.plugin_paths)?);
    order.map(Revealed).map_err(|error| error.downcast::<PyErr>().unwrap_or_else(exception))
}

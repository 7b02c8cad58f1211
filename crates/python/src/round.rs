//! `sumbench.round`

use std::path::PathBuf;
use std::time::Instant;

use numpy::{PyReadonlyArray1, PyReadwriteArray1};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use sumbench_api::round::{Rounder, rounder};
use sumbench_core::Format;

use crate::call::SIGNAL_POLL;
use crate::{exception, plugins};

/// Numbers are copied and rounded in blocks that stay in the cache.
const BLOCK: usize = 1 << 13;

#[derive(FromPyObject)]
pub enum Floats<'py> {
    Double(PyReadonlyArray1<'py, f64>),
    Single(PyReadonlyArray1<'py, f32>),
}

#[pyfunction]
pub fn round(
    x: Floats,
    mut out: PyReadwriteArray1<f64>,
    format: &str,
    rounding: &str,
    seed: u64,
    plugins: Vec<PathBuf>,
    note: &Bound<PyAny>,
) -> PyResult<()> {
    let (py, parsed) = (note.py(), format.parse().map_err(exception)?);
    if let Some(remark) = Format::remark_on(format) {
        note.call1((remark,))?;
    }
    let plugins = plugins::load(py, &plugins)?;
    let rounder = rounder(parsed, rounding, seed, &plugins).map_err(exception)?;
    match x {
        Floats::Double(x) => round_into(py, rounder, x.as_slice()?, out.as_slice_mut()?),
        Floats::Single(x) => round_into(py, rounder, x.as_slice()?, out.as_slice_mut()?),
    }
}

/// Works without the GIL, and takes it back now and then to look for Ctrl-C.
fn round_into<T>(py: Python, mut rounder: Rounder, x: &[T], out: &mut [f64]) -> PyResult<()>
where
    T: Copy + Into<f64> + Sync,
{
    let mut blocks = x.chunks(BLOCK).zip(out.chunks_mut(BLOCK));
    while blocks.len() > 0 {
        let some_blocks = || {
            let began = Instant::now();
            for (x, out) in &mut blocks {
                out.iter_mut().zip(x).for_each(|(out, &x)| *out = x.into());
                rounder.round_all(out)?;
                if began.elapsed() > SIGNAL_POLL {
                    break;
                }
            }
            Ok::<(), String>(())
        };
        py.detach(some_blocks).map_err(PyRuntimeError::new_err)?;
        py.check_signals()?;
    }
    Ok(())
}

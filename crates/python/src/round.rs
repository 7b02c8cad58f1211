//! `sumbench.round`

use std::hash::{BuildHasher, RandomState};
use std::sync::{LazyLock, Mutex, PoisonError};
use std::time::Instant;

use numpy::PyReadwriteArray1;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use sumbench_api::DEFAULT_SEED;
use sumbench_api::round::{Draws, Rounder, array_rounder};

use crate::call::{Call, Callbacks, SIGNAL_POLL};
use crate::exception;
use crate::sum::Numbers;

/// The options that `_round.py` has checked.
#[derive(FromPyObject)]
pub struct RoundOptions {
    format: String,
    rounding: String,
    /// The extent of the last axis, along which the blocks of a block format run.
    row_len: usize,
    /// `None` continues the shared stream.
    seed: Option<u64>,
    callbacks: Callbacks,
}

#[pyfunction]
pub fn round(
    x: Numbers,
    mut out: PyReadwriteArray1<f64>,
    options: RoundOptions,
    note: &Bound<PyAny>,
) -> PyResult<()> {
    let py = note.py();
    let format = options.format.parse().map_err(exception)?;
    crate::remark_on_format(&options.format, note)?;
    let seed = options.seed.unwrap_or(DEFAULT_SEED);
    let numbers: Box<dyn Iterator<Item = f64>> = match &x {
        Numbers::Double(x) => Box::new(x.as_slice()?.iter().copied()),
        Numbers::Single(x) => Box::new(x.as_slice()?.iter().map(|&x| x.into())),
    };
    let mut round_all = |rounder: &mut Rounder| match &x {
        Numbers::Double(x) => round_into(py, rounder, x.as_slice()?, out.as_slice_mut()?),
        Numbers::Single(x) => round_into(py, rounder, x.as_slice()?, out.as_slice_mut()?),
    };
    Call::new(&options.callbacks, note).on_this_thread(|plugins| {
        let rounder =
            array_rounder(format, &options.rounding, seed, plugins, numbers, options.row_len);
        let mut rounder = rounder.map_err(exception)?;
        match options.seed {
            Some(_) => round_all(&mut rounder),
            None => on_shared_stream(&mut rounder, round_all),
        }
    })
}

/// Lends the shared stream to `rounder` for `work`. A call that finds the stream lent to another
/// thread takes fresh entropy instead of waiting: the order of threads is not repeatable anyway.
fn on_shared_stream<T>(rounder: &mut Rounder, work: impl FnOnce(&mut Rounder) -> T) -> T {
    // Locked only with the GIL held, so that a forked process finds it unlocked.
    static STREAM: LazyLock<Mutex<Option<Draws>>> =
        LazyLock::new(|| Mutex::new(Some(Draws::new(DEFAULT_SEED, 1))));
    let stream = || STREAM.lock().unwrap_or_else(PoisonError::into_inner);
    let Some(draws) = rounder.draws_mut() else { return work(rounder) };
    let Some(shared) = stream().take() else {
        *draws = Draws::new(RandomState::new().hash_one(std::process::id()), 1);
        return work(rounder);
    };
    *draws = shared;
    let result = work(rounder);
    *stream() = rounder.draws_mut().cloned();
    result
}

/// Works without the GIL, and takes it back now and then to look for Ctrl-C.
fn round_into<T>(py: Python, rounder: &mut Rounder, x: &[T], out: &mut [f64]) -> PyResult<()>
where
    T: Copy + Into<f64> + Sync,
{
    let mut done = 0;
    while done < x.len() {
        let some_stretches = || {
            let began = Instant::now();
            while done < x.len() && began.elapsed() < SIGNAL_POLL {
                let stretch = done..x.len().min(done + rounder.next_len());
                done = stretch.end;
                let out = &mut out[stretch.clone()];
                out.iter_mut().zip(&x[stretch]).for_each(|(out, &x)| *out = x.into());
                rounder.round_all(out)?;
            }
            Ok::<(), String>(())
        };
        py.detach(some_stretches).map_err(PyRuntimeError::new_err)?;
        py.check_signals()?;
    }
    Ok(())
}

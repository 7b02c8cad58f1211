//! One call from Python. The work runs on threads of its own, without the GIL. The calling thread
//! watches for Ctrl-C, passes on the notes, and runs the callable routines. So callables run one at
//! a time, with the caller's thread-local settings.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use pyo3::exceptions::{PyException, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use rayon::ThreadPoolBuilder;
use sumbench_api::Observer;
use sumbench_api::plugins::{PluginInfo, Plugins, Roundings, Routine, Scheme};

use crate::relay::{Event, FinishOnDrop, Relay};
use crate::routine::OwnedTask;
use crate::{exception, plugins, scheme};

/// How long Ctrl-C may go unnoticed.
pub const SIGNAL_POLL: Duration = Duration::from_millis(50);
const INTERRUPTED: &str = "the call was interrupted";

/// A `RoutineCallback` of `_routines.py`, or a `SchemeCallback` of `_schemes.py`.
#[derive(FromPyObject)]
pub struct Callback {
    pub name: String,
    version: String,
    sha256: String,
    answer: Py<PyAny>,
    /// `None` for a routine.
    promises: Option<scheme::Keywords>,
    /// Under `check`, a broken promise raises no exception, and is left for the checks to report.
    #[pyo3(default)]
    pub is_under_check: bool,
}

impl Callback {
    /// The callback's entry in a run's manifest.
    pub fn info(&self) -> PluginInfo {
        let [name, version, sha256] = [&self.name, &self.version, &self.sha256].map(String::clone);
        PluginInfo { name, version, sha256, ..PluginInfo::default() }
    }
}

/// A `Callbacks` of `_callbacks.py`: all the code that a call may name, besides the stock plugins.
#[derive(Default)]
pub struct Callbacks {
    pub plugin_paths: Vec<PathBuf>,
    pub list: Vec<Callback>,
}

impl FromPyObject<'_, '_> for Callbacks {
    type Error = PyErr;

    fn extract(object: Borrowed<PyAny>) -> PyResult<Self> {
        Ok(Self { plugin_paths: object.getattr("plugins")?.extract()?, list: object.extract()? })
    }
}

/// What follows an exception in a callback. The call raises the first exception in any case.
#[derive(Clone, Copy, PartialEq)]
pub enum OnException {
    Stop,
    /// The callback's cell fails and the work goes on, so that a stored run shows the failure.
    FailTheCell,
}

impl OnException {
    /// `KeyboardInterrupt` and `SystemExit` always stop the work.
    fn stops(self, py: Python, error: &PyErr) -> bool {
        self == Self::Stop || !error.is_instance_of::<PyException>(py)
    }
}

pub struct Call<'a, 'py> {
    pub callbacks: &'a Callbacks,
    /// The Python function that takes each of the library's notes.
    pub note: &'a Bound<'py, PyAny>,
    /// By default, one for each core.
    pub threads: Option<usize>,
    pub on_exception: OnException,
}

impl<'a, 'py> Call<'a, 'py> {
    /// A call that uses one thread, and stops at the first exception.
    pub fn new(callbacks: &'a Callbacks, note: &'a Bound<'py, PyAny>) -> Self {
        Self { callbacks, note, threads: Some(1), on_exception: OnException::Stop }
    }

    /// With a Python scheme there is one thread, since several would only queue for the GIL.
    pub fn thread_count(&self) -> Option<usize> {
        if self.has_schemes() { Some(1) } else { self.threads }
    }

    pub fn perform<T: Send>(
        &self,
        work: impl FnOnce(&Plugins, &dyn Observer) -> sumbench_api::Result<T> + Send,
    ) -> PyResult<T> {
        let (relay, mut inbox) = Relay::open();
        let plugins = self.plugins(&relay)?;
        // Not the global pool: a forked process has none of its threads, and a callable that calls
        // sumbench would wait for threads that wait for the callable.
        let pool = ThreadPoolBuilder::new().num_threads(self.thread_count().unwrap_or(0)).build();
        let pool = pool.map_err(|error| PyRuntimeError::new_err(error.to_string()))?;
        let has_schemes = self.has_schemes();
        let mut outcome = None;
        pool.in_place_scope(|scope| {
            scope.spawn(|_| {
                let _finish = FinishOnDrop(&relay);
                let work = || work(&plugins, &*relay);
                // Attaching once keeps Python's state for this thread, which is slow to create.
                outcome =
                    Some(if has_schemes { Python::attach(|py| py.detach(work)) } else { work() });
            });
            self.serve(&mut inbox, &relay)
        })?;
        outcome.expect("the scope has waited for the work").map_err(exception)
    }

    /// For work that starts no thread and calls no routine.
    pub fn on_this_thread<T>(&self, work: impl FnOnce(&Plugins) -> PyResult<T>) -> PyResult<T> {
        let (relay, inbox) = Relay::open();
        let outcome = work(&*self.plugins(&relay)?);
        match inbox.try_recv() {
            Ok(Event::Raised(error)) => Err(error),
            _ => outcome,
        }
    }

    fn has_schemes(&self) -> bool {
        self.callbacks.list.iter().any(|callback| callback.promises.is_some())
    }

    /// The loaded plugins, with the callbacks added to their registry.
    fn plugins(&self, relay: &Arc<Relay>) -> PyResult<Arc<Plugins>> {
        let mut plugins = plugins::load(self.note.py(), &self.callbacks.plugin_paths)?;
        for (index, callback) in self.callbacks.list.iter().enumerate() {
            let registry = &mut Arc::make_mut(&mut plugins).registry;
            let relay = Arc::clone(relay);
            match &callback.promises {
                Some(keywords) => registry.add_scheme(self.scheme(callback, keywords, relay)?),
                None => registry.add_routine(routine(&callback.name, index, relay)),
            }
            .map_err(exception)?;
        }
        Ok(plugins)
    }

    fn scheme(
        &self,
        callback: &Callback,
        keywords: &scheme::Keywords,
        relay: Arc<Relay>,
    ) -> PyResult<Scheme> {
        let name = callback.name.clone();
        let answer = callback.answer.clone_ref(self.note.py());
        let must_be_nearest = keywords.nearest && !callback.is_under_check;
        let on_exception = self.on_exception;
        let decide = move |row: &mut Roundings| {
            if relay.stop_flag().load(Ordering::Relaxed) {
                return Err(INTERRUPTED.to_owned());
            }
            Python::attach(|py| {
                let mut outcome = scheme::decide(answer.bind(py), row);
                if must_be_nearest {
                    outcome = outcome.and_then(|()| scheme::require_nearest(&name, row));
                }
                let Err(error) = outcome else { return Ok(()) };
                // Set here, since the work might store a run before the calling thread wakes.
                relay.stop_flag().fetch_or(on_exception.stops(py, &error), Ordering::SeqCst);
                let message = error.to_string();
                relay.send(Event::Raised(error));
                Err(message)
            })
        };
        Scheme::from_fn(&callback.name, keywords.promises(), decide).map_err(PyValueError::new_err)
    }

    /// Answers events until the work has ended.
    fn serve(&self, inbox: &mut Receiver<Event>, relay: &Relay) -> PyResult<()> {
        let py = self.note.py();
        let stop = relay.stop_flag();
        let mut raised = None;
        loop {
            let waiting = &mut *inbox;
            let event = py.detach(move || waiting.recv_timeout(SIGNAL_POLL));
            // An exception that stops the work is raised in preference to one that did not.
            let mut stopper = py.check_signals().err();
            let is_stopping = stopper.is_some() || stop.load(Ordering::SeqCst);
            let mut from_callback = None;
            match event {
                Ok(Event::Finished) => return stopper.or(raised).map_or(Ok(()), Err),
                // After an exception, the notes would only repeat its message.
                Ok(Event::Note(line)) if !is_stopping && raised.is_none() => {
                    stopper = self.note.call1((line,)).err()
                }
                Ok(Event::Compute { callback, task, reply }) if !is_stopping => {
                    let computed = task.perform(self.callbacks.list[callback].answer.bind(py));
                    from_callback = computed.as_ref().err().map(|error| error.clone_ref(py));
                    let stops = |error| self.on_exception.stops(py, error);
                    stop.fetch_or(from_callback.as_ref().is_some_and(stops), Ordering::SeqCst);
                    let _ = reply.send(computed.map_err(|error| error.to_string()));
                }
                Ok(Event::Raised(error)) => from_callback = Some(error),
                _ => {}
            }
            match from_callback {
                Some(error) if self.on_exception.stops(py, &error) => {
                    stopper = stopper.or(Some(error))
                }
                other => raised = raised.or(other),
            }
            if stopper.is_some() {
                stop.store(true, Ordering::SeqCst);
                raised = stopper;
            }
        }
    }
}

/// A routine that sends each task to the calling thread, which runs the callback at index
/// `callback`.
fn routine(name: &str, callback: usize, relay: Arc<Relay>) -> Routine {
    Routine::from_fn(name, move |task| {
        let (reply, replied) = mpsc::channel();
        relay.send(Event::Compute { callback, task: OwnedTask::of(task)?, reply });
        replied.recv().unwrap_or_else(|_| Err(INTERRUPTED.to_owned()))
    })
}

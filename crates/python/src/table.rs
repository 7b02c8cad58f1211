//! Records for Python, a column at a time.

use std::sync::Arc;

use numpy::PyArray1;
use pyo3::exceptions::PyKeyError;
use pyo3::prelude::*;
use pyo3::types::{PyCapsule, PyString};
use sumbench_api::Observer;
use sumbench_api::records::Finished;
use sumbench_record::{Cell, Failure, Finding, Results, Verdict};
use sumbench_store::StoreError;
use sumbench_store::columns::{COLUMNS, Column, rows};

use crate::arrow;

/// The integer columns that have nulls. They are always floats, so that a null can be NaN.
const NULLABLE: [&str; 2] = ["stagnated_at", "overflowed_at"];

/// What would give the command line an exit status of 1.
pub struct Findings {
    broken_bounds: Vec<String>,
    failures: Vec<String>,
}

impl Findings {
    pub fn of(faults: &[Finding], failures: &[Failure]) -> Self {
        let fault = |Finding { key, tally }: &Finding| {
            format!(
                "{key}: {} of {} trials exceed {}",
                tally.exceeded,
                tally.trials,
                tally.id.name()
            )
        };
        let failure = |failure: &Failure| format!("{}: {}", failure.key, failure.message);
        Self {
            broken_bounds: faults.iter().map(fault).collect(),
            failures: failures.iter().map(failure).collect(),
        }
    }

    pub fn warn(&self, observer: &dyn Observer) {
        for (what, lines) in
            [("a proved bound broke", &self.broken_bounds), ("a cell failed", &self.failures)]
        {
            if let [first, rest @ ..] = &lines[..] {
                let more = if rest.is_empty() {
                    String::new()
                } else {
                    format!(" (and {} more)", rest.len())
                };
                observer.note(&format!("warning: {what}: {first}{more}"));
            }
        }
    }
}

#[pyclass(frozen, module = "sumbench._sumbench")]
pub struct Table {
    len: usize,
    findings: Findings,
    cells: Arc<Vec<Cell>>,
}

impl Table {
    pub fn new(cells: Vec<Cell>, findings: Findings) -> Self {
        Self {
            len: cells.iter().map(|cell| cell.trials.len()).sum(),
            findings,
            cells: Arc::new(cells),
        }
    }

    pub fn in_memory(Results { cells, failures }: Results) -> Self {
        let findings = Findings::of(&Verdict::of(&cells).faults, &failures);
        Self::new(cells, findings)
    }

    pub fn stored(Finished { run, verdict, .. }: &Finished) -> Result<Self, StoreError> {
        let cells = run.reader()?.into_pieces().collect::<Result<_, _>>()?;
        Ok(Self::new(cells, Findings::of(&verdict.faults, &run.manifest().failures)))
    }

    pub fn findings(&self) -> &Findings {
        &self.findings
    }
}

#[pymethods]
impl Table {
    fn __len__(&self) -> usize {
        self.len
    }

    #[getter]
    fn failures(&self) -> Vec<String> {
        self.findings.failures.clone()
    }

    #[getter]
    fn broken_bounds(&self) -> Vec<String> {
        self.findings.broken_bounds.clone()
    }

    fn column<'py>(
        &self,
        py: Python<'py>,
        name: &str,
        start: usize,
        stop: usize,
    ) -> PyResult<Bound<'py, PyAny>> {
        let found = COLUMNS.iter().find(|(known, _)| known == name);
        let (_, column) = found.ok_or_else(|| PyKeyError::new_err(name.to_owned()))?;
        let rows = rows(&self.cells).take(stop).skip(start);
        Ok(match column {
            Column::Float(get) => array(py, rows.map(|row| get(row).unwrap_or(f64::NAN))),
            Column::Integer(get) if NULLABLE.contains(&name) => {
                array(py, rows.map(|row| get(row).map_or(f64::NAN, |count| count as f64)))
            }
            Column::Integer(get) if name == "seed" => array(py, rows.filter_map(get)),
            // Signed, since NumPy makes floats of a mix of signed and unsigned integers.
            Column::Integer(get) => array(py, rows.filter_map(get).map(u64::cast_signed)),
            Column::Text(get) => texts(py, rows.map(get)),
        })
    }

    fn arrow_stream<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyCapsule>> {
        PyCapsule::new_with_value(py, arrow::stream(Arc::clone(&self.cells)), c"arrow_array_stream")
    }
}

#[pyfunction]
pub fn column_names() -> Vec<&'static str> {
    COLUMNS.iter().map(|(name, _)| name.as_str()).collect()
}

fn array<T: numpy::Element>(py: Python<'_>, items: impl Iterator<Item = T>) -> Bound<'_, PyAny> {
    PyArray1::from_iter(py, items).into_any()
}

/// Texts come in long runs, and each run shares one string.
fn texts<'a, 'py>(
    py: Python<'py>,
    texts: impl Iterator<Item = Option<&'a str>>,
) -> Bound<'py, PyAny> {
    let mut last = (None, py.None());
    let object = |text: Option<&'a str>| {
        if text != last.0 {
            last = (
                text,
                text.map_or_else(|| py.None(), |text| PyString::new(py, text).into_any().unbind()),
            );
        }
        last.1.clone_ref(py)
    };
    array(py, texts.map(object))
}

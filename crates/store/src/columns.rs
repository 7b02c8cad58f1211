//! The flat form of a trial, which Parquet and CSV share.

use std::sync::LazyLock;

use polars::prelude::{Column as PolarsColumn, DataFrame, PolarsResult, polars_err};
use sumbench_bounds::hallman::DataModel;
use sumbench_bounds::{Bound, BoundId, Status};
use sumbench_record::{Cell, CellKey, Conditions, Trial, Void};

/// The column of a bound's values, as in `bound_hallman_4_1`.
pub fn bound_column(id: BoundId) -> String {
    format!("bound_{}", id.name().replace(['-', '.'], "_"))
}

/// The column of a bound's statuses, as in `status_hallman_4_1`.
pub fn status_column(id: BoundId) -> String {
    bound_column(id).replacen("bound", "status", 1)
}

pub(crate) type Row<'a> = (&'a Cell, &'a Trial);

pub(crate) fn rows(cells: &[Cell]) -> impl Iterator<Item = Row<'_>> {
    cells.iter().flat_map(|cell| cell.trials.iter().map(move |trial| (cell, trial)))
}

type Getter<T> = Box<dyn Fn(Row) -> Option<T> + Send + Sync>;
type TextGetter = Box<dyn for<'a> Fn(Row<'a>) -> Option<&'a str> + Send + Sync>;

/// How to get one column's value from a row. `None` is null.
pub(crate) enum Column {
    Text(TextGetter),
    Integer(Getter<u64>),
    Float(Getter<f64>),
}

/// Every column with its name, in order.
pub(crate) static COLUMNS: LazyLock<Vec<(String, Column)>> = LazyLock::new(|| {
    use Column::{Float, Integer, Text};
    let fixed = [
        ("suite", Text(Box::new(|(cell, _)| Some(&cell.key.suite)))),
        ("data", Text(Box::new(|(cell, _)| Some(&cell.key.data)))),
        ("format", Text(Box::new(|(cell, _)| Some(&cell.key.format)))),
        ("rounding", Text(Box::new(|(cell, _)| Some(&cell.key.rounding)))),
        ("strategy", Text(Box::new(|(cell, _)| Some(&cell.key.strategy)))),
        ("n", Integer(Box::new(|(cell, _)| Some(cell.key.n)))),
        ("trial", Integer(Box::new(|(_, trial)| Some(trial.index)))),
        ("seed", Integer(Box::new(|(cell, _)| Some(cell.conditions.seed)))),
        ("delta", Float(Box::new(|(cell, _)| Some(cell.conditions.delta)))),
        ("computed", Float(Box::new(|(_, trial)| Some(trial.computed)))),
        ("exact", Float(Box::new(|(_, trial)| Some(trial.exact)))),
        ("error", Float(Box::new(|(_, trial)| Some(trial.error)))),
        ("magnitude", Float(Box::new(|(_, trial)| Some(trial.magnitude)))),
        ("node_norm", Float(Box::new(|(_, trial)| trial.node_norm))),
        ("product", Float(Box::new(|(_, trial)| trial.product))),
        ("stagnated_at", Integer(Box::new(|(_, trial)| trial.stagnated_at))),
        ("overflowed_at", Integer(Box::new(|(_, trial)| trial.overflowed_at))),
        ("void", Text(Box::new(|(_, trial)| trial.void.map(Void::name)))),
        ("data_id", Text(Box::new(|(cell, _)| Some(&cell.conditions.data_id)))),
        ("u", Float(Box::new(|(cell, _)| Some(cell.conditions.u)))),
        ("v", Float(Box::new(|(cell, _)| Some(cell.conditions.v)))),
        ("data_mean", Float(Box::new(|(cell, _)| Some(cell.conditions.data_model?.mean)))),
        ("data_spread", Float(Box::new(|(cell, _)| Some(cell.conditions.data_model?.spread)))),
    ];
    let bounds = BoundId::ALL.iter().flat_map(|&id| {
        let value = Float(Box::new(move |(_, trial)| Some(trial.bound(id)?.value)));
        let status = Text(Box::new(move |(_, trial)| Some(trial.bound(id)?.status.name())));
        [(bound_column(id), value), (status_column(id), status)]
    });
    fixed.into_iter().map(|(name, column)| (name.to_owned(), column)).chain(bounds).collect()
});

/// The inverse of [`COLUMNS`], for rows in which each cell's trials are adjacent.
pub(crate) fn cells_of(frame: &DataFrame) -> PolarsResult<Vec<Cell>> {
    let mut trials = trials_of(frame)?.into_iter();
    let mut starts = vec![false; frame.height()];
    for name in ["suite", "data", "format", "rounding", "strategy"] {
        mark_changes(&mut starts, frame.column(name)?.str()?.iter());
    }
    mark_changes(&mut starts, frame.column("n")?.u64()?.iter());

    let mut row = 0;
    let mut cells = Vec::new();
    for run in starts.chunk_by(|_, &starts_a_cell| !starts_a_cell) {
        let (key, conditions) = cell_at(frame, row)?;
        cells.push(Cell { key, conditions, trials: trials.by_ref().take(run.len()).collect() });
        row += run.len();
    }
    Ok(cells)
}

fn mark_changes<T: PartialEq>(changed: &mut [bool], values: impl Iterator<Item = T>) {
    let mut previous = None;
    for (changed, value) in changed.iter_mut().zip(values.map(Some)) {
        *changed |= value != previous;
        previous = value;
    }
}

fn cell_at(frame: &DataFrame, row: usize) -> PolarsResult<(CellKey, Conditions)> {
    let text = |name| required(name, frame.column(name)?.str()?.get(row).map(str::to_owned));
    let integer = |name| required(name, frame.column(name)?.u64()?.get(row));
    let optional = |name| PolarsResult::Ok(frame.column(name)?.f64()?.get(row));
    let float = |name| required(name, optional(name)?);
    let key = CellKey {
        suite: text("suite")?,
        data: text("data")?,
        format: text("format")?,
        rounding: text("rounding")?,
        strategy: text("strategy")?,
        n: integer("n")?,
    };
    let model = optional("data_mean")?.zip(optional("data_spread")?);
    let conditions = Conditions {
        seed: integer("seed")?,
        delta: float("delta")?,
        data_id: text("data_id")?,
        u: float("u")?,
        v: float("v")?,
        data_model: model.map(|(mean, spread)| DataModel { mean, spread }),
    };
    Ok((key, conditions))
}

fn trials_of(frame: &DataFrame) -> PolarsResult<Vec<Trial>> {
    let mut trials = vec![Trial::default(); frame.height()];
    let mut float = |name, set: fn(&mut Trial, f64)| {
        frame.column(name)?.f64().map(|values| fill(&mut trials, values.iter(), set))
    };
    float("computed", |trial, x| trial.computed = x)?;
    float("exact", |trial, x| trial.exact = x)?;
    float("error", |trial, x| trial.error = x)?;
    float("magnitude", |trial, x| trial.magnitude = x)?;
    float("node_norm", |trial, x| trial.node_norm = Some(x))?;
    float("product", |trial, x| trial.product = Some(x))?;
    let mut integer = |name, set: fn(&mut Trial, u64)| {
        frame.column(name)?.u64().map(|values| fill(&mut trials, values.iter(), set))
    };
    integer("trial", |trial, x| trial.index = x)?;
    integer("stagnated_at", |trial, x| trial.stagnated_at = Some(x))?;
    integer("overflowed_at", |trial, x| trial.overflowed_at = Some(x))?;

    for (trial, reason) in trials.iter_mut().zip(frame.column("void")?.str()?.iter()) {
        trial.void = reason.map(|name| required("void", Void::from_name(name))).transpose()?;
    }
    for &id in BoundId::ALL {
        // A run from before a bound was added has no columns for it.
        if let Ok(values) = frame.column(&bound_column(id)) {
            add_bound(&mut trials, id, values, frame.column(&status_column(id))?)?;
        }
    }
    Ok(trials)
}

fn fill<T>(trials: &mut [Trial], values: impl Iterator<Item = Option<T>>, set: fn(&mut Trial, T)) {
    for (trial, value) in trials.iter_mut().zip(values) {
        if let Some(value) = value {
            set(trial, value);
        }
    }
}

fn add_bound(
    trials: &mut [Trial],
    id: BoundId,
    values: &PolarsColumn,
    statuses: &PolarsColumn,
) -> PolarsResult<()> {
    let entries = values.f64()?.iter().zip(statuses.str()?.iter());
    for (trial, (value, status)) in trials.iter_mut().zip(entries) {
        if let Some(value) = value {
            let status = required(statuses.name(), status.and_then(Status::from_name))?;
            trial.bounds.push(Bound { id, value, status });
        }
    }
    Ok(())
}

fn required<T>(column: &str, value: Option<T>) -> PolarsResult<T> {
    value.ok_or_else(|| polars_err!(ComputeError: "column {column} has a missing or unknown value"))
}

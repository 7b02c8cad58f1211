//! The flat form of a trial, which Parquet and CSV share.

use std::sync::LazyLock;

use sumbench_bounds::BoundId;
use sumbench_record::{Cell, Trial, Void};

/// The column of a bound's values, as in `bound_hallman_4_1`.
pub fn bound_column(id: BoundId) -> String {
    format!("bound_{}", id.name().replace(['-', '.'], "_"))
}

/// The column of a bound's statuses, as in `status_hallman_4_1`.
pub fn status_column(id: BoundId) -> String {
    bound_column(id).replacen("bound", "status", 1)
}

pub type Row<'a> = (&'a Cell, &'a Trial);

pub fn rows(cells: &[Cell]) -> impl Iterator<Item = Row<'_>> {
    cells.iter().flat_map(|cell| cell.trials.iter().map(move |trial| (cell, trial)))
}

type Getter<T> = Box<dyn Fn(Row) -> Option<T> + Send + Sync>;
type TextGetter = Box<dyn for<'a> Fn(Row<'a>) -> Option<&'a str> + Send + Sync>;

/// How to get one column's value from a row. `None` is null.
pub enum Column {
    Text(TextGetter),
    Integer(Getter<u64>),
    Float(Getter<f64>),
}

/// Every column with its name, in order.
pub static COLUMNS: LazyLock<Vec<(String, Column)>> = LazyLock::new(|| {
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

//! Many rows of one length, summed side by side as the trials of one sum are.

use anyhow::{Error, Result};
use sumbench_record::{Cell, CellKey, Conditions, Results};
use sumbench_runner::{Data, Schedule, Shard, Suite};

use super::{Label, Summation, Terms};
use crate::Stopped;

impl Summation<'_> {
    /// The records that [`Self::rows`] would give, row after row. The rows have one length, and
    /// are not shuffled.
    pub(super) fn side_by_side(&self, label: &Label, rows: &[Terms<&[f64]>]) -> Result<Results> {
        let count = rows.len() as u64;
        let matrix =
            |rows: Vec<&[f64]>| Data::rows(&label.source, rows.concat(), count).map_err(Error::msg);
        let mut data = matrix(rows.iter().map(|row| row.x).collect())?;
        if let Some(y) = rows.iter().map(|row| row.y).collect() {
            let initial = rows.iter().map(|row| row.initial).collect();
            let name = label.spell(self.operands, None, false);
            data = Data::dot(name, data, matrix(y)?, self.operands, initial).map_err(Error::msg)?;
        }
        let mut suites: Vec<Suite> = self.suites.iter().flat_map(by_trials).collect();
        for suite in &mut suites {
            suite.data = vec![(data.clone(), vec![rows[0].inputs()])];
        }
        let schedule = Schedule::new(&suites, Shard::WHOLE, |_, _| false);
        let progress = self.progress(rows);
        let mut results =
            schedule.with_stop(self.observer.stop_flag()).results(|n| progress.advance(n));
        Stopped::check(self.observer)?;

        let has_failed = |key: &CellKey| results.failures.iter().any(|failure| failure.key == *key);
        results.cells.retain(|cell| !has_failed(&cell.key));
        results.cells.sort_by_cached_key(|cell| self.place_of(&cell.key));
        results.cells = split_rows(results.cells, rows.len(), |row| {
            label.spell(self.operands, Some(row), false)
        });
        Ok(results)
    }

    /// Sorts by format, strategy and scheme. A routine, which is no strategy, comes after them.
    fn place_of(&self, key: &CellKey) -> Option<[Option<usize>; 4]> {
        let format = self.suites.iter().position(|it| it.formats[0].to_string() == key.format)?;
        let suite = &self.suites[format];
        Some([
            Some(format),
            suite.routines.iter().position(|it| it.name() == key.strategy),
            suite.strategies.iter().position(|it| it.name() == key.strategy),
            suite.roundings.iter().position(|it| it.name() == key.rounding),
        ])
    }
}

/// The suite's random schemes with all its trials, and the rest with one trial for each row.
fn by_trials(suite: &Suite) -> [Suite; 2] {
    let (mut random, mut rest) = (suite.clone(), suite.clone());
    (random.roundings, rest.roundings) =
        suite.roundings.iter().cloned().partition(|scheme| scheme.promises().random_bits > 0);
    random.routines.clear();
    (rest.trials, rest.skip_repeats) = (1, false);
    [random, rest]
}

/// Makes a cell for each row out of cells that have the trials of all `rows`.
fn split_rows(cells: Vec<Cell>, rows: usize, name: impl Fn(u64) -> String) -> Vec<Cell> {
    let mut split = Vec::with_capacity(rows * cells.len());
    let mut cells: Vec<_> = (cells.into_iter())
        .map(|Cell { key, conditions, trials }| {
            (key, conditions, trials.len() / rows, trials.into_iter())
        })
        .collect();
    for row in 1..=rows as u64 {
        let name = name(row);
        for (key, conditions, each, all_trials) in &mut cells {
            let mut trials: Vec<_> = all_trials.take(*each).collect();
            trials.iter_mut().for_each(|trial| trial.index %= *each as u64);
            let data_id = format!("{},row={row}", conditions.data_id);
            let key = CellKey { data: name.clone(), ..key.clone() };
            split.push(Cell {
                key,
                conditions: Conditions { data_id, ..conditions.clone() },
                trials,
            });
        }
    }
    split
}

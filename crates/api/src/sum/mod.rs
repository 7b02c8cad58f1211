//! Summing numbers of one's own in several ways, side by side.

mod options;

use anyhow::{Result, ensure};
use rayon::prelude::*;
use sumbench_runner::Suite;
pub use sumbench_runner::comparison::Comparison;
use sumbench_runner::comparison::List;

use crate::observer::{Observer, Progress};
use crate::plugins::Plugins;
pub use options::Options;

/// Rows are summed and delivered in batches of about this many records.
const BATCH_RECORDS: u64 = 20_000;

/// What records call the numbers. It is spelled as a suite would spell a file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Label {
    /// Where they came from, such as a file's path.
    pub source: String,
    /// The column or tensor that was taken.
    pub column: Option<String>,
}

impl Label {
    /// All the numbers of `source`.
    pub fn new(source: impl Into<String>) -> Self {
        Self { source: source.into(), column: None }
    }

    fn spell(&self, row: Option<u64>, shuffled: bool) -> String {
        let settings = [
            self.column.as_ref().map(|column| format!("column={column}")),
            row.map(|row| format!("row={row}")),
            shuffled.then(|| "shuffle=true".to_owned()),
        ];
        let settings = settings.into_iter().flatten().collect::<Vec<_>>().join(",");
        let separator = if settings.is_empty() { "" } else { ":" };
        format!("{}{separator}{settings}", self.source)
    }
}

/// Ways of summing that are checked and ready for any numbers.
pub struct Summation<'a> {
    suites: Vec<Suite>,
    shuffle: bool,
    observer: &'a dyn Observer,
}

impl<'a> Summation<'a> {
    /// Looks up the names in `options`, and fills in the defaults.
    pub fn new(options: &Options, plugins: &Plugins, observer: &'a dyn Observer) -> Result<Self> {
        let summation =
            Self { suites: options.suites(&plugins.registry)?, shuffle: options.shuffle, observer };
        let named = options.formats.iter().chain(&options.strategies);
        crate::names::remark_on_formats(named.map(String::as_str), observer);
        let records = summation.records_per_list();
        ensure!(
            records <= Suite::MAX_RECORDS,
            "{records} trials in all are more than the limit of {}: lower --trials or name fewer choices",
            Suite::MAX_RECORDS
        );
        Ok(summation)
    }

    /// The ways of summing, as a suite without data for each format.
    pub fn suites(&self) -> &[Suite] {
        &self.suites
    }

    /// Sums one list of numbers.
    pub fn list(&self, label: &Label, values: Vec<f64>) -> Result<Comparison<'_>> {
        let progress = self.progress(values.len());
        Ok(self.compare(label, None, values, &progress))
    }

    /// Sums each row on its own, with random bits of its own. `deliver` gets the rows in order, a
    /// batch at a time, with the number of the batch's first row, counting from 1.
    pub fn rows(
        &self,
        label: &Label,
        rows: &[&[f64]],
        mut deliver: impl FnMut(u64, Vec<Comparison<'_>>) -> Result<()>,
    ) -> Result<()> {
        let progress = self.progress(rows.iter().map(|row| row.len()).sum());
        let batch_rows = BATCH_RECORDS.div_ceil(self.records_per_list()) as usize;
        for (first, batch) in (1..).step_by(batch_rows).zip(rows.chunks(batch_rows)) {
            let sum = |(index, values): (usize, &&[f64])| {
                self.compare(label, Some(first + index as u64), values.to_vec(), &progress)
            };
            deliver(first, batch.par_iter().enumerate().map(sum).collect())?;
        }
        Ok(())
    }

    fn compare(
        &self,
        label: &Label,
        row: Option<u64>,
        values: Vec<f64>,
        progress: &Progress,
    ) -> Comparison<'_> {
        let (name, stream) = (label.spell(row, self.shuffle), row.map_or(0, |row| row - 1));
        let list = List { name, values, shuffled: self.shuffle, stream };
        Comparison::run(&self.suites, list, |inputs| progress.advance(inputs))
    }

    fn progress(&self, inputs: usize) -> Progress<'a> {
        Progress::start(
            self.observer,
            self.records_per_list().saturating_mul(inputs as u64),
            "inputs",
        )
    }

    fn records_per_list(&self) -> u64 {
        let records = |suite: &Suite| {
            let is_random =
                suite.roundings.iter().map(|s| self.shuffle || s.promises().random_bits > 0);
            let trials: u64 =
                is_random.map(|is_random| if is_random { suite.trials } else { 1 }).sum();
            trials * suite.strategies.len() as u64
        };
        self.suites.iter().map(records).sum()
    }
}

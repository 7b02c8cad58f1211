//! Cells: one combination of data, format, scheme and strategy, at one size.

use std::fmt;
use std::ops::Range;

use serde::{Deserialize, Serialize};
use sumbench_bounds::Tally;
use sumbench_bounds::hallman::DataModel;

use crate::{CellColumns, Trial};

/// The `rounding` of a routine's cells: it rounds in its own way, whatever the schemes.
pub const OWN_ROUNDING: &str = "own";

/// Names a cell within a run. Names are in their canonical spelling.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct CellKey {
    /// The suite's `name`.
    pub suite: String,
    /// A generator with its options, or a file as the user wrote it.
    pub data: String,
    /// The working format.
    pub format: String,
    /// The rounding scheme.
    pub rounding: String,
    /// The summation strategy.
    pub strategy: String,
    /// The number of inputs.
    pub n: u64,
}

impl fmt::Display for CellKey {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { suite, data, format, rounding, strategy, n } = self;
        write!(f, "{suite}: {strategy}, {format}, {rounding}, {data}, n = {n}")
    }
}

/// What all trials of a cell have in common, beyond their [`CellKey`].
#[derive(Clone, Debug, PartialEq)]
pub struct Conditions {
    /// The seed of the data and of the random bits.
    pub seed: u64,
    /// The failure probability of the probabilistic bounds.
    pub delta: f64,
    /// What identifies the data: a generator's canonical name, or a hash of a file's numbers.
    pub data_id: String,
    /// The unit roundoff of the format.
    pub u: f64,
    /// The largest relative error of one rounding: u for a nearest scheme, otherwise 2u.
    pub v: f64,
    /// The mean and spread of the rounded inputs, when they are independent and bounded.
    pub data_model: Option<DataModel>,
}

/// Some or all trials of one cell.
#[derive(Clone, Debug, PartialEq)]
pub struct Cell {
    /// Which cell this is.
    pub key: CellKey,
    /// What its trials have in common.
    pub conditions: Conditions,
    /// In order of index.
    pub trials: Vec<Trial>,
}

impl Cell {
    /// How each bound fared, for the bounds that are not void in every trial.
    pub fn tallies(&self) -> Vec<Tally> {
        CellColumns::from(self).tallies().collect()
    }
}

/// Trials of a cell that gave no result, because a plugin failed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Failure {
    /// The cell.
    pub key: CellKey,
    /// The indices of the trials that were lost.
    pub trials: Range<u64>,
    /// The plugin's name and what went wrong.
    pub message: String,
}

/// The outcome of some work: a part of a run, or all of it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Results {
    /// What was measured.
    pub cells: Vec<Cell>,
    /// The trials that gave no result.
    pub failures: Vec<Failure>,
}

impl Results {
    /// Joins parts into one [`Cell`] per key, in order of key and then of trial. The outcome does
    /// not depend on how the work was cut or in what order it ended.
    pub fn join(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut all = Self::default();
        for part in parts {
            all.cells.extend(part.cells);
            all.failures.extend(part.failures);
        }
        all.cells.sort_by(|a, b| a.key.cmp(&b.key));
        all.cells.dedup_by(|next, kept| {
            let same = next.key == kept.key;
            if same {
                kept.trials.append(&mut next.trials);
            }
            same
        });
        for cell in &mut all.cells {
            cell.trials.sort_by_key(|trial| trial.index);
        }
        all.failures.sort_by(|a, b| (&a.key, a.trials.start).cmp(&(&b.key, b.trials.start)));
        all.failures.dedup_by(|next, kept| {
            let continues = next.key == kept.key
                && next.message == kept.message
                && next.trials.start == kept.trials.end;
            if continues {
                kept.trials.end = next.trials.end;
            }
            continues
        });
        all
    }
}

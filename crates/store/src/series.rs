//! A run's cells in brief, so that a long history can be read without its records.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};
use sha2::{Digest as _, Sha256};
use sumbench_record::{Cell, Trial};

/// All that determines a trial's result, but for n and the trial's index. With an n it
/// identifies a series: suites, their files and their other cells play no part.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Combination {
    /// A generator's canonical name, or a hash of a file's numbers.
    pub data_id: String,
    /// The working format.
    pub format: String,
    /// The rounding scheme.
    pub rounding: String,
    /// The summation strategy.
    pub strategy: String,
    /// The seed.
    pub seed: u64,
}

impl Combination {
    /// The combination that `cell` belongs to.
    pub fn of(Cell { key, conditions, .. }: &Cell) -> Self {
        Self {
            data_id: conditions.data_id.clone(),
            format: key.format.clone(),
            rounding: key.rounding.clone(),
            strategy: key.strategy.clone(),
            seed: conditions.seed,
        }
    }
}

/// One combination at all its sizes in one run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Sweep {
    /// What was measured.
    pub combination: Combination,
    /// The name of a suite that measured it.
    pub suite: String,
    /// The data as that suite calls it.
    pub data: String,
    /// In order of n.
    pub sizes: Vec<SizeSummary>,
}

/// One cell in brief.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SizeSummary {
    /// The number of inputs.
    pub n: u64,
    /// The number of trials.
    pub trials: u64,
    /// Of all the trials.
    pub digest: Digest,
    /// The mean absolute error; `None` if it is not finite.
    pub mean_error: Option<f64>,
}

impl SizeSummary {
    /// Summarises a cell that has trials.
    pub fn of(cell: &Cell) -> Self {
        let trials = cell.trials.len() as f64;
        let mean: f64 = cell.trials.iter().map(|trial| trial.error.abs() / trials).sum();
        Self {
            n: cell.key.n,
            trials: cell.trials.len() as u64,
            digest: Digest::of_trials(&cell.trials),
            mean_error: Some(mean).filter(|mean| mean.is_finite()),
        }
    }
}

/// The cells by combination and n. Of a cell that two suites share, the one with more trials.
pub fn distinct_cells(cells: &[Cell]) -> BTreeMap<Combination, BTreeMap<u64, &Cell>> {
    let mut distinct: BTreeMap<_, BTreeMap<u64, &Cell>> = BTreeMap::new();
    for cell in cells {
        let sizes = distinct.entry(Combination::of(cell)).or_default();
        let kept = sizes.entry(cell.key.n).or_insert(cell);
        if cell.trials.len() > kept.trials.len() {
            *kept = cell;
        }
    }
    distinct
}

pub(crate) fn sweeps(cells: &[Cell]) -> Vec<Sweep> {
    let sweep = |(combination, sizes): (Combination, BTreeMap<u64, &Cell>)| {
        let key = &sizes.values().next_back()?.key;
        let sizes = sizes.values().map(|cell| SizeSummary::of(cell)).collect();
        Some(Sweep { combination, suite: key.suite.clone(), data: key.data.clone(), sizes })
    };
    distinct_cells(cells).into_iter().filter_map(sweep).collect()
}

/// The first 64 bits of a SHA-256, written as 16 hexadecimal digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Digest(u64);

impl Digest {
    /// Of any bytes.
    pub fn of(bytes: &[u8]) -> Self {
        let hash = Sha256::digest(bytes);
        Self(hash[..8].iter().fold(0, |word, &byte| word << 8 | u64::from(byte)))
    }

    /// Of what decides a trial's accuracy. See [`Self::words`].
    pub fn of_trials(trials: &[Trial]) -> Self {
        let words = trials.iter().flat_map(Self::words);
        Self::of(&words.flat_map(u64::to_le_bytes).collect::<Vec<u8>>())
    }

    /// A trial's index and the bits of its computed sum, exact sum and error. All NaNs count as
    /// one, since their signs differ between CPUs.
    pub fn words(trial: &Trial) -> [u64; 4] {
        let bits = |x: f64| if x.is_nan() { 0x7ff8 << 48 } else { x.to_bits() };
        [trial.index, bits(trial.computed), bits(trial.exact), bits(trial.error)]
    }
}

impl fmt::Display for Digest {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:016x}", self.0)
    }
}

impl TryFrom<String> for Digest {
    type Error = std::num::ParseIntError;

    fn try_from(digits: String) -> Result<Self, Self::Error> {
        u64::from_str_radix(&digits, 16).map(Self)
    }
}

impl From<Digest> for String {
    fn from(digest: Digest) -> Self {
        digest.to_string()
    }
}

//! The formats, schemes and strategies to compare, and their trials.

use anyhow::{Result, bail, ensure};
use sumbench_core::Format;
use sumbench_host::{Registry, Strategy};
use sumbench_runner::Suite;

use crate::{DEFAULT_SEED, names};

const FORMATS: &[&str] = &["fp16", "bf16", "fp32", "fp64"];
const ROUNDINGS: &[&str] = &["nearest-even", "stochastic"];
const STRATEGIES: &[&str] = &["recursive", "pairwise", "kahan", "fabsum:size=1,accumulator=fp32"];
/// One trial shows neither the effect of the order nor whether a tolerance was met by luck.
const TRIALS_FOR_A_SPREAD: u64 = 20;

/// Which ways of summing to compare.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// If empty: fp16, bf16, fp32 and fp64.
    pub formats: Vec<String>,
    /// If empty: `nearest-even` and `stochastic`.
    pub roundings: Vec<String>,
    /// If empty: `recursive`, `pairwise`, `kahan`, and an fp32 accumulator.
    pub strategies: Vec<String>,
    /// The trials of a random scheme or order. By default 1, or 20 with `shuffle` or `ranked`.
    pub trials: Option<u64>,
    /// The seed of the random bits and orders.
    pub seed: u64,
    /// The failure probability of the probabilistic bounds.
    pub delta: f64,
    /// Take the numbers in a new random order in each trial.
    pub shuffle: bool,
    /// The results will be held to a tolerance.
    pub ranked: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            formats: Vec::new(),
            roundings: Vec::new(),
            strategies: Vec::new(),
            trials: None,
            seed: DEFAULT_SEED,
            delta: Suite::new("").delta,
            shuffle: false,
            ranked: false,
        }
    }
}

impl Options {
    /// A suite for each format, since not every strategy suits every format.
    pub(super) fn suites(&self, registry: &Registry) -> Result<Vec<Suite>> {
        let mut common = Suite::new("");
        (common.seed, common.delta, common.skip_repeats) = (self.seed, self.delta, true);
        let default_trials = if self.shuffle || self.ranked { TRIALS_FOR_A_SPREAD } else { 1 };
        common.trials = self.trials.unwrap_or(default_trials);
        let most = Suite::MAX_TRIALS;
        ensure!(
            (1..=most).contains(&common.trials),
            "trials must be a whole number from 1 to {most}"
        );
        ensure!(
            0.0 < self.delta && self.delta < 1.0,
            "delta must be above 0 and below 1, such as 0.05"
        );
        let scheme = |name: &str| Ok(registry.scheme(name)?);
        common.roundings = resolve(&self.roundings, ROUNDINGS, scheme, |s| s.name().to_owned())?;
        let strategy = |name: &str| Ok(registry.strategy(name)?);
        let strategies = resolve(&self.strategies, STRATEGIES, strategy, |s| s.name().to_owned())?;

        let mut suites = Vec::new();
        for format in resolve(&self.formats, FORMATS, |name| Ok(name.parse()?), Format::to_string)?
        {
            let mut suite = common.clone();
            suite.formats.push(format);
            for strategy in &strategies {
                if self.pairs(&format, strategy)? {
                    suite.strategies.push(strategy.clone());
                }
            }
            suites.extend((!suite.strategies.is_empty()).then_some(suite));
        }
        let is_used = |strategy: &Strategy| {
            suites.iter().flat_map(|suite| &suite.strategies).any(|s| s.name() == strategy.name())
        };
        if let Some(unused) = strategies.iter().find(|s| !self.strategies.is_empty() && !is_used(s))
        {
            bail!("`{}` works in none of {}: name a --format", unused.name(), FORMATS.join(", "));
        }
        Ok(suites)
    }

    /// Whether to run this pair. Only a pair that the user spelled out in full has to work.
    fn pairs(&self, format: &Format, strategy: &Strategy) -> Result<bool> {
        match strategy.formats(format) {
            // An accumulator that is no wider than the format adds nothing to the defaults.
            Ok(all) if self.strategies.is_empty() => {
                Ok(!all[1..].iter().any(|f| format.contains(f)))
            }
            Ok(_) => Ok(true),
            Err(_) if self.formats.is_empty() || self.strategies.is_empty() => Ok(false),
            Err(why) => bail!(why),
        }
    }
}

/// The `named` things, or else the `defaults`, each once however it is spelled.
fn resolve<T>(
    named: &[String],
    defaults: &[&str],
    parse: impl Fn(&str) -> Result<T>,
    canonical: impl Fn(&T) -> String,
) -> Result<Vec<T>> {
    let named: Vec<&str> = named.iter().map(String::as_str).collect();
    names::distinct(if named.is_empty() { defaults } else { &named }, parse, canonical)
}

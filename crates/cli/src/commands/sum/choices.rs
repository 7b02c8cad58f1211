//! The formats, schemes and strategies to compare, and their trials.

use anyhow::{Result, bail};
use sumbench_core::Format;
use sumbench_host::{Registry, Strategy};
use sumbench_runner::Suite;

use crate::arguments;

const FORMATS: &[&str] = &["fp16", "bf16", "fp32", "fp64"];
const ROUNDINGS: &[&str] = &["nearest-even", "stochastic"];
const STRATEGIES: &[&str] = &["recursive", "pairwise", "kahan", "fabsum:size=1,accumulator=fp32"];

#[derive(clap::Args)]
#[command(next_help_heading = "What to compare")]
pub struct Choices {
    /// A format; repeatable [default: fp16, bf16, fp32, fp64]
    #[arg(long = "format", value_name = "FORMAT")]
    formats: Vec<String>,
    /// A rounding scheme; repeatable [default: nearest-even, stochastic]
    #[arg(long = "rounding", value_name = "SCHEME")]
    roundings: Vec<String>,
    /// A strategy; repeatable [default: recursive, pairwise, kahan, and an fp32 accumulator]
    #[arg(long = "strategy", value_name = "STRATEGY")]
    strategies: Vec<String>,
    /// The trials of a random scheme or order [default: 1; 20 with --shuffle or --tolerance]
    #[arg(long, value_parser = arguments::trials)]
    trials: Option<u64>,
    /// The seed of the random bits and orders
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// The failure probability of the probabilistic bounds
    #[arg(long, default_value_t = 0.05, value_parser = arguments::delta)]
    pub delta: f64,
}

impl Choices {
    /// A suite for each format, since not every strategy suits every format.
    pub fn suites(&self, registry: &Registry, default_trials: u64) -> Result<Vec<Suite>> {
        let mut common = Suite::new("");
        (common.seed, common.delta, common.skip_repeats) = (self.seed, self.delta, true);
        common.trials = self.trials.unwrap_or(default_trials);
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
    arguments::distinct(if named.is_empty() { defaults } else { &named }, parse, canonical)
}

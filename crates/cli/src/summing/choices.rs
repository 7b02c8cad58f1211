//! The formats, schemes and strategies to compare, and their trials.

use sumbench_api::{DEFAULT_SEED, sum};

use crate::arguments;

#[derive(clap::Args)]
#[command(next_help_heading = "What to compare")]
pub struct Choices {
    /// A format; repeatable [default: fp16, bf16, fp32, fp64]
    #[arg(long = "format", value_name = "FORMAT")]
    formats: Vec<String>,
    /// A rounding scheme; repeatable [default: nearest-even, stochastic]
    #[arg(long = "rounding", value_name = "SCHEME")]
    roundings: Vec<String>,
    /// A strategy or routine; repeatable [default: recursive, pairwise, kahan, and an fp32 accumulator]
    #[arg(long = "strategy", value_name = "STRATEGY")]
    strategies: Vec<String>,
    /// The trials of a random scheme or order [default: 1; 20 with --shuffle or --tolerance]
    #[arg(long, value_parser = arguments::trials)]
    trials: Option<u64>,
    /// The seed of the random bits and orders
    #[arg(long, default_value_t = DEFAULT_SEED)]
    seed: u64,
    /// The failure probability of the probabilistic bounds
    #[arg(long, default_value_t = 0.05, value_parser = arguments::delta)]
    delta: f64,
}

impl Choices {
    pub fn options(&self) -> sum::Options {
        let mut options = sum::Options::default();
        options.formats.clone_from(&self.formats);
        options.roundings.clone_from(&self.roundings);
        options.strategies.clone_from(&self.strategies);
        (options.trials, options.seed, options.delta) = (self.trials, self.seed, self.delta);
        options.tight = true;
        options
    }
}

//! Flags that several commands take.

use std::path::PathBuf;
use std::time::Duration;

use sumbench_api::{Store, run};

use crate::arguments;

#[derive(clap::Args)]
pub struct StoreFolder {
    /// The folder of the store
    #[arg(long, value_name = "DIR", default_value = "reports")]
    out: PathBuf,
}

impl StoreFolder {
    pub fn store(&self) -> Store {
        Store::at(&self.out)
    }
}

/// The flags of every command that runs suites.
#[derive(clap::Args)]
pub struct RunFlags {
    /// Use this seed in place of the suites' own
    #[arg(long, value_name = "S")]
    seed: Option<u64>,
    /// The number of threads, on which no result depends [default: one for each core]
    #[arg(long, value_name = "N", value_parser = |text: &str| arguments::count(text, run::MAX_THREADS))]
    threads: Option<u64>,
    /// The time between the checkpoints of a long trial [default: 60]
    #[arg(long, value_name = "SECONDS", value_parser = interval)]
    checkpoint_every: Option<Duration>,
}

fn interval(text: &str) -> Result<Duration, String> {
    let interval = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    interval.ok_or_else(|| "it must be a number of seconds, 0 or more".to_owned())
}

impl RunFlags {
    pub fn options(&self) -> run::Options {
        let mut options = run::Options::default();
        options.seed = self.seed;
        options.threads = self.threads.map(|threads| threads as usize);
        options.checkpoint_interval = self.checkpoint_every;
        options
    }
}

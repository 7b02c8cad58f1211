//! Running suites: the manifest, the threads, and resuming.

use std::sync::Mutex;

use anyhow::{Context, Result};
use rayon::{ThreadPool, ThreadPoolBuilder};
use sumbench_core::engine::Name;
use sumbench_host::{Kind, Offer};
use sumbench_record::Results;
pub use sumbench_runner::Shard;
use sumbench_runner::{Plan as Schedule, Suite};
use sumbench_store::{Plan, PluginInfo, Run, ShardInfo, Store, SuiteInfo};

use crate::observer::{Observer, Progress};
use crate::plugins::Plugins;
use crate::records::Finished;
use crate::suites::{self, SuiteText};

/// The most threads that may be asked for.
pub const MAX_THREADS: u64 = 4096;

/// How to run suites.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// A seed in place of the suites' own.
    pub seed: Option<u64>,
    /// The number of threads, on which no result depends. By default there is one for each core.
    pub threads: Option<usize>,
    /// Do only this share of the work, for [`merge`](crate::records::merge) to join.
    pub shard: Option<Shard>,
}

/// Suites that are checked and ready to run.
pub struct Request<'a> {
    suites: Vec<Suite>,
    plan: Plan,
    options: Options,
    observer: &'a dyn Observer,
}

impl<'a> Request<'a> {
    /// Parses the suites and reads their data files, so that no work starts while any has a mistake.
    pub fn new(
        texts: &[SuiteText],
        plugins: &Plugins,
        options: &Options,
        observer: &'a dyn Observer,
    ) -> Result<Self> {
        let mut suites = suites::parse(texts, &plugins.registry, observer)?;
        for suite in &mut suites {
            suite.seed = options.seed.unwrap_or(suite.seed);
        }
        let describe = |(suite, source): (&Suite, &SuiteText)| SuiteInfo {
            name: suite.name.clone(),
            description: suite.description.clone(),
            path: source.path.to_string_lossy().into_owned(),
            seed: suite.seed,
            fingerprint: suite.fingerprint(),
            text: source.text.clone(),
        };
        let stored = |shard: Shard| ShardInfo { index: shard.index(), count: shard.count() };
        let plan = Plan {
            suites: suites.iter().zip(texts).map(describe).collect(),
            plugins: plugins_used(&suites, plugins),
            shard: options.shard.map(stored),
            origin: crate::program::origin(),
        };
        Ok(Self { suites, plan, options: options.clone(), observer })
    }

    /// Adds a run to the store, or completes one that was interrupted. A shard that the store
    /// already has is not run again, so that resubmitting a job array redoes only what is missing.
    pub fn run(self, store: &Store) -> Result<Finished> {
        if let Some(shard) = self.options.shard.and_then(|_| store.finished_shard(&self.plan)) {
            self.observer.note("this shard is already finished");
            return Finished::read(shard);
        }
        let writer = store.begin(self.plan.clone())?;
        let done = writer.done();
        if done.count() > 0 {
            self.observer.note(&format!("resuming: {} records are already there", done.count()));
        }
        let writer = Mutex::new(writer);
        let threads = self.threads()?;
        let ran = threads.install(|| {
            let schedule =
                Schedule::new(&self.suites, self.shard(), |key, trial| done.contains(key, trial));
            let progress = Progress::start(self.observer, schedule.work(), "inputs");
            schedule.run(
                |inputs| progress.advance(inputs),
                |job| writer.lock().expect("no panic").add(job),
            )
        });
        let (run, verdict) = ran
            .and_then(|()| threads.install(|| writer.into_inner().expect("no panic").commit()))
            .context("the run is unfinished, and the same command resumes it")?;
        Ok(Finished { run, verdict })
    }

    /// Like [`Self::run`], unless the store's latest run is of this very work and is intact.
    pub fn run_unless_stored(self, store: &Store) -> Result<Run> {
        let is_same = |run: &Run| {
            let plan = &run.manifest().plan;
            plan.difference(&self.plan).is_none() && plan.suites == self.plan.suites
        };
        match store.latest() {
            Ok(run) if is_same(&run) && run.verify().is_ok() => Ok(run),
            _ => Ok(self.run(store)?.run),
        }
    }

    /// Runs the suites without a store, and holds all their records in memory.
    pub fn results(self) -> Result<Results> {
        Ok(self.threads()?.install(|| {
            let schedule = Schedule::new(&self.suites, self.shard(), |_, _| false);
            let progress = Progress::start(self.observer, schedule.work(), "inputs");
            schedule.results(|inputs| progress.advance(inputs))
        }))
    }

    /// The names of the suites that ask to be timed.
    pub(crate) fn timed_suites(&self) -> Vec<String> {
        self.suites.iter().filter(|suite| suite.time).map(|suite| suite.name.clone()).collect()
    }

    fn shard(&self) -> Shard {
        self.options.shard.unwrap_or(Shard::WHOLE)
    }

    fn threads(&self) -> Result<ThreadPool> {
        let pool = ThreadPoolBuilder::new().num_threads(self.options.threads.unwrap_or(0));
        pool.build().context("cannot start the threads")
    }
}

fn plugins_used(suites: &[Suite], plugins: &Plugins) -> Vec<PluginInfo> {
    let is_used = |offer: &Offer| {
        let is_offer = |name: &str| Name::base_of(name) == offer.name;
        suites.iter().any(|suite| match offer.kind {
            Kind::Rounding => suite.roundings.iter().any(|scheme| is_offer(scheme.name())),
            Kind::Strategy => suite.strategies.iter().any(|strategy| is_offer(strategy.name())),
        })
    };
    let describe = |Offer { name, library, .. }: Offer| PluginInfo {
        name: name.to_owned(),
        version: library.version.clone(),
        file: library.path.to_string_lossy().into_owned(),
        sha256: library.sha256.clone(),
        outside: plugins.outside.contains(&library.path),
    };
    plugins.registry.offers().into_iter().filter(is_used).map(describe).collect()
}

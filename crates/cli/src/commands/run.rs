//! `sumbench run`

use std::path::PathBuf;
use std::sync::Mutex;

use anyhow::{Context, Result};
use sumbench_host::{Kind, Offer, Registry};
use sumbench_record::{Results, Verdict};
use sumbench_runner::{Plan as Work, Shard, Suite};
use sumbench_store::{Origin, Plan, PluginInfo, Run, Store, SuiteInfo};

use super::Outcome;
use crate::plugins::{Plugins, files_at};
use crate::suites::{self, SuiteText};
use crate::{arguments, output, progress, verdict};

const MOST_THREADS: u64 = 4096;

const EXAMPLES: &str = "\
Examples:
  sumbench run my-suite.toml
  sumbench run paper-fp16 --shard 2/8 --out shard-2

An interrupted run resumes when the same command is given again.";

/// Run suites into the store
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// Suite files, or the names of built-in suites
    #[arg(required = true, value_name = "SUITE")]
    suites: Vec<PathBuf>,
    #[command(flatten)]
    folder: StoreFolder,
    #[command(flatten)]
    settings: Settings,
    /// Do only the Kth of N equal shares of the work, for `merge` to join; K counts from 1
    #[arg(long, value_name = "K/N")]
    shard: Option<Shard>,
}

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
#[derive(clap::Args, Clone, Copy, Default)]
pub struct Settings {
    /// Use this seed in place of the suites' own
    #[arg(long, value_name = "S")]
    pub seed: Option<u64>,
    /// The number of threads, on which no result depends [default: one for each core]
    #[arg(long, value_name = "N", value_parser = |text: &str| arguments::count(text, MOST_THREADS))]
    pub threads: Option<u64>,
}

/// Suites that are checked and ready to run.
pub struct Request {
    suites: Vec<Suite>,
    plan: Plan,
    shard: Shard,
    threads: Option<u64>,
}

impl Request {
    pub fn new(
        texts: &[SuiteText],
        registry: &Registry,
        plugins: &Plugins,
        settings: Settings,
    ) -> Result<Self> {
        let mut suites = suites::parse(texts, registry)?;
        for suite in &mut suites {
            suite.seed = settings.seed.unwrap_or(suite.seed);
        }
        let describe = |(suite, source): (&Suite, &SuiteText)| SuiteInfo {
            name: suite.name.clone(),
            description: suite.description.clone(),
            path: source.path.to_string_lossy().into_owned(),
            seed: suite.seed,
            fingerprint: suite.fingerprint(),
            text: source.text.clone(),
        };
        let plan = Plan {
            suites: suites.iter().zip(texts).map(describe).collect(),
            plugins: plugins_used(&suites, registry, &files_at(&plugins.outside())?),
            shard: None,
            origin: Origin::detect(),
        };
        Ok(Self { suites, plan, shard: Shard::WHOLE, threads: settings.threads })
    }

    /// Like [`Self::run_into`], unless the store's latest run is of this very work and is intact.
    pub fn run_unless_stored(self, store: &Store) -> Result<Run> {
        let is_same = |run: &Run| {
            let plan = &run.manifest().plan;
            plan.difference(&self.plan).is_none() && plan.suites == self.plan.suites
        };
        match store.latest() {
            Ok(run) if is_same(&run) && run.verify().is_ok() => Ok(run),
            _ => Ok(self.run_into(store)?.0),
        }
    }

    /// Adds a run to the store, or completes one that was interrupted.
    pub fn run_into(self, store: &Store) -> Result<(Run, Results)> {
        let writer = store.begin(self.plan)?;
        let done = writer.done();
        if done.count() > 0 {
            output::note(format_args!("resuming: {} records are already there", done.count()));
        }
        let writer = Mutex::new(writer);
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads.unwrap_or(0) as usize);
        let ran = pool.build().context("cannot start the threads")?.install(|| {
            let work = Work::new(&self.suites, self.shard, |key, trial| done.contains(key, trial));
            let bar = progress::bar(work.work(), "inputs");
            work.run(|inputs| bar.inc(inputs), |job| writer.lock().expect("no panic").add(job))
        });
        ran.and_then(|()| writer.into_inner().expect("no panic").finish())
            .context("the run is unfinished, and the same command resumes it")
    }
}

fn plugins_used(suites: &[Suite], registry: &Registry, outside: &[PathBuf]) -> Vec<PluginInfo> {
    let is_used = |offer: &Offer| {
        let is_offer = |name: &str| name.split(':').next() == Some(offer.name);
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
        outside: outside.contains(&library.path),
    };
    registry.offers().into_iter().filter(is_used).map(describe).collect()
}

pub fn execute(arguments: Arguments, plugins: &Plugins) -> Result<Outcome> {
    let Arguments { suites, folder, settings, shard } = arguments;
    let texts = suites.iter().map(|path| SuiteText::read(path)).collect::<Result<Vec<_>>>()?;
    let mut request = Request::new(&texts, &plugins.load()?, plugins, settings)?;
    if let Some(shard) = shard {
        request.shard = shard;
        let (index, count) = (shard.index(), shard.count());
        request.plan.shard = Some(sumbench_store::Shard { index, count });
    }
    let store = folder.store();
    // So that submitting a whole job array again redoes only what is missing.
    if let Some(shard) = store.finished_shard(&request.plan) {
        output::note("this shard is already finished");
        return announce(&shard, &shard.records()?.results);
    }
    let (run, results) = request.run_into(&store)?;
    announce(&run, &results)
}

/// Prints the verdict on a run that has just been stored.
pub fn announce(run: &Run, results: &Results) -> Result<Outcome> {
    let name = match run.manifest().plan.shard {
        Some(shard) => format!("Shard {shard}"),
        None => format!("Run {}", run.id()),
    };
    let closing = format!("{name} is stored in {}", run.dir().display());
    verdict::announce(&Verdict::of(&results.cells), &results.failures, &closing)
}

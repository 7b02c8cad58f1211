//! `sumbench report`

use std::path::PathBuf;

use anyhow::{Result, bail};
use sumbench_report::{Options, Report};
use sumbench_store::{RunId, Store, StoreError};

use super::Outcome;
use super::run::{Request, Settings, StoreFolder};
use crate::plugins::Plugins;
use crate::suites::SuiteText;
use crate::{output, verdict};

const EXAMPLES: &str = "\
Examples:
  sumbench report                  Render what reports/ holds; if nothing, reproduce the paper
  sumbench report my-suite.toml    Run a suite and render it
  sumbench report --compare 3 7    Also compare run 7 with run 3

Suites are not run again if the latest run is of the same suites, plugins and program.";

/// Write the HTML report, running suites first if any are given
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// Suite files, or the names of built-in suites
    #[arg(value_name = "SUITE")]
    suites: Vec<PathBuf>,
    #[command(flatten)]
    folder: StoreFolder,
    #[command(flatten)]
    settings: Settings,
    /// Report on this run [default: the latest]
    #[arg(long, value_name = "ID", conflicts_with_all = ["suites", "seed"])]
    run: Option<RunId>,
    /// Compare these two runs [default: the run reported on, and the one before]
    #[arg(long, num_args = 2, value_names = ["OLD", "NEW"], action = clap::ArgAction::Set)]
    #[arg(conflicts_with_all = ["suites", "seed"])]
    compare: Vec<RunId>,
}

pub fn execute(arguments: Arguments, plugins: &Plugins) -> Result<Outcome> {
    let Arguments { suites, folder, settings, run, compare } = arguments;
    let store = folder.store();
    let mut options = Options::default();
    options.run = run;
    options.compare = compare.as_array().map(|&[old, new]| (old, new));

    let mut texts = suites.iter().map(|path| SuiteText::read(path)).collect::<Result<Vec<_>>>()?;
    let names_a_run = run.is_some() || options.compare.is_some();
    if texts.is_empty() && !names_a_run && (settings.seed.is_some() || is_empty(&store)?) {
        texts = SuiteText::defaults();
    }
    if !texts.is_empty() {
        let request = Request::new(&texts, &plugins.load()?, plugins, settings)?;
        options.run = Some(request.run_unless_stored(&store)?.id());
    }
    render_and_announce(&store, &options)
}

fn is_empty(store: &Store) -> Result<bool> {
    let is_empty = matches!(store.latest(), Err(StoreError::NoRun { .. }));
    if is_empty && !store.shards()?.runs.is_empty() {
        bail!("{} holds only shards: join them with `sumbench merge`", store.dir().display());
    }
    Ok(is_empty)
}

/// Writes the report, and prints its verdict and its path.
pub fn render_and_announce(store: &Store, options: &Options) -> Result<Outcome> {
    let Report { index, comparison, run, stands_in, verdict, failures, warnings, .. } =
        sumbench_report::render(store, options)?;
    for warning in warnings {
        output::note(format_args!("warning: {warning}"));
    }
    let mut closing = format!("Report on run {run}: {}", index.display());
    if let (Some(page), Some((old, new))) = (comparison, options.compare) {
        closing += &format!("\nRun {new} against run {old}: {}", page.display());
    }
    let outcome = verdict::announce(&verdict, &failures, &closing)?;
    if stands_in {
        bail!("the latest run cannot be read, so there is no verdict on it");
    }
    Ok(outcome)
}

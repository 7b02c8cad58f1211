//! `sumbench track`

use std::fmt::Display;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Error, Result};
use serde::Serialize;
use sumbench_api::track::{self, TimeOptions};
use sumbench_api::{Run, RunId};

use crate::console::Console;
use crate::flags::StoreFolder;
use crate::outcome::Outcome;
use crate::output;
use crate::plugins::PluginPaths;
use crate::verdict::conclude;

const EXAMPLES: &str = "\
Examples:
  sumbench track                             Judge the latest run
  sumbench track --time --plugin mine.so     Time it against an earlier build too
  sumbench track --accept \"fewer bits\"       Make its changes the new standard
  sumbench track --against 3                 Compare it with run 3
  sumbench track --baseline baseline.jsonl   Hold it to a file, which --accept writes

Exit status: 1 on a regression, on any difference from a baseline, or if a later run died.";

/// The flags that judge a run by its history.
const HISTORY: [&str; 4] = ["time", "criterion", "markdown", "trust_store"];

/// Compare the latest run with the history
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    folder: StoreFolder,
    /// The run to judge [default: the latest]
    #[arg(long, value_name = "ID")]
    run: Option<RunId>,
    /// First time its schemes, strategies and routines against a reference build, this long each
    #[arg(long, value_name = "SECONDS", num_args = 0..=1, default_missing_value = "0.2")]
    #[arg(value_parser = seconds)]
    time: Option<f64>,
    /// First add the benchmark results in this CRITERION_HOME to it, to be drawn and not judged
    #[arg(long, value_name = "DIR", requires = "calibration")]
    criterion: Option<PathBuf>,
    /// The benchmark among those that is the calibration loop
    #[arg(long, value_name = "NAME", requires = "criterion")]
    calibration: Option<String>,
    /// Take its changes as deliberate, and as the standard for later runs
    #[arg(long, value_name = "REASON", num_args = 0..=1, default_missing_value = "")]
    accept: Option<String>,
    /// Compare it with this one run instead of the history
    #[arg(long, value_name = "ID", conflicts_with_all = HISTORY, conflicts_with = "accept")]
    against: Option<RunId>,
    /// Compare it with this file instead of the history
    #[arg(long, value_name = "FILE", conflicts_with_all = HISTORY)]
    #[arg(conflicts_with_all = ["against", "json"])]
    baseline: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// Print a short summary in Markdown
    #[arg(long, conflicts_with = "json")]
    markdown: bool,
    /// Keep the references' outside plugins in the store, and run them from there
    #[arg(long)]
    trust_store: bool,
    /// Time against this program, built from that run's commit, if its own is lost; repeatable
    #[arg(long, num_args = 2, value_names = ["ID", "PROGRAM"], requires = "time")]
    rebuilt: Vec<String>,
    /// Print the runs whose programs `--rebuilt` should give, with their commits, as JSON
    #[arg(long, hide = true)]
    lost_references: bool,
    /// The commands that reproduce and accept this run, as JSON
    #[arg(long, hide = true)]
    commands: Option<String>,
    /// Act as one of the processes that `--time` starts
    #[arg(long, hide = true)]
    timer: bool,
}

fn seconds(text: &str) -> Result<f64, String> {
    let value = text.parse().ok().filter(|&seconds| 0.0 < seconds && seconds <= 3600.0);
    value.ok_or_else(|| "it must be above 0 and at most 3600".to_owned())
}

impl Arguments {
    fn time_options(&self) -> Result<TimeOptions> {
        let mut options = TimeOptions::default();
        options.seconds = self.time.unwrap_or(options.seconds);
        options.trust_store = self.trust_store;
        for [id, program] in self.rebuilt.as_chunks().0 {
            let program = fs::canonicalize(program).with_context(|| format!("no {program}"))?;
            options.rebuilt.insert(id.parse().map_err(Error::msg)?, program);
        }
        Ok(options)
    }
}

pub fn execute(arguments: Arguments, plugins: &PluginPaths) -> Result<Outcome> {
    if arguments.timer {
        return track::serve_timer().map(|()| Outcome::Fine);
    }
    let console = Console::default();
    let store = arguments.folder.store();
    let run = store.find(arguments.run)?;
    let options = arguments.time_options()?;
    if arguments.lost_references {
        let commits = track::lost_references(&store, &run, &plugins.load()?, &options)?;
        return conclude(&serde_json::to_string(&commits)?, Outcome::Fine);
    }
    let is_out_of_date = arguments.run.is_none() && track::has_later_run_died(&store);
    // --baseline and --against bypass the history, so they must report here that a later run died.
    let skips_history = arguments.baseline.is_some() || arguments.against.is_some();
    if skips_history && is_out_of_date {
        let id = run.id();
        output::note(format_args!(
            "Run {id} is out of date: a later run died or was stopped. To use it anyway, add \
             --run {id}."
        ));
        return Ok(Outcome::Finding);
    }
    if let Some(path) = &arguments.baseline {
        let act = if arguments.accept.is_some() { write_baseline } else { check_baseline };
        return act(&run, path);
    }
    if let Some(old) = arguments.against {
        let comparison = track::compare(&store.run(old)?, &run)?;
        return print(&comparison, comparison.is_regression(), arguments.json);
    }

    if let Some((home, calibration)) = arguments.criterion.zip(arguments.calibration) {
        track::add_criterion(&run, &home, &calibration)?;
    }
    // After a later run has died, the plugins on disk are probably not those of this run.
    if arguments.time.is_some() && !is_out_of_date {
        track::time(&store, &run, &plugins.load()?, &options, &console)?;
    }
    if let Some(json) = &arguments.commands {
        track::add_commands(&run, json)?;
    }
    if let Some(reason) = arguments.accept.as_ref().filter(|_| !is_out_of_date) {
        track::accept(&run, reason)?;
    }
    if arguments.trust_store {
        track::keep_references_in_store(&store)?;
    }
    let judgement = track::judge(&store, &run, &console)?;
    let regression = judgement.is_regression();
    if arguments.markdown {
        return conclude(&judgement.markdown(), Outcome::finding_if(regression));
    }
    print(&judgement, regression, arguments.json)
}

fn print(findings: &(impl Display + Serialize), regression: bool, json: bool) -> Result<Outcome> {
    #[derive(Serialize)]
    struct Object<'a, T> {
        regression: bool,
        #[serde(flatten)]
        findings: &'a T,
    }
    let text = match json {
        true => serde_json::to_string(&Object { regression, findings })?,
        false => findings.to_string(),
    };
    conclude(&text, Outcome::finding_if(regression))
}

fn write_baseline(run: &Run, path: &Path) -> Result<Outcome> {
    let written = output::counted(track::write_baseline(run, path)?, "combination");
    conclude(&format!("Wrote {written} of run {} to {}", run.id(), path.display()), Outcome::Fine)
}

fn check_baseline(run: &Run, path: &Path) -> Result<Outcome> {
    let track::BaselineCheck { combinations, differences: lines, .. } =
        track::check_baseline(run, path)?;
    let id = run.id();
    let path = path.display();
    let text = match lines.is_empty() {
        true => format!("Run {id} matches {path} in all {combinations} combinations"),
        false => format!(
            "Run {id} differs from {path}:\n  {}\nIf that is deliberate, add --accept.",
            lines.join("\n  ")
        ),
    };
    conclude(&text, Outcome::finding_if(!lines.is_empty()))
}

//! What to say of a store that has no finished run.

use anyhow::{Result, bail};
use sumbench_store::{Plan, Store, SuiteInfo};

use crate::program;

/// An error that says how to go on, if a run was begun in the store and is not finished.
pub(crate) fn refuse(store: &Store) -> Result<()> {
    let unfinished = store.unfinished()?;
    let Some(first) = unfinished.first() else { return Ok(()) };
    let build = program::origin().program_sha256;
    let mut plans = unfinished.iter().filter_map(|run| run.plan.as_ref());
    let advice = match plans.find(|plan| plan.origin.program_sha256 == build) {
        Some(plan) if !plan.suites.iter().all(SuiteInfo::has_path) => {
            "If it is not running now, repeat the call that began it".to_owned()
        }
        Some(plan) => {
            format!("If it is not running now, this resumes it: {}", command(plan, store))
        }
        None => format!(
            "Only the build of sumbench that began it can resume it; to give it up, delete {}",
            first.dir.display()
        ),
    };
    bail!("{} holds no finished run, only an unfinished one. {advice}", store.dir().display())
}

fn command(plan: &Plan, store: &Store) -> String {
    let mut words = vec!["sumbench".to_owned(), "run".to_owned()];
    words.extend(plan.suites.iter().map(|suite| suite.path.clone()));
    let mut flag = |name: &str, value: String| words.extend([name.to_owned(), value]);
    // Seeds that differ are the suites' own.
    if let Some(first) = plan.suites.first()
        && plan.suites.iter().all(|suite| suite.seed == first.seed)
    {
        flag("--seed", first.seed.to_string());
    }
    let mut libraries: Vec<&String> =
        plan.plugins.iter().filter(|plugin| plugin.outside).map(|plugin| &plugin.file).collect();
    libraries.sort();
    libraries.dedup();
    libraries.into_iter().for_each(|file| flag("--plugin", file.clone()));
    plan.shard.into_iter().for_each(|shard| flag("--shard", shard.to_string()));
    flag("--out", store.dir().display().to_string());
    shlex::try_join(words.iter().map(String::as_str)).unwrap_or_else(|_| words.join(" "))
}

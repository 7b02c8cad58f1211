//! How a run's bounds fared, in words.

use anyhow::{Result, bail};
use sumbench_api::RunId;
use sumbench_api::records::Finished;
use sumbench_api::report::Report;
use sumbench_record::{Failure, Finding, Verdict, VerdictBuilder};

use crate::outcome::Outcome;
use crate::output::{self, counted};

/// Of each kind of finding, this many are named and the rest counted.
const NAMED: usize = 10;

/// Prints the verdict on a run that has just been stored.
pub fn announce_run(Finished { run, verdict, .. }: &Finished) -> Result<Outcome> {
    let name = match run.manifest().plan.shard {
        Some(shard) => format!("Shard {shard}"),
        None => format!("Run {}", run.id()),
    };
    let closing = format!("{name} is stored in {}", run.dir().display());
    announce(verdict, &run.manifest().failures, &closing)
}

/// Prints a report's verdict and its path, and that of the runs that were asked to be `compared`.
pub fn announce_report(report: &Report, compared: Option<(RunId, RunId)>) -> Result<Outcome> {
    if let Some(lines) = report.conclusions.strip_suffix('\n') {
        output::say(lines)?;
    }
    let mut closing = format!("Report on run {}: {}", report.run, report.index.display());
    if let (Some(page), Some((old, new))) = (&report.comparison, compared) {
        closing += &format!("\nRun {new} against run {old}: {}", page.display());
    }
    let outcome = announce(&report.verdict, &report.failures, &closing)?;
    if report.stands_in {
        bail!("the latest run cannot be read, so there is no verdict on it");
    }
    Ok(outcome)
}

/// Prints the verdict and then `closing`, which says where the results are.
fn announce(verdict: &Verdict, failures: &[Failure], closing: &str) -> Result<Outcome> {
    let Verdict { trials, void_trials, proved, uninformative, faults, .. } = verdict;
    let (records, checks) = (counted(*trials, "record"), counted(*proved, "check"));
    let mut lines = vec![match (proved, faults.len()) {
        (0, _) => format!("No proved bound applied to the {records}."),
        (_, 0) => format!("Every proved bound held: {checks} over {records}."),
        (_, broken) => format!("A proved bound BROKE in {}{broken} of {checks}:", at_least(faults)),
    }];
    lines.extend(list(faults.iter().map(|Finding { key, tally }| {
        let (bound, exceeded, trials) = (tally.id.name(), tally.exceeded, tally.trials);
        format!("{key}: {exceeded} of {trials} trials exceed {bound}")
    })));
    if let Some(fault) = faults.iter().find(|fault| fault.tally.id.is_unrefereed()) {
        lines.push(format!(
            "Bounds such as {} were derived for sumbench and checked by simulation, not by a referee.",
            fault.tally.id.name()
        ));
    }
    if *uninformative > 0 {
        lines.push(format!(
            "In {} the bound is too large to say anything.",
            counted(*uninformative, "check")
        ));
    }
    if *void_trials > 0 {
        lines.push(format!(
            "Overflow, underflow or a non-finite input voids the bounds in {}.",
            counted(*void_trials, "record")
        ));
    }
    if let failed @ [first, ..] = &verdict.rule_of_thumb_failures[..] {
        let (count, bound, key) =
            (counted(failed.len() as u64, "check"), first.tally.id.name(), &first.key);
        let count = at_least(failed).to_owned() + &count;
        lines.push(format!("Bounds used as rules of thumb failed in {count}, such as {bound} in"));
        lines.push(format!("  {key}"));
    }
    if !failures.is_empty() {
        lines.push("These cells FAILED:".into());
        lines.extend(list(
            failures.iter().map(|failed| format!("{}: {}", failed.key, failed.message)),
        ));
    }
    lines.push(closing.into());
    conclude(&lines.join("\n"), Outcome::finding_if(!faults.is_empty() || !failures.is_empty()))
}

/// Prints `text` as the last output. After a closed pipe, the exit status still holds.
pub fn conclude(text: &str, outcome: Outcome) -> Result<Outcome> {
    output::say(text.trim_end()).map(|()| outcome)
}

/// A verdict lists only so many findings.
fn at_least(findings: &[Finding]) -> &'static str {
    if findings.len() == VerdictBuilder::MOST_FINDINGS { "at least " } else { "" }
}

fn list(entries: impl ExactSizeIterator<Item = String>) -> impl Iterator<Item = String> {
    let more = (entries.len() > NAMED).then(|| format!("and {} more", entries.len() - NAMED));
    entries.take(NAMED).chain(more).map(|entry| format!("  {entry}"))
}

//! How a run's bounds fared, in words.

use sumbench_bounds::UNREFEREED;
use sumbench_record::{Closeness, Failure, Finding, Verdict, VerdictBuilder};

use crate::text::counted;

/// Of each kind of finding, this many are named and the rest counted.
const NAMED: usize = 10;

/// The verdict on a run, as lines for a terminal.
pub fn verdict_text(verdict: &Verdict, closeness: Closeness, failures: &[Failure]) -> String {
    let Verdict { trials, void_trials, proved, uninformative, faults, .. } = verdict;
    let records = counted(*trials, "record");
    let checks = counted(*proved, "check");
    let mut lines = vec![match (proved, faults.len()) {
        (0, _) => format!("No proved bound applied to the {records}."),
        (_, 0) if proved == uninformative => {
            format!("No proved bound said anything of the {records}.")
        }
        (_, 0) => format!("Every proved bound held: {checks} over {records}."),
        (_, broken) => format!("A proved bound BROKE in {}{broken} of {checks}:", at_least(faults)),
    }];
    lines.extend(list(faults.iter().map(|Finding { key, tally }| {
        let (bound, exceeded, trials) = (tally.id.name(), tally.exceeded, tally.trials);
        format!("{key}: {exceeded} of {trials} trials exceed {bound}")
    })));
    lines.extend(closeness.sentence().filter(|_| proved > uninformative));
    if let Some(fault) = faults.iter().find(|fault| fault.tally.id.is_unrefereed()) {
        lines.push(format!("{}: {UNREFEREED}", fault.tally.id.name()));
    }
    if *uninformative > 0 {
        lines.push(format!(
            "In {} the bound is too large to say anything.",
            counted(*uninformative, "check")
        ));
    }
    if *void_trials > 0 {
        lines.push(format!(
            "Overflow, underflow or a non-finite input voids all or most bounds in {}.",
            counted(*void_trials, "record")
        ));
    }
    if let failed @ [first, ..] = &verdict.rule_of_thumb_failures[..] {
        let count = at_least(failed).to_owned() + &counted(failed.len(), "check");
        let bound = first.tally.id.name();
        lines.push(format!("Bounds used as rules of thumb failed in {count}, such as {bound} in"));
        lines.push(format!("  {}", first.key));
    }
    if !failures.is_empty() {
        lines.push("These cells FAILED:".into());
        lines.extend(list(
            failures.iter().map(|failed| format!("{}: {}", failed.key, failed.message)),
        ));
    }
    lines.join("\n")
}

/// A full list may have been cut short, so its length is only a lower limit.
fn at_least(findings: &[Finding]) -> &'static str {
    if findings.len() == VerdictBuilder::MOST_FINDINGS { "at least " } else { "" }
}

fn list(entries: impl ExactSizeIterator<Item = String>) -> impl Iterator<Item = String> {
    let more = (entries.len() > NAMED).then(|| format!("and {} more", entries.len() - NAMED));
    entries.take(NAMED).chain(more).map(|entry| format!("  {entry}"))
}

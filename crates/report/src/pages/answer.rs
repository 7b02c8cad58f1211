//! The verdict on a run or on one suite, with its findings gathered by combination.

use std::collections::BTreeMap;

use serde::Serialize;
use sumbench_bounds::{BoundId, Outcome, Status};
use sumbench_record::{CellKey, Failure};

use crate::design::{Factor, curves, joined};
use crate::figures::bound_title;
use crate::number::count;
use crate::stats::Summary;

#[derive(Serialize)]
pub struct Answer {
    cells: usize,
    trials: u64,
    void: u64,
    void_reasons: String,
    /// Pairs of a cell and a proved bound.
    proved: usize,
    uninformative: usize,
    /// Pairs of a cell and a heuristic bound that says something.
    heuristic: usize,
    faults: Vec<Finding>,
    rule_of_thumb: Vec<Finding>,
    failures: Vec<Lost>,
}

/// The bounds that one combination exceeded.
#[derive(Serialize)]
struct Finding {
    suite: String,
    combination: String,
    bounds: String,
    sizes: String,
    /// In the cell where most trials were above a bound.
    worst: String,
}

/// The trials of one combination that a plugin failed in, for one reason.
#[derive(Serialize)]
struct Lost {
    suite: String,
    combination: String,
    sizes: String,
    trials: u64,
    message: String,
}

impl Answer {
    pub fn of<'a>(cells: &[Summary], failures: impl Iterator<Item = &'a Failure>) -> Self {
        let with_status = |status| {
            cells.iter().flat_map(|cell| &cell.bounds).filter(move |b| b.tally.status == status)
        };
        let mut reasons: Vec<_> =
            cells.iter().flat_map(|c| &c.void_reasons).map(|r| r.name()).collect();
        reasons.sort_unstable();
        reasons.dedup();
        Self {
            cells: cells.len(),
            trials: cells.iter().map(Summary::trials).sum(),
            void: cells.iter().map(|cell| cell.void).sum(),
            void_reasons: reasons.join(", "),
            proved: with_status(Status::Proved).count(),
            uninformative: with_status(Status::Proved).filter(|bound| !bound.informative).count(),
            heuristic: with_status(Status::Heuristic).filter(|bound| bound.informative).count(),
            faults: findings(cells, Outcome::Fault),
            rule_of_thumb: findings(cells, Outcome::RuleOfThumbFailed),
            failures: losses(failures),
        }
    }
}

/// Those in which the greatest share of trials was above a bound come first.
fn findings(cells: &[Summary], outcome: Outcome) -> Vec<Finding> {
    let found = curves(cells).filter_map(|curve| {
        let found =
            curve.iter().flat_map(|cell| cell.bounds.iter().map(move |bound| (cell, bound)));
        let found = found.filter(|(_, bound)| bound.outcome == outcome);
        let tallies = found.clone().map(|(_, bound)| bound.tally);
        let shares =
            tallies.clone().map(|tally| (tally.exceeded as f64 / tally.trials as f64, tally));
        let (share, worst) = shares.max_by(|a, b| a.0.total_cmp(&b.0))?;
        let ids = BoundId::ALL.iter().copied().filter(|&id| tallies.clone().any(|t| t.id == id));
        let finding = Finding {
            suite: curve[0].key().suite.clone(),
            combination: combination(curve[0].key()),
            bounds: ids.map(bound_title).collect::<Vec<_>>().join(", "),
            sizes: span(found.map(|(cell, _)| cell.key().n)),
            worst: format!("{} of {}", count(worst.exceeded), count(worst.trials)),
        };
        Some((share, finding))
    });
    let mut found: Vec<_> = found.collect();
    found.sort_by(|a, b| b.0.total_cmp(&a.0));
    found.into_iter().map(|(_, finding)| finding).collect()
}

fn losses<'a>(failures: impl Iterator<Item = &'a Failure>) -> Vec<Lost> {
    let mut groups: BTreeMap<_, Vec<&Failure>> = BTreeMap::new();
    for failure in failures {
        let Failure { key, message, .. } = failure;
        groups
            .entry((key.suite.clone(), combination(key), message.clone()))
            .or_default()
            .push(failure);
    }
    let lost = |((suite, combination, message), failures): (_, Vec<&Failure>)| Lost {
        suite,
        combination,
        sizes: span(failures.iter().map(|failure| failure.key.n)),
        trials: failures.iter().map(|f| f.trials.end.saturating_sub(f.trials.start)).sum(),
        message,
    };
    groups.into_iter().map(lost).collect()
}

fn combination(key: &CellKey) -> String {
    joined([Factor::Strategy, Factor::Format, Factor::Rounding, Factor::Data].map(|f| f.of(key)))
}

/// From the least size to the greatest.
pub fn span(sizes: impl Iterator<Item = u64> + Clone) -> String {
    match (sizes.clone().min(), sizes.max()) {
        (Some(least), Some(most)) if least < most => format!("{} to {}", count(least), count(most)),
        (least, _) => least.map(count).unwrap_or_default(),
    }
}

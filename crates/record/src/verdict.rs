//! The verdict on a whole run.

use sumbench_bounds::{Outcome, Status, Tally};

use crate::{Cell, CellKey};

/// A bound that was exceeded too often in a cell.
#[derive(Clone, Debug, PartialEq)]
pub struct Finding {
    /// The cell.
    pub key: CellKey,
    /// The bound, and how often it was exceeded.
    pub tally: Tally,
}

/// How the bounds fared over a set of whole cells.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Verdict {
    /// The number of trials.
    pub trials: u64,
    /// The trials whose bounds are void.
    pub void_trials: u64,
    /// The pairs of a cell and a proved bound that were compared.
    pub proved: u64,
    /// Those of them in which the bound said nothing in any trial.
    pub uninformative: u64,
    /// Proved bounds that broke.
    pub faults: Vec<Finding>,
    /// Heuristic bounds that were exceeded more often than delta.
    pub rule_of_thumb_failures: Vec<Finding>,
}

impl Verdict {
    /// Compares every trial with every bound that covers it.
    pub fn of(cells: &[Cell]) -> Self {
        let tallies: Vec<Vec<Tally>> = cells.iter().map(Cell::tallies).collect();
        let tests = tallies.iter().flatten().filter(|tally| tally.is_statistical_test()).count();
        let mut verdict = Self::default();
        for (cell, tallies) in cells.iter().zip(tallies) {
            let void = cell.trials.iter().filter(|trial| trial.void.is_some()).count() as u64;
            verdict.trials += cell.trials.len() as u64;
            verdict.void_trials += void;
            for tally in tallies {
                if tally.status == Status::Proved {
                    verdict.proved += 1;
                    verdict.uninformative += u64::from(tally.uninformative + void == tally.trials);
                }
                let findings = match tally.outcome(tests) {
                    Outcome::Held => continue,
                    Outcome::RuleOfThumbFailed => &mut verdict.rule_of_thumb_failures,
                    Outcome::Fault => &mut verdict.faults,
                };
                findings.push(Finding { key: cell.key.clone(), tally });
            }
        }
        verdict
    }
}

//! The verdict on a whole run.

use std::sync::Arc;

use sumbench_bounds::{BoundId, Outcome, Status, Tally};

use crate::{Cell, CellColumns, CellKey, Fact, Void, Word};

mod closeness;
mod tallies;

pub use closeness::Closeness;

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
    /// The pairs among those whose bound was uninformative in every trial.
    pub uninformative: u64,
    /// Proved bounds that broke.
    pub faults: Vec<Finding>,
    /// Heuristic bounds that were exceeded more often than delta.
    pub rule_of_thumb_failures: Vec<Finding>,
}

impl Verdict {
    /// Compares every trial with every bound that covers it.
    pub fn of(cells: &[Cell]) -> Self {
        let mut builder = VerdictBuilder { most_findings: usize::MAX, ..VerdictBuilder::default() };
        for cell in cells {
            builder.add(cell);
            builder.close_cell();
        }
        builder.finish()
    }
}

/// Reaches a [`Verdict`] from cells that come one at a time, and keeps none of their trials.
#[derive(Clone, Debug)]
pub struct VerdictBuilder {
    /// Lacks the faults, which depend on the number of statistical tests in the whole run.
    verdict: Verdict,
    closeness: Closeness,
    /// The statistical tests so far.
    tests: usize,
    /// The tallies that are faults at the present number of tests. More tests can clear them.
    suspects: Vec<(Arc<CellKey>, Tally)>,
    /// The latest cell, which the next piece may continue.
    open: Option<OpenCell>,
    most_findings: usize,
}

#[derive(Clone, Debug)]
struct OpenCell {
    key: CellKey,
    trials: u64,
    void: u64,
    underflowed: u64,
    tallies: Vec<Tally>,
}

impl Default for VerdictBuilder {
    fn default() -> Self {
        Self {
            verdict: Verdict::default(),
            closeness: Closeness::default(),
            tests: 0,
            suspects: Vec::new(),
            open: None,
            most_findings: Self::MOST_FINDINGS,
        }
    }
}

impl VerdictBuilder {
    /// The verdict lists at most this many findings of each kind. A million cells can have
    /// ten million, which would take gigabytes.
    pub const MOST_FINDINGS: usize = 100_000;

    /// Takes a cell. A piece with the same key as the last one continues that cell.
    pub fn add(&mut self, piece: &Cell) {
        self.add_columns(&piece.into());
    }

    /// [`Self::add`], for a piece that is in columns.
    #[doc(hidden)]
    pub fn add_columns(&mut self, piece: &CellColumns) {
        self.closeness.add(piece);
        self.tally(piece);
    }

    /// [`Self::add_columns`] without the closeness.
    pub(crate) fn tally(&mut self, piece: &CellColumns) {
        if self.open.as_ref().is_some_and(|open| open.key != piece.key) {
            self.close_cell();
        }
        let open = self.open.get_or_insert_with(|| OpenCell {
            key: piece.key.clone(),
            trials: 0,
            void: 0,
            underflowed: 0,
            tallies: Vec::new(),
        });
        open.trials += piece.columns.len() as u64;
        for reason in (0..piece.columns.len()).filter_map(piece.columns.words(Fact::VOID)) {
            open.void += 1;
            open.underflowed += u64::from(reason == Void::Underflow.word());
        }
        for tally in piece.tallies() {
            match open.tallies.iter_mut().find(|known| known.id == tally.id) {
                Some(known) => {
                    known.exceeded += tally.exceeded;
                    known.uninformative += tally.uninformative;
                }
                None => open.tallies.push(tally),
            }
        }
    }

    /// Takes a whole cell that has been tallied already: `void` of its `trials` are void.
    pub fn add_tallies(
        &mut self,
        key: &CellKey,
        trials: u64,
        void: u64,
        tallies: impl IntoIterator<Item = Tally>,
    ) {
        self.add_tallies_with_underflow(key, trials, void, 0, tallies);
    }

    /// [`Self::add_tallies`], where `underflowed` of the void trials are void by underflow. Some
    /// bounds still cover those.
    #[doc(hidden)]
    pub fn add_tallies_with_underflow(
        &mut self,
        key: &CellKey,
        trials: u64,
        void: u64,
        underflowed: u64,
        tallies: impl IntoIterator<Item = Tally>,
    ) {
        self.close_cell();
        self.verdict.trials += trials;
        self.verdict.void_trials += void;
        let mut shared_key = None;
        for tally in tallies {
            self.tests += usize::from(tally.is_statistical_test());
            if tally.status == Status::Proved {
                self.verdict.proved += 1;
                let uncovered =
                    void - if tally.id.holds_under_underflow() { underflowed } else { 0 };
                self.verdict.uninformative += u64::from(tally.uninformative + uncovered == trials);
            }
            let failures = &mut self.verdict.rule_of_thumb_failures;
            match tally.outcome(self.tests) {
                Outcome::RuleOfThumbFailed if failures.len() < self.most_findings => {
                    failures.push(Finding { key: key.clone(), tally });
                }
                Outcome::Held | Outcome::RuleOfThumbFailed => {}
                Outcome::Fault => {
                    let key = shared_key.get_or_insert_with(|| Arc::new(key.clone()));
                    self.suspects.push((Arc::clone(key), tally));
                }
            }
        }
    }

    /// How close the trials given to [`Self::add`] came to their proved bounds.
    pub fn closeness(&self) -> Closeness {
        self.closeness
    }

    /// The verdict on all that was added.
    pub fn finish(mut self) -> Verdict {
        self.close_cell();
        let is_fault = |(_, tally): &&(_, Tally)| tally.outcome(self.tests) == Outcome::Fault;
        let faults = self.suspects.iter().filter(is_fault).take(self.most_findings);
        let faults = faults.map(|(key, tally)| Finding { key: CellKey::clone(key), tally: *tally });
        Verdict { faults: faults.collect(), ..self.verdict }
    }

    fn close_cell(&mut self) {
        if let Some(OpenCell { key, trials, void, underflowed, mut tallies }) = self.open.take() {
            tallies.sort_by_key(|tally| BoundId::ALL.iter().position(|&id| id == tally.id));
            let tallies = tallies.into_iter().map(|tally| Tally { trials, ..tally });
            self.add_tallies_with_underflow(&key, trials, void, underflowed, tallies);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn verdict_on(tallies: impl IntoIterator<Item = (Status, u64)>) -> Verdict {
        let [suite, data, format, rounding, strategy] = ["a"; 5].map(str::to_owned);
        let key = CellKey { suite, data, format, rounding, strategy, n: 1 };
        let mut builder = VerdictBuilder { most_findings: 3, ..VerdictBuilder::default() };
        for (status, exceeded) in tallies {
            let id = BoundId::Hallman41;
            let tally = Tally { id, status, delta: 0.05, trials: 50, exceeded, uninformative: 0 };
            builder.add_tallies(&key, 50, 0, [tally]);
        }
        builder.finish()
    }

    #[test]
    fn later_tests_raise_the_threshold_for_an_earlier_cell() {
        // 13 of 50 has a chance of 7.5e-7, and 14 of 1.0e-7.
        let faults =
            |exceeded: &[u64]| verdict_on(exceeded.iter().map(|&e| (Status::Proved, e))).faults;
        assert_eq!(faults(&[13]).len(), 1);
        assert_eq!(faults(&[13, 0, 0, 0, 0]), []);
        assert_eq!(faults(&[13, 14, 0, 0, 0])[0].tally.exceeded, 14);
    }

    #[test]
    fn only_the_lists_are_cut_short() {
        let verdict = verdict_on([(Status::Proved, 50), (Status::Heuristic, 50)].repeat(5));
        assert_eq!((verdict.faults.len(), verdict.rule_of_thumb_failures.len()), (3, 3));
        assert_eq!((verdict.proved, verdict.trials), (5, 500));
    }
}

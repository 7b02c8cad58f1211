//! Joins the parts of some work as they come.

use std::collections::BTreeMap;

use crate::{CellColumns, CellKey, Failure, Records, Results};

/// Makes one cell for each key, in order of key and then of trial. The outcome does not depend on
/// how the work was cut or in what order it ended.
///
/// A piece joins its neighbours at once, so that no trial is held twice and the pieces' memory is
/// used again while it is in the cache.
pub struct Joiner {
    /// For each key, stretches of consecutive trials, in order.
    stretches: BTreeMap<CellKey, Vec<CellColumns>>,
    failures: Vec<Failure>,
    most_trials: usize,
}

impl Joiner {
    /// A cell of several pieces gets room for `most_trials`.
    pub fn new(most_trials: usize) -> Self {
        Self { stretches: BTreeMap::new(), failures: Vec::new(), most_trials }
    }

    /// Takes one part.
    pub fn add(&mut self, part: Records) {
        self.failures.extend(part.failures);
        for piece in part.cells.into_iter().filter(|cell| !cell.columns.is_empty()) {
            let Some(known) = self.stretches.get_mut(&piece.key) else {
                self.stretches.insert(piece.key.clone(), vec![piece]);
                continue;
            };
            let place = known.partition_point(|it| it.columns.index(0) < piece.columns.index(0));
            known.insert(place, piece);
            for next in [place + 1, place] {
                let Some([before, after]) = known.get(next.wrapping_sub(1)..next + 1) else {
                    continue;
                };
                if before.columns.index(before.columns.len() - 1) + 1 == after.columns.index(0) {
                    let after = known.remove(next).columns;
                    let capacity = if next == 1 { self.most_trials } else { 0 };
                    known[next - 1].columns.append(&after, 0..after.len(), capacity);
                }
            }
        }
    }

    /// The whole.
    pub fn finish(self) -> Records {
        let join = |mut cell: CellColumns, next: CellColumns| {
            cell.columns.append(&next.columns, 0..next.columns.len(), 0);
            cell
        };
        let cells = self.stretches.into_values().filter_map(|it| it.into_iter().reduce(join));
        let failures = Results::join([Results { cells: Vec::new(), failures: self.failures }]);
        Records { cells: cells.collect(), failures: failures.failures }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Columns, Conditions, Fact};

    #[test]
    fn pieces_may_come_in_any_order_and_leave_gaps() {
        let [suite, data, format, rounding, strategy, data_id] = ["a"; 6].map(str::to_owned);
        let key = CellKey { suite, data, format, rounding, strategy, n: 1 };
        let conditions =
            Conditions { seed: 1, delta: 0.5, data_id, u: 0.5, v: 0.5, data_model: None };
        let pieces = [0..2, 2..3, 3..6, 7..9, 9..10];
        for stride in 1..pieces.len() {
            for start in 0..pieces.len() {
                let mut joiner = Joiner::new(10);
                for place in 0..pieces.len() {
                    let trials = &pieces[(start + place * stride) % pieces.len()];
                    let mut columns = Columns::new(trials.len());
                    columns.fill(Fact::INDEX, |at| (trials.start + at) as u64);
                    let cell = CellColumns::new(key.clone(), conditions.clone(), columns);
                    joiner.add(Records { cells: vec![cell], failures: Vec::new() });
                }
                let records = joiner.finish();
                assert_eq!(records.cells.len(), 1);
                assert!(records.trials().map(|it| it.index).eq([0, 1, 2, 3, 4, 5, 7, 8, 9]));
            }
        }
    }
}

//! Compares a cell's errors with its bounds, a column at a time.

use sumbench_bounds::{BoundId, Status, Tally};

use crate::word::STATUSES;
use crate::{CellColumns, Fact, is_above, is_informative};

/// One trial beside a bound that covers it and is not void.
pub(super) struct Compared {
    pub status: Status,
    /// The quantity that the bound limits.
    pub observed: f64,
    pub bound: f64,
    /// A larger bound says nothing.
    pub limit: f64,
}

impl CellColumns {
    /// How each bound fared, for the bounds that are not void in every trial.
    pub(crate) fn tallies(&self) -> impl Iterator<Item = Tally> {
        let (delta, trials) = (self.conditions.delta, self.columns.len() as u64);
        self.bound_ids().filter_map(move |id| {
            let mut status = None;
            let (mut exceeded, mut uninformative) = (0, 0);
            self.compare(id, |it| {
                status.get_or_insert(it.status);
                exceeded += u64::from(is_above(it.observed, it.bound));
                uninformative += u64::from(!is_informative(it.bound, it.limit));
            });
            Some(Tally { id, status: status?, delta, trials, exceeded, uninformative })
        })
    }

    pub(super) fn bound_ids(&self) -> impl Iterator<Item = BoundId> {
        BoundId::ALL.iter().copied().filter(|&id| self.columns.has(Fact::bound(id)))
    }

    /// Visits the trials in which the bound `id` is not void, by the rules of [`crate::Trial`].
    #[inline]
    pub(super) fn compare(&self, id: BoundId, mut visit: impl FnMut(Compared)) {
        let columns = &self.columns;
        let is_on_product = id == BoundId::Lemma32 && columns.has(Fact::PRODUCT);
        let (observed, centre) =
            if is_on_product { (Fact::PRODUCT, 1.0) } else { (Fact::ERROR, 0.0) };
        let words = [Fact::bound(id), observed, Fact::MAGNITUDE].map(|fact| columns.spread(fact));
        let status_at = columns.words(Fact::status(id));
        for (at, ((&bound, &observed), &magnitude)) in
            words[0].iter().zip(&*words[1]).zip(&*words[2]).enumerate()
        {
            let status = status_at(at).map_or(Status::Void, |word| STATUSES[word as usize]);
            let [bound, observed, magnitude] = [bound, observed, magnitude].map(f64::from_bits);
            let limit = if id == BoundId::Lemma32 { 1.0 } else { magnitude };
            if status != Status::Void {
                visit(Compared { status, observed: (observed - centre).abs(), bound, limit });
            }
        }
    }
}

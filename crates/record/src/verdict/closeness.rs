//! How close errors came to their proved bounds.

use sumbench_bounds::{BoundId, Status};

use crate::CellColumns;

/// The largest ratio of an error to its proved bound, with the bound's name.
///
/// A probabilistic bound may be exceeded now and then, so a [`Verdict`](crate::Verdict) can pass
/// one that is several times too small. This ratio shows what the verdict hides. The two kinds of
/// bound are kept apart, since a deterministic one is often met to the last bit.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Closeness {
    /// Among the bounds that always hold. `None` if no such bound was compared.
    pub deterministic: Option<(f64, BoundId)>,
    /// Among the bounds that may fail with probability delta.
    pub probabilistic: Option<(f64, BoundId)>,
}

impl Closeness {
    /// Compares each trial of a cell with each of its proved bounds.
    pub(super) fn add(&mut self, cell: &CellColumns) {
        for id in cell.bound_ids() {
            cell.compare(id, |it| {
                if it.status == Status::Proved {
                    self.note(id, Self::ratio(it.observed, it.bound));
                }
            });
        }
    }

    /// The ratio of an error to its bound. It is 0 for no error, and infinite for an error that is
    /// NaN.
    pub fn ratio(error: f64, bound: f64) -> f64 {
        match error / bound {
            _ if error.is_nan() => f64::INFINITY,
            ratio if ratio.is_nan() => 0.0,
            ratio => ratio,
        }
    }

    /// Takes in one [ratio](Self::ratio). Between equal ones the earlier of [`BoundId::ALL`] stays,
    /// so the order of the calls does not matter.
    pub fn note(&mut self, id: BoundId, ratio: f64) {
        let largest =
            if id.is_deterministic() { &mut self.deterministic } else { &mut self.probabilistic };
        if largest.is_none_or(|(known, name)| ratio > known || (ratio == known && id < name)) {
            *largest = Some((ratio, id));
        }
    }

    /// The ratios in words, unless no proved bound was compared.
    pub fn sentence(&self) -> Option<String> {
        let kinds = [(self.deterministic, "always"), (self.probabilistic, "probabilistic")];
        let part = |(largest, kind): (Option<(f64, BoundId)>, &str)| {
            let (ratio, id) = largest?;
            let is_plain = ratio == 0.0 || (0.01..1000.0).contains(&ratio);
            let ratio = if is_plain { format!("{ratio:.2}") } else { format!("{ratio:.1e}") };
            Some(format!("{ratio} ({}, {kind})", id.name()))
        };
        let parts: Vec<String> = kinds.into_iter().filter_map(part).collect();
        (!parts.is_empty()).then(|| format!("Largest error over its bound: {}.", parts.join("; ")))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tight_deterministic_bound_does_not_hide_a_probabilistic_one() {
        let mut closeness = Closeness::default();
        assert_eq!(closeness.sentence(), None);
        closeness.note(BoundId::GapStructural, 0.999);
        closeness.note(BoundId::WorstCase, 0.5);
        closeness.note(BoundId::TreeVariance, 0.004);
        assert_eq!(
            closeness.sentence().unwrap(),
            "Largest error over its bound: 1.00 (gap-structural, always); 4.0e-3 (tree-variance, \
             probabilistic)."
        );
    }

    #[test]
    fn a_ratio_is_never_nan() {
        let cases = [(0.0, 0.0), (1.0, 0.0), (f64::NAN, 1.0), (f64::INFINITY, f64::INFINITY)];
        let ratios = cases.map(|(error, bound)| Closeness::ratio(error, bound));
        assert_eq!(ratios, [0.0, f64::INFINITY, f64::INFINITY, 0.0]);
    }
}

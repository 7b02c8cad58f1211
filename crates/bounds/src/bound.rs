//! The names of the bounds, and one bound's value and status in one trial.

/// The footnote for the dagger that marks an [unrefereed](BoundId::is_unrefereed) bound.
pub const UNREFEREED: &str =
    "Derived for sumbench or its plugin, and checked by simulation, not by a referee.";

/// The bounds that sumbench knows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum BoundId {
    /// The deterministic bound of a tree, or the one that a strategy brings.
    WorstCase,
    /// Hallman's Theorem 3.3.
    Hallman33,
    /// Hallman's Theorem 4.1.
    Hallman41,
    /// Hallman's Theorem 5.1.
    Hallman51,
    /// Hallman's Theorem 5.2.
    Hallman52,
    /// Hallman's Lemma 3.2. It bounds `|product - 1|`, not the error.
    Lemma32,
    /// Azuma-Hoeffding on any summation tree.
    TreeMartingale,
    /// Chebyshev on any summation tree.
    TreeVariance,
    /// The deterministic bound from a tree's node values.
    TreeStructural,
    /// A stopped martingale on recursive summation, under a scheme that promises its bias.
    StoppedMartingale,
    /// Azuma-Hoeffding with a drift on any other tree, under a scheme that promises its bias.
    TreeDrift,
    /// The probabilistic bound that a strategy brings, under an unbiased scheme.
    OwnProbabilistic,
    /// The deterministic bound from the true gap at each node of a tree.
    GapStructural,
    /// Azuma-Hoeffding on the true gaps, under a scheme that promises its bias.
    GapMartingale,
    /// Jeannerod and Rump's bound on any tree in one format, under a nearest scheme.
    JeannerodRump,
}

impl BoundId {
    /// Every bound, in the order that records list them.
    pub const ALL: &[Self] = &[
        Self::WorstCase,
        Self::Hallman33,
        Self::Hallman41,
        Self::Hallman51,
        Self::Hallman52,
        Self::Lemma32,
        Self::TreeMartingale,
        Self::TreeVariance,
        Self::TreeStructural,
        Self::StoppedMartingale,
        Self::TreeDrift,
        Self::OwnProbabilistic,
        Self::GapStructural,
        Self::GapMartingale,
        Self::JeannerodRump,
    ];

    /// The name used in records.
    pub fn name(self) -> &'static str {
        match self {
            Self::WorstCase => "worst-case",
            Self::Hallman33 => "hallman-3.3",
            Self::Hallman41 => "hallman-4.1",
            Self::Hallman51 => "hallman-5.1",
            Self::Hallman52 => "hallman-5.2",
            Self::Lemma32 => "hallman-lemma-3.2",
            Self::TreeMartingale => "tree-martingale",
            Self::TreeVariance => "tree-variance",
            Self::TreeStructural => "tree-structural",
            Self::StoppedMartingale => "stopped-martingale",
            Self::TreeDrift => "tree-drift",
            Self::OwnProbabilistic => "own-probabilistic",
            Self::GapStructural => "gap-structural",
            Self::GapMartingale => "gap-martingale",
            Self::JeannerodRump => "jeannerod-rump",
        }
    }

    /// The inverse of [`Self::name`].
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|id| id.name() == name)
    }

    /// Whether the bound holds always, as opposed to with probability 1 - delta.
    #[inline]
    pub fn is_deterministic(self) -> bool {
        use BoundId::{GapStructural, JeannerodRump, TreeStructural, WorstCase};
        matches!(self, WorstCase | TreeStructural | GapStructural | JeannerodRump)
    }

    /// Whether the bound still holds in a trial that rounds a sum below the normal range.
    pub fn holds_under_underflow(self) -> bool {
        matches!(self, Self::GapStructural | Self::GapMartingale)
    }

    /// Whether no published source has the bound in this exact form. Wherever such a bound is
    /// shown, mark it with a dagger and [`UNREFEREED`].
    pub fn is_unrefereed(self) -> bool {
        use BoundId::{Hallman33, Hallman41, Hallman51, Hallman52, JeannerodRump, Lemma32};
        let is_hallmans = matches!(self, Hallman33 | Hallman41 | Hallman51 | Hallman52 | Lemma32);
        !(is_hallmans || matches!(self, Self::WorstCase | JeannerodRump))
    }

    /// [`Self::is_unrefereed`] for a known method. The `worst-case` of a tree is the classical
    /// one, but a compensated strategy or a routine brings its own.
    pub fn is_unrefereed_for(self, is_tree: bool) -> bool {
        self.is_unrefereed() || !is_tree
    }
}

/// Whether a bound's hypotheses hold in one trial.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Status {
    /// The bound's hypotheses hold.
    Proved,
    /// The bound is only a rule of thumb under this rounding scheme.
    Heuristic,
    /// The trial left the model of floating-point arithmetic that the bound assumes.
    Void,
}

impl Status {
    /// The name used in records.
    pub fn name(self) -> &'static str {
        match self {
            Self::Proved => "proved",
            Self::Heuristic => "heuristic",
            Self::Void => "void",
        }
    }

    /// The inverse of [`Self::name`].
    pub fn from_name(name: &str) -> Option<Self> {
        [Self::Proved, Self::Heuristic, Self::Void].into_iter().find(|status| status.name() == name)
    }
}

/// One bound, evaluated for one trial.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bound {
    /// Which bound this is.
    pub id: BoundId,
    /// Never negative or NaN; infinite when past the range of binary64.
    pub value: f64,
    /// Whether its hypotheses hold.
    pub status: Status,
}

impl Bound {
    /// The least of one trial's proved bounds on its error. A tie goes to one that always holds.
    ///
    /// The values follow from the inputs and not from the random bits, so choosing the least
    /// does not add to the probability of failure.
    pub fn best(bounds: impl IntoIterator<Item = Self>) -> Option<Self> {
        let limits_error = |it: &Self| it.status == Status::Proved && it.id != BoundId::Lemma32;
        bounds.into_iter().filter(limits_error).min_by(|a, b| {
            a.value.total_cmp(&b.value).then(b.id.is_deterministic().cmp(&a.id.is_deterministic()))
        })
    }

    /// A proved `worst-case`, rounded up. A deterministic bound can be tight to the last bit, and
    /// the binary64 roundings in its formula must not put it below the error.
    #[inline]
    pub fn worst_case(value: f64) -> Self {
        Self::proved(BoundId::WorstCase, value)
    }

    /// A proved bound, rounded up like [`Self::worst_case`] if it is deterministic.
    #[doc(hidden)]
    #[inline]
    pub fn proved(id: BoundId, value: f64) -> Self {
        let outward = if id.is_deterministic() { 1.0 + 8.0 * f64::EPSILON } else { 1.0 };
        Self::new(id, value * outward, Status::Proved)
    }

    /// A NaN value becomes infinity. It comes only from non-finite data, which no bound limits.
    #[inline]
    pub(crate) fn new(id: BoundId, value: f64, status: Status) -> Self {
        Self { id, value: if value.is_nan() { f64::INFINITY } else { value }, status }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_best_bound_is_proved_is_on_the_error_and_prefers_certainty() {
        let bounds = [
            Bound::new(BoundId::Hallman33, 1.0, Status::Heuristic),
            Bound::new(BoundId::Lemma32, 1.0, Status::Proved),
            Bound::new(BoundId::TreeStructural, 1.0, Status::Void),
            Bound::new(BoundId::WorstCase, 3.0, Status::Proved),
            Bound::new(BoundId::GapMartingale, 2.0, Status::Proved),
            Bound::new(BoundId::GapStructural, 2.0, Status::Proved),
        ];
        let best = |count: usize| Bound::best(bounds[..count].iter().copied()).map(|it| it.id);
        assert_eq!(best(3), None);
        assert_eq!(best(5), Some(BoundId::GapMartingale));
        assert_eq!(best(6), Some(BoundId::GapStructural));
    }

    #[test]
    fn only_bounds_with_a_published_form_lack_the_dagger() {
        let published = BoundId::ALL.iter().filter(|id| !id.is_unrefereed_for(true));
        let names: Vec<_> = published.map(|id| id.name().trim_start_matches("hallman-")).collect();
        assert_eq!(
            names,
            ["worst-case", "3.3", "4.1", "5.1", "5.2", "lemma-3.2", "jeannerod-rump"]
        );
        assert!(BoundId::WorstCase.is_unrefereed_for(false));
    }
}

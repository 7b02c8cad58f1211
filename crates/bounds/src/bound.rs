//! What is said of one bound in one trial.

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
        }
    }

    /// The inverse of [`Self::name`].
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|id| id.name() == name)
    }

    /// Whether the bound holds always, as opposed to with probability 1 - delta.
    pub fn is_deterministic(self) -> bool {
        matches!(self, Self::WorstCase | Self::TreeStructural)
    }

    /// Whether the bound was derived for sumbench and checked by simulation, not by a referee.
    /// Say so wherever it is shown.
    pub fn is_unrefereed(self) -> bool {
        use BoundId::{OwnProbabilistic, StoppedMartingale, TreeDrift, TreeStructural};
        matches!(self, TreeStructural | StoppedMartingale | TreeDrift | OwnProbabilistic)
    }
}

/// How far a bound can be relied on in one trial.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Status {
    /// Its hypotheses hold.
    Proved,
    /// It is only a rule of thumb under this rounding scheme.
    Heuristic,
    /// The trial left the model of floating-point arithmetic that every bound assumes.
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
    /// How far it can be relied on.
    pub status: Status,
}

impl Bound {
    /// A proved deterministic bound, rounded outward: these can be tight to the last bit, and
    /// the few roundings of evaluating one must not put it below the error.
    pub fn worst_case(value: f64) -> Self {
        Self::proved(BoundId::WorstCase, value)
    }

    /// A proved bound, rounded outward like [`Self::worst_case`] if it is deterministic.
    #[doc(hidden)]
    pub fn proved(id: BoundId, value: f64) -> Self {
        let outward = if id.is_deterministic() { 1.0 + 8.0 * f64::EPSILON } else { 1.0 };
        Self::new(id, value * outward, Status::Proved)
    }

    /// NaN arises only from non-finite data, about which nothing is known: it becomes infinity.
    pub(crate) fn new(id: BoundId, value: f64, status: Status) -> Self {
        Self { id, value: if value.is_nan() { f64::INFINITY } else { value }, status }
    }
}

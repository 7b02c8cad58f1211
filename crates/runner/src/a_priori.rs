//! What the theorems say before anything is run.

use sumbench_bounds::hallman::{self, DataModel, Lambda};
use sumbench_bounds::{Bound, BoundId, Hypotheses, a_priori_bounds, sharper_a_priori_bounds};
use sumbench_core::{Accuracy, Format, Promises};

/// Bounds follow from a scheme's promises, never from its name.
pub(crate) fn hypotheses(
    n: u64,
    format: &Format,
    promises: Promises,
    delta: f64,
    data: Option<DataModel>,
) -> Hypotheses {
    let nearest = promises.accuracy == Accuracy::Nearest;
    Hypotheses { n, u: format.unit_roundoff(), nearest, unbiased: promises.unbiased, delta, data }
}

/// The bounds on recursive summation of independent inputs, barring overflow and underflow.
#[derive(Clone, Debug)]
pub struct APriori {
    known: Hypotheses,
    largest_magnitude: f64,
    bounds: Vec<Bound>,
}

impl APriori {
    /// For `n >= 1` inputs and `delta` in (0, 1).
    pub fn new(n: u64, format: &Format, promises: Promises, delta: f64, data: DataModel) -> Self {
        let known = hypotheses(n, format, promises, delta, Some(data));
        let is_covered = promises.accuracy != Accuracy::MovesExact;
        let all =
            || [a_priori_bounds(&known), sharper_a_priori_bounds(&known, promises.bias())].concat();
        let bounds = if is_covered { all() } else { Vec::new() };
        Self { known, largest_magnitude: n as f64 * (data.mean.abs() + data.spread), bounds }
    }

    /// Every bound that needs none of the inputs' values.
    pub fn bounds(&self) -> &[Bound] {
        &self.bounds
    }

    /// Whether one of these bounds says anything.
    pub fn is_informative(&self, bound: &Bound) -> bool {
        let limit = if bound.id == BoundId::Lemma32 { 1.0 } else { self.largest_magnitude };
        bound.value.is_finite() && bound.value <= limit
    }

    /// The lambda of the failure probability.
    pub fn lambda(&self) -> f64 {
        Lambda::FromDelta(self.known.delta).split(1.0)
    }

    /// The n at which `lambda sqrt(n) u` reaches 1.
    pub fn threshold(&self, lambda: f64) -> f64 {
        hallman::threshold(lambda, self.known.u)
    }
}

//! The bounds of Eric Hallman, "A Refined Probabilistic Error Bound for Sums" (2021), for
//! recursive summation.

use crate::growth::{times_exp, times_exp_m1, times_geometric};

/// Where the factor lambda comes from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Lambda {
    /// From a failure probability delta, as in the theorems.
    FromDelta(f64),
    /// One value everywhere, as when the paper's figures set it to 1.
    Fixed(f64),
}

impl Lambda {
    /// `lambda(delta / parts) = sqrt(2 ln(2 parts / delta))`.
    pub fn split(self, parts: f64) -> f64 {
        match self {
            Self::FromDelta(delta) => (2.0 * (libm::log(2.0 * parts) - libm::log(delta))).sqrt(),
            Self::Fixed(lambda) => lambda,
        }
    }
}

/// The parameters that all the theorems share.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Setting {
    /// The number of inputs, at least 1.
    pub n: f64,
    /// The unit roundoff, 2^-p.
    pub u: f64,
    /// The largest relative error of one rounding: u to nearest, otherwise 2u.
    pub v: f64,
    /// The factor lambda.
    pub lambda: Lambda,
}

/// Independent inputs with `|x - mean| <= spread`, after rounding to the format.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DataModel {
    /// The paper's mu.
    pub mean: f64,
    /// The paper's C.
    pub spread: f64,
}

/// Lemma 3.2: a bound on `|(1 + delta_1)...(1 + delta_n) - 1|`.
pub fn lemma_3_2(Setting { n, v, lambda, .. }: Setting) -> f64 {
    times_exp_m1(log_one_plus_gamma(lambda.split(1.0), n, v))(1.0)
}

/// Theorem 3.3. `node_norm` is u times the 2-norm of the exact partial sums s_2..s_n.
pub fn theorem_3_3(setting: Setting, node_norm: f64) -> f64 {
    theorem_3_3_in(setting)(node_norm)
}

pub(crate) fn theorem_3_3_in(Setting { n, u, v, lambda }: Setting) -> impl Fn(f64) -> f64 {
    let lambda = lambda.split(2.0);
    let times_one_plus_gamma = times_exp(log_one_plus_gamma(lambda, n, v));
    move |node_norm| times_one_plus_gamma(v / u * node_norm * lambda)
}

/// Theorem 4.1. `node_norm` is as for [`theorem_3_3`].
pub fn theorem_4_1(setting: Setting, node_norm: f64) -> f64 {
    theorem_4_1_in(setting)(node_norm)
}

pub(crate) fn theorem_4_1_in(Setting { n, u, lambda, .. }: Setting) -> impl Fn(f64) -> f64 {
    let lambda = lambda.split(n - 1.0);
    let kappa = lambda * n.sqrt() * u;
    let times_powers_of_kappa = times_geometric(kappa, n - 1.0);
    move |node_norm| times_powers_of_kappa(lambda * node_norm)
}

/// Theorem 5.1.
pub fn theorem_5_1(Setting { n, u, lambda, .. }: Setting, data: DataModel) -> f64 {
    let lambda = lambda.split(n);
    let kappa = lambda * n.sqrt() * u;
    times_geometric(kappa, n - 1.0)(first_order(lambda, n, u, data))
}

/// Theorem 5.2.
pub fn theorem_5_2(Setting { n, v, lambda, .. }: Setting, data: DataModel) -> f64 {
    let lambda = lambda.split(3.0);
    times_exp(log_one_plus_gamma(lambda, n, v))(first_order(lambda, n, v, data))
}

/// The n at which `lambda sqrt(n) u` reaches 1, past which the theorems are uninformative.
pub fn threshold(lambda: f64, u: f64) -> f64 {
    1.0 / ((lambda * u) * (lambda * u))
}

/// `ln(1 + gamma)`, for the paper's gamma with a tilde.
fn log_one_plus_gamma(lambda: f64, n: f64, v: f64) -> f64 {
    (lambda * n.sqrt() * v + n * v * v) / (1.0 - v)
}

/// `(lambda |mu| n^1.5 + lambda^2 C n) u`.
fn first_order(lambda: f64, n: f64, u: f64, DataModel { mean, spread }: DataModel) -> f64 {
    (lambda * n * n.sqrt() * u) * mean.abs() + (lambda * lambda * n * u) * spread
}

//! Bounds from a tree's node values and a scheme's bias. They were derived for sumbench and checked
//! by simulation, not by a referee; docs/bounds.md has the proofs.

use crate::growth::times_exp;
use crate::hallman::{DataModel, Lambda};
use crate::tree::{Layer, along_path};

/// The exact values `s_k` at the nodes of a tree that round, each times its unit roundoff `u_k`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Nodes {
    /// W, the 2-norm of `u_k s_k`.
    pub two_norm: f64,
    /// W1, the sum of `u_k |s_k|`.
    pub one_norm: f64,
}

impl Nodes {
    /// The largest norms of `count` nodes in one format, if no `|s_k|` is above `peak`.
    pub fn within(count: f64, u: f64, peak: f64) -> Self {
        Self { two_norm: (u * count.sqrt()) * peak, one_norm: (u * count) * peak }
    }

    /// The largest norms in recursive summation of `n` inputs, if no partial sum `s_k`
    /// is further than `lambda C sqrt(n)` from `k mu`.
    pub(crate) fn at_most(n: f64, u: f64, lambda: f64, data: DataModel) -> Self {
        let count = n - 1.0;
        // The sums of k and of k^2, for k from 2 to n.
        let sum = n * (n + 1.0) / 2.0 - 1.0;
        let squares = n * (n + 1.0) * (2.0 * n + 1.0) / 6.0 - 1.0;
        let mean = data.mean.abs();
        let deviation = lambda * n.sqrt() * u;
        Self {
            two_norm: (u * squares.sqrt()) * mean + (deviation * count.sqrt()) * data.spread,
            one_norm: (u * sum) * mean + (deviation * count) * data.spread,
        }
    }
}

/// `G (v/u) W1`, where G multiplies `1 + v` over a path.
pub fn structural(layers: &[Layer], v_over_u: f64) -> impl Fn(f64) -> f64 {
    let times_g = times_exp(along_path(layers, |u| libm::log1p(v_over_u * u)));
    move |w1| times_g(v_over_u * w1)
}

/// `(L W + 2 beta W1) / (1 - L sqrt(H) - 2 beta H1)`, with `L = lambda(delta)`. Over a path, H
/// sums `u^2` and H1 sums `u`.
pub fn stopped_martingale(layers: &[Layer], beta: f64, lambda: Lambda) -> impl Fn(Nodes) -> f64 {
    let h = along_path(layers, |u| u * u);
    let h1 = along_path(layers, |u| u);
    let l = lambda.split(1.0);
    let denominator = 1.0 - l * h.sqrt() - 2.0 * beta * h1;
    move |Nodes { two_norm: w, one_norm: w1 }| {
        if denominator > 0.0 { (l * w + 2.0 * beta * w1) / denominator } else { f64::INFINITY }
    }
}

/// `lambda(delta/2) Q + 2 beta P` for `n` nodes, where `Q = W + a Q + b P` and `P = W1 + c Q + d P`.
pub fn drift(layers: &[Layer], n: f64, beta: f64, lambda: Lambda) -> impl Fn(Nodes) -> f64 {
    let h = along_path(layers, |u| u * u);
    let h1 = along_path(layers, |u| u);
    let l = lambda.split(2.0 * n.max(1.0));
    let lambda = lambda.split(2.0);
    let (a, b) = (l * h.sqrt(), 2.0 * beta * h.sqrt());
    let (c, d) = (l * (n * h).sqrt(), 2.0 * beta * h1);
    let determinant = (1.0 - a) * (1.0 - d) - b * c;
    move |Nodes { two_norm: w, one_norm: w1 }| {
        if a >= 1.0 || determinant <= 0.0 {
            return f64::INFINITY;
        }
        let q = ((1.0 - d) * w + b * w1) / determinant;
        let p = ((1.0 - a) * w1 + c * w) / determinant;
        lambda * q + 2.0 * beta * p
    }
}

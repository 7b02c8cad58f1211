//! Bounds for any summation tree, in one format or several.

use crate::growth::{times_exp, times_exp_m1};
use crate::hallman::Lambda;

/// The part of a tree that rounds to one format.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Layer {
    /// The format's unit roundoff.
    pub u: f64,
    /// The most nodes in this format on a path from a leaf to the root.
    pub height: u64,
}

/// `(G - 1) A`, where G multiplies `1 + v` over a path and A sums the inputs' magnitudes.
/// `v_over_u` is 1 for a nearest scheme and 2 for any other faithful one.
pub fn worst_case(layers: &[Layer], v_over_u: f64, magnitude: f64) -> f64 {
    worst_case_in(layers, v_over_u)(magnitude)
}

pub(crate) fn worst_case_in(layers: &[Layer], v_over_u: f64) -> impl Fn(f64) -> f64 {
    times_exp_m1(along_path(layers, |u| libm::log1p(v_over_u * u)))
}

/// `(n - 1) u / (1 + u) A`, for a tree in one format under a nearest scheme.
#[inline]
pub(crate) fn jeannerod_rump(n: f64, u: f64, magnitude: f64) -> f64 {
    (n - 1.0).max(0.0) * u / (1.0 + u) * magnitude
}

/// `n u A`, for the same tree on `n` rounded products.
#[inline]
pub(crate) fn jeannerod_rump_of_products(n: f64, u: f64, magnitude: f64) -> f64 {
    n * u * magnitude
}

/// `lambda(delta/2) (1 + L sqrt(2H) exp(L^2 H)) W`, with `L = lambda(delta/(2n))`, for a tree of
/// at most `n` nodes.
/// H sums `u^2` over a path, and `node_norm` is W, the 2-norm of `u_k s_k` over all nodes.
pub fn martingale(layers: &[Layer], n: f64, lambda: Lambda, node_norm: f64) -> f64 {
    martingale_in(layers, n, lambda)(node_norm)
}

pub(crate) fn martingale_in(layers: &[Layer], n: f64, lambda: Lambda) -> impl Fn(f64) -> f64 {
    let h = along_path(layers, |u| u * u);
    let l = lambda.split(2.0 * n);
    let lambda = lambda.split(2.0);
    let grow = times_exp(l * l * h);
    move |w| lambda * w + grow(lambda * w * (l * (2.0 * h).sqrt()))
}

/// `exp(H/2) W / sqrt(delta)`, with H and W as for [`martingale`].
pub fn variance(layers: &[Layer], delta: f64, node_norm: f64) -> f64 {
    variance_in(layers, delta)(node_norm)
}

pub(crate) fn variance_in(layers: &[Layer], delta: f64) -> impl Fn(f64) -> f64 {
    let grow = times_exp(along_path(layers, |u| u * u) / 2.0);
    move |w| grow(w / delta.sqrt())
}

/// An upper bound on the sum of `weight(u_k)` over the nodes of any path from a leaf to the root.
pub(crate) fn along_path(layers: &[Layer], weight: impl Fn(f64) -> f64) -> f64 {
    layers.iter().map(|layer| layer.height as f64 * weight(layer.u)).sum()
}

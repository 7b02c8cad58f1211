//! Which bounds cover a sum, and with what status.

use crate::hallman::{self, DataModel, Lambda, Setting};
use crate::sharper::{self, Nodes};
use crate::tree::{self, Layer};
use crate::{Bound, BoundId, Status};

/// The facts about a sum that do not depend on its inputs. The rounding scheme is at least faithful.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Hypotheses {
    /// The number of inputs.
    pub n: u64,
    /// The unit roundoff of the working format.
    pub u: f64,
    /// The scheme rounds to nearest.
    pub nearest: bool,
    /// The scheme's errors have mean zero, given all earlier roundings.
    pub unbiased: bool,
    /// The failure probability allowed to a probabilistic bound.
    pub delta: f64,
    /// Present when the inputs are independent and bounded.
    pub data: Option<DataModel>,
}

impl Hypotheses {
    /// The largest relative error of one rounding.
    pub fn v(&self) -> f64 {
        if self.nearest { self.u } else { 2.0 * self.u }
    }

    fn setting(&self) -> Setting {
        Setting { n: self.n as f64, u: self.u, v: self.v(), lambda: Lambda::FromDelta(self.delta) }
    }

    #[inline]
    fn probabilistic(&self, id: BoundId, value: f64) -> Bound {
        // Theorems 3.3 and 5.2 need fully independent errors, which no scheme gives.
        let provable = !matches!(id, BoundId::Hallman33 | BoundId::Hallman52);
        let status = if provable && self.unbiased { Status::Proved } else { Status::Heuristic };
        Bound::new(id, value, status)
    }

    fn data_bounds(&self) -> impl Iterator<Item = Bound> {
        self.data.into_iter().flat_map(|data| {
            [
                self.probabilistic(BoundId::Hallman51, hallman::theorem_5_1(self.setting(), data)),
                self.probabilistic(BoundId::Hallman52, hallman::theorem_5_2(self.setting(), data)),
            ]
        })
    }

    fn product_bound(&self) -> Bound {
        self.probabilistic(BoundId::Lemma32, hallman::lemma_3_2(self.setting()))
    }
}

/// One trial of a strategy that is a summation tree.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TreeSum<'a> {
    /// The tree's height in each format.
    pub layers: &'a [Layer],
    /// The tree is that of recursive summation.
    pub recursive: bool,
    /// The sum of the inputs' magnitudes, in units of `magnitude_unit`.
    pub magnitude: f64,
    /// 1, or a larger power of two where the magnitude is past the range of binary64.
    pub magnitude_unit: f64,
    /// The 2-norm of `u_k s_k` over the nodes.
    pub node_norm: f64,
    /// The product of the `1 + delta_k` was recorded.
    pub has_product: bool,
}

/// How the terms of a sum become the leaves of its tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Leaves {
    /// They are values of the working format.
    Representable,
    /// The scheme first rounds each to the working format, as it does a product.
    Rounded,
    /// They enter as they are, so a leaf need not be a value of any format.
    Exact,
}

/// What the trials of one tree have in common.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tree<'a> {
    /// The tree's height in each format.
    pub layers: &'a [Layer],
    /// The tree is that of recursive summation.
    pub is_chain: bool,
    /// How the terms become its leaves.
    pub leaves: Leaves,
    /// The nodes that round.
    pub nodes: u64,
    /// The same without the nodes that only round a leaf, before which no error comes.
    pub inner_nodes: u64,
    /// The product of the `1 + delta_k` was recorded.
    pub has_product: bool,
}

/// What the bounds on a tree need to know of one trial.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Norms {
    /// As in [`TreeSum`].
    pub magnitude: f64,
    /// As in [`TreeSum`].
    pub magnitude_unit: f64,
    /// The caller rounds the 1-norm up.
    pub nodes: Nodes,
}

/// Takes bounds, each as a function of a trial. The function has done its work on the tree already.
pub trait Formulas {
    /// Takes one bound. Its id and its status are the same in every trial.
    fn take(&mut self, formula: impl Fn(&Norms) -> Bound);
}

/// The bounds on a tree that need neither its nodes' 1-norm nor a bias, in the order of
/// [`BoundId::ALL`]. The tree has at most n nodes that round.
pub fn tree_bounds(known: &Hypotheses, sum: &TreeSum) -> Vec<Bound> {
    struct InTrial(Norms, Vec<Bound>);
    impl Formulas for InTrial {
        fn take(&mut self, formula: impl Fn(&Norms) -> Bound) {
            self.1.push(formula(&self.0));
        }
    }
    let &TreeSum { layers, recursive, magnitude, magnitude_unit, node_norm, has_product } = sum;
    let leaves = Leaves::Representable;
    let tree = Tree { layers, is_chain: recursive, leaves, nodes: 0, inner_nodes: 0, has_product };
    let nodes = Nodes { two_norm: node_norm, one_norm: f64::INFINITY };
    let mut trial = InTrial(Norms { magnitude, magnitude_unit, nodes }, Vec::new());
    tree.list_bounds(known, None, &mut trial);
    trial.1.retain(|bound| bound.id <= BoundId::TreeVariance);
    trial.1
}

impl Tree<'_> {
    /// Gives `formulas` each bound that covers the tree under a scheme with this `bias`, in the
    /// order of [`BoundId::ALL`]. The gap bounds are not among them.
    pub fn list_bounds(&self, known: &Hypotheses, bias: Option<f64>, formulas: &mut impl Formulas) {
        let Self { layers, leaves, .. } = *self;
        let Setting { n, u, v, lambda } = known.setting();
        let worst_case = tree::worst_case_in(layers, v / u);
        formulas.take(|it| Bound::worst_case(worst_case(it.magnitude) * it.magnitude_unit));
        if known.n > 0 {
            self.list_unbiased_bounds(known, formulas);
        }
        let structural = sharper::structural(layers, v / u);
        formulas.take(|it| Bound::proved(BoundId::TreeStructural, structural(it.nodes.one_norm)));
        match bias.filter(|_| known.n > 0) {
            Some(beta) if self.is_chain => {
                let stopped = sharper::stopped_martingale(layers, beta, lambda);
                formulas.take(|it| Bound::proved(BoundId::StoppedMartingale, stopped(it.nodes)));
            }
            Some(beta) if !known.unbiased => {
                let drift = sharper::drift(layers, self.nodes as f64, beta, lambda);
                formulas.take(|it| Bound::proved(BoundId::TreeDrift, drift(it.nodes)));
            }
            _ => {}
        }
        let has_one_format = layers.iter().skip(1).all(|layer| layer.height == 0);
        if known.nearest && has_one_format && leaves != Leaves::Exact {
            // The magnitude was itself summed in binary64.
            let outward = 1.0 + n * f64::EPSILON;
            formulas.take(|it| {
                let value = match leaves {
                    Leaves::Rounded => tree::jeannerod_rump_of_products(n, u, it.magnitude),
                    _ => tree::jeannerod_rump(n, u, it.magnitude),
                };
                Bound::proved(BoundId::JeannerodRump, value * outward * it.magnitude_unit)
            });
        }
    }

    /// The bounds that are proved for an unbiased scheme at best, and are otherwise rules of thumb.
    fn list_unbiased_bounds(&self, known: &Hypotheses, formulas: &mut impl Formulas) {
        use BoundId::{Hallman33, Hallman41, TreeMartingale, TreeVariance};
        let setting = known.setting();
        // The paper's theorems are about inputs that need no rounding.
        if self.is_chain && self.leaves == Leaves::Representable {
            let theorem = hallman::theorem_3_3_in(setting);
            formulas.take(|it| known.probabilistic(Hallman33, theorem(it.nodes.two_norm)));
            let theorem = hallman::theorem_4_1_in(setting);
            formulas.take(|it| known.probabilistic(Hallman41, theorem(it.nodes.two_norm)));
            for bound in known.data_bounds().chain(self.has_product.then(|| known.product_bound()))
            {
                formulas.take(|_| bound);
            }
        }
        let nodes = self.inner_nodes.max(known.n) as f64;
        let martingale = tree::martingale_in(self.layers, nodes, setting.lambda);
        formulas.take(|it| known.probabilistic(TreeMartingale, martingale(it.nodes.two_norm)));
        let variance = tree::variance_in(self.layers, known.delta);
        formulas.take(|it| known.probabilistic(TreeVariance, variance(it.nodes.two_norm)));
    }
}

/// `tree-structural`, `stopped-martingale` and `jeannerod-rump` from a model of the data. They are
/// listed after the bounds of [`a_priori_bounds`].
pub fn sharper_a_priori_bounds(known: &Hypotheses, bias: Option<f64>) -> Vec<Bound> {
    let Some(data) = known.data else { return Vec::new() };
    let n = known.n as f64;
    let u = known.u;
    let v_over_u = known.v() / u;
    let chain = [Layer { u, height: known.n.saturating_sub(1) }];
    let of_constant =
        |mean: f64| Nodes::at_most(n, u, 0.0, DataModel { mean, spread: 0.0 }).one_norm;
    let structural =
        sharper::structural(&chain, v_over_u)(of_constant(data.mean) + of_constant(data.spread));
    // Half of delta keeps the partial sums near their means, by Hoeffding's maximal inequality.
    let half = Lambda::FromDelta(known.delta).split(2.0);
    let stopped = bias.map(|beta| {
        let nodes = Nodes::at_most(n, u, half, data);
        let value = sharper::stopped_martingale(&chain, beta, Lambda::Fixed(half))(nodes);
        Bound::proved(BoundId::StoppedMartingale, value)
    });
    let to_nearest = known.nearest.then(|| {
        let of_magnitude = |x: f64| tree::jeannerod_rump(n, u, n) * x;
        let value = of_magnitude(data.mean.abs()) + of_magnitude(data.spread);
        Bound::proved(BoundId::JeannerodRump, value)
    });
    let structural = Bound::proved(BoundId::TreeStructural, structural);
    [structural].into_iter().chain(stopped).chain(to_nearest).collect()
}

/// The bounds on recursive summation of `n >= 1` inputs that need none of their values.
pub fn a_priori_bounds(known: &Hypotheses) -> Vec<Bound> {
    let chain = [Layer { u: known.u, height: known.n.saturating_sub(1) }];
    let worst = known.data.map(|data| {
        // Multiplies by n last if multiplying first would overflow binary64.
        let of_magnitude = |x: f64| match x * known.n as f64 {
            total if total.is_finite() => tree::worst_case(&chain, known.v() / known.u, total),
            _ => tree::worst_case(&chain, known.v() / known.u, x) * known.n as f64,
        };
        Bound::worst_case(of_magnitude(data.mean.abs()) + of_magnitude(data.spread))
    });
    worst.into_iter().chain(known.data_bounds()).chain([known.product_bound()]).collect()
}

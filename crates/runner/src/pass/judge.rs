//! Sets a finished sum beside every bound that covers it.

use sumbench_bounds::sharper::Nodes;
use sumbench_bounds::tree::Layer;
use sumbench_bounds::{Bound, BoundId, Formulas, Hypotheses, Leaves, Norms};
use sumbench_core::engine::{Events, PluginError};
use sumbench_core::{Accuracy, Shape};
use sumbench_host::Strategy;
use sumbench_record::{Fact, Void};

use super::sheet::{Outcome, Sheet, one_nan};
use super::sum::Sum;
use crate::watch::{Envelopes, InputSummary, NodeNorms, Tree};

/// A finished sum, with the facts that its bounds need.
pub(super) struct Simulated<'a> {
    pub known: Hypotheses,
    pub strategy: &'a Strategy,
    pub sum: &'a Sum<'a>,
    pub leaves: Leaves,
    pub tree: Option<TreeFacts<'a>>,
    /// The products of a dot product, where they are rounded.
    pub products: Option<RoundedProducts<'a>>,
}

/// A strategy's tree. Its layers and its count of nodes include the rounded products.
pub(super) struct TreeFacts<'a> {
    pub shape: Tree,
    pub layers: Vec<Layer>,
    pub norms: &'a NodeNorms,
    /// The nodes of the strategy's own steps, so without the rounded products.
    pub own_nodes: u64,
    /// Only where the suite asks for tight bounds.
    pub envelopes: Option<&'a Envelopes>,
}

#[derive(Clone, Copy)]
pub(super) struct RoundedProducts<'a> {
    pub norms: &'a NodeNorms,
    /// The initial value of each lane, if there is one.
    pub initial: &'a [f64],
}

impl Simulated<'_> {
    pub fn outcome(&self, lane: usize) -> Outcome {
        let events = self.sum.events(lane);
        let gravest_first = [
            (Events::OVERFLOW, Void::Overflow),
            (Events::SATURATION, Void::Saturation),
            (Events::UNDERFLOW, Void::Underflow),
        ];
        let gravest = gravest_first.into_iter().find(|(flag, _)| events.flags & flag != 0);
        Outcome {
            computed: self.sum.computed[lane],
            void: gravest.map(|(_, reason)| reason),
            overflowed_at: Some(events.overflowed_at).filter(|&position| position > 0),
        }
    }

    /// Writes the watchers' facts and the bounds. Returns the lanes in which the strategy failed.
    pub fn write(&self, sheet: &mut Sheet) -> Vec<(usize, PluginError)> {
        let sum = self.sum;
        if let Some(product) = &sum.product {
            sheet.columns.fill(Fact::PRODUCT, |at| one_nan(product.value(at)));
        }
        sheet.columns.fill(Fact::STAGNATED_AT, |at| {
            sum.stagnation.position(at, self.known.n).filter(|_| sum.computed[at].is_finite())
        });
        let has_bounds = sum.scheme.promises().accuracy != Accuracy::MovesExact;
        if let Some(tree) = &self.tree {
            let norms = self.norms(tree, sheet.inputs);
            sheet.columns.fill(Fact::NODE_NORM, |at| one_nan(norms[at].nodes.two_norm));
            if has_bounds {
                self.write_tree_bounds(tree, OnSheet { sheet, norms: &norms });
            }
        } else if has_bounds && self.leaves == Leaves::Representable {
            // A strategy's own bounds assume that its inputs are values of the format.
            return self.write_own_bounds(sheet);
        }
        Vec::new()
    }

    fn norms(&self, tree: &TreeFacts, inputs: &[InputSummary]) -> Vec<Norms> {
        // Rounds the 1-norm up by what binary64 can lose in the nodes' values and in their sum.
        let lost = (tree.shape.weight_above(&tree.layers) + tree.shape.nodes as f64) * f64::EPSILON;
        let u = self.known.u;
        let of_lane = |(lane, inputs): (usize, &InputSummary)| {
            let (mut one_norm, mut two_norm) = tree.norms.norms(lane);
            let (mut magnitude, mut magnitude_unit) = (inputs.facts.magnitude, inputs.unit);
            if let Some(RoundedProducts { norms, initial }) = self.products {
                let (one, two) = norms.norms(lane);
                (one_norm, two_norm) = (one_norm + one, libm::hypot(two_norm, two));
                // A product below the normal range counts as the least normal value, as in the norms.
                magnitude = one + u * initial.get(lane).map_or(0.0, |x| x.abs());
                magnitude_unit = 1.0 / u;
            }
            let nodes = Nodes { two_norm, one_norm: one_norm * (1.0 + lost) };
            Norms { magnitude, magnitude_unit, nodes }
        };
        inputs.iter().enumerate().map(of_lane).collect()
    }

    fn write_tree_bounds(&self, tree: &TreeFacts, mut formulas: OnSheet) {
        let covered = sumbench_bounds::Tree {
            layers: &tree.layers,
            is_chain: self.strategy.shape() == Shape::Recursive,
            leaves: self.leaves,
            nodes: tree.shape.nodes,
            inner_nodes: tree.own_nodes,
            has_product: self.sum.product.is_some(),
        };
        let promises = self.sum.scheme.promises();
        covered.list_bounds(&self.known, promises.bias(), &mut formulas);
        for bound_at in tree.envelopes.into_iter().flat_map(|it| it.bounds(promises)) {
            formulas.sheet.add_bound(bound_at);
        }
    }

    fn write_own_bounds(&self, sheet: &mut Sheet) -> Vec<(usize, PluginError)> {
        let ask = |inputs: &InputSummary| {
            let mut facts = inputs.facts;
            facts.u = self.known.u;
            facts.v = self.known.v();
            facts.delta = self.known.delta;
            let worst_case = self.strategy.worst_case(&facts)?;
            let probabilistic =
                if self.known.unbiased { self.strategy.probabilistic(&facts)? } else { None };
            Ok([worst_case, probabilistic].map(|value| Some(value? * inputs.unit)))
        };
        let answers: Vec<Result<_, PluginError>> = sheet.inputs.iter().map(ask).collect();
        for (kind, id) in [BoundId::WorstCase, BoundId::OwnProbabilistic].into_iter().enumerate() {
            sheet.add_own_bound(id, |at| answers[at].as_ref().ok()?[kind]);
        }
        answers.into_iter().enumerate().filter_map(|(at, it)| Some((at, it.err()?))).collect()
    }
}

/// Evaluates each formula in every lane.
struct OnSheet<'a, 'b> {
    sheet: &'a mut Sheet<'b>,
    norms: &'a [Norms],
}

impl Formulas for OnSheet<'_, '_> {
    fn take(&mut self, formula: impl Fn(&Norms) -> Bound) {
        self.sheet.add_bound(|at| formula(&self.norms[at]));
    }
}

//! Which bounds may be claimed for a way of summing, beyond the trials that were run.
//!
//! A trial's bounds cover its own order, and assume that the sum stays in range. That no sampled
//! trial left the range does not show that none can. docs/bounds.md has the arguments.

use sumbench_bounds::gap::ENVELOPE_SHARE;
use sumbench_bounds::hallman::Lambda;
use sumbench_bounds::sharper::{self, Nodes};
use sumbench_bounds::tree::Layer;
use sumbench_bounds::{Bound, BoundId, Status};
use sumbench_core::{Facts, Format, Promises, Shape};
use sumbench_host::Strategy;
use sumbench_record::{Cell, Void};

use super::given::Fit;
use crate::Suite;
use crate::data::least_effective_magnitude;
use crate::stages::{Stages, with_last_rounding};

/// What the cells of one format have in common.
pub(super) struct Circumstances<'a> {
    pub suite: &'a Suite,
    pub stages: &'a Stages,
    pub fit: &'a Fit,
    pub is_shuffled: bool,
    pub is_dot: bool,
}

/// The bounds that cover all random bits, and every order if the numbers are shuffled.
#[derive(Default)]
pub(super) struct Guarantee {
    pub bounds: Vec<Bound>,
    /// If `bounds` is empty because other trials might overflow or underflow: which of the two.
    pub risk: Option<Void>,
}

impl Guarantee {
    pub fn of(cell: &Cell, circumstances: &Circumstances) -> Self {
        let Circumstances { suite, fit, is_shuffled, .. } = *circumstances;
        if fit.varies {
            // The operands differ between trials, so no trial's bounds cover another trial.
            return Self::default();
        }
        let sampled = proved_in_every_trial(cell);
        let strategy = suite.strategies.iter().find(|it| it.name() == cell.key.strategy);
        let scheme = suite.roundings.iter().find(|it| it.name() == cell.key.rounding);
        let promises = scheme.map(|scheme| scheme.promises());

        let first = &cell.trials[0];
        let is_repeated = cell.trials.iter().all(|it| it.computed == first.computed);
        if is_repeated && !is_shuffled && promises.is_none_or(|it| it.random_bits == 0) {
            return Self { bounds: sampled, risk: None };
        }
        // A routine's bound covers only the call that returned it.
        let Some((strategy, promises)) = strategy.zip(promises) else { return Self::default() };
        let Ok(formats) = strategy.formats(&fit.format) else { return Self::default() };
        let sum = VariedSum { cell, circumstances, strategy, promises, formats };

        let mut bounds = sampled;
        if is_shuffled {
            bounds = bounds.into_iter().filter_map(|bound| sum.in_every_order(bound)).collect();
        }
        if bounds.is_empty() {
            return Self::default();
        }
        if fit.smallness.may_underflow(
            &sum.formats,
            strategy.shape() != Shape::Other,
            sum.has_exact_terms(),
        ) {
            bounds.retain(|bound| bound.id.holds_under_underflow());
        }
        let risk = if bounds.is_empty() { Void::Underflow } else { Void::Overflow };
        let bounds = sum.safe_from_overflow(bounds);
        Self { risk: bounds.is_empty().then_some(risk), bounds }
    }
}

/// The bounds on the error that are proved in every trial, each with its largest value.
fn proved_in_every_trial(cell: &Cell) -> Vec<Bound> {
    let largest = |&id: &BoundId| {
        let value = cell.trials.iter().try_fold(0.0, |largest: f64, trial| {
            let bound = trial.bound(id).filter(|bound| bound.status == Status::Proved)?;
            Some(largest.max(bound.value))
        })?;
        Some(Bound { id, value, status: Status::Proved })
    };
    BoundId::ALL.iter().filter(|&&id| id != BoundId::Lemma32).filter_map(largest).collect()
}

/// A strategy's sum, whose result depends on random bits or on a random order.
struct VariedSum<'a> {
    cell: &'a Cell,
    circumstances: &'a Circumstances<'a>,
    strategy: &'a Strategy,
    promises: Promises,
    formats: Vec<Format>,
}

impl VariedSum<'_> {
    fn has_exact_terms(&self) -> bool {
        self.circumstances.stages.has_exact_terms(self.circumstances.is_dot)
    }

    /// A bound on the additions, widened for the rounding to a result format if there is one.
    fn once_stored(&self, bound: f64) -> f64 {
        let format = self.circumstances.stages.result_format();
        format.map_or(bound, |format| with_last_rounding(bound, self.cell.trials[0].exact, &format))
    }

    /// A, the sum of the terms' magnitudes. It is raised by what binary64 can have lost in it.
    fn magnitude(&self) -> f64 {
        let additions = self.cell.key.n.saturating_sub(1) as f64;
        self.cell.trials[0].magnitude * (1.0 + additions * f64::EPSILON)
    }

    /// The largest magnitude of any subset's sum: the total of the positive terms or of the
    /// negative ones.
    fn peak(&self) -> f64 {
        self.magnitude().midpoint(self.cell.trials[0].exact.abs())
    }

    /// Extends a bound from the sampled trials to every order of the terms, if that is possible.
    fn in_every_order(&self, sampled: Bound) -> Option<Bound> {
        let value = match (sampled.id, self.strategy.shape()) {
            (id, Shape::Other) => self.once_stored(self.own_bound_in_every_order(id)?),
            (BoundId::WorstCase | BoundId::JeannerodRump, _) => sampled.value,
            (BoundId::StoppedMartingale, _) if !self.has_exact_terms() => {
                self.once_stored(self.stopped_martingale_in_every_order()?)
            }
            _ => return None,
        };
        Some(Bound { value: value.max(sampled.value), ..sampled })
    }

    /// A strategy's own bound, on the largest norms that any order can give.
    fn own_bound_in_every_order(&self, id: BoundId) -> Option<f64> {
        let Cell { key, conditions, trials } = self.cell;
        let additions = key.n.saturating_sub(1) as f64;
        // Multiples of this power of two keep the bound's arithmetic within binary64.
        let unit = Format::FP64.gap_at(self.magnitude().min(f64::MAX));
        let magnitude = self.magnitude() / unit;
        let peak = self.peak() / unit;

        let mut facts = Facts::default();
        facts.n = key.n;
        facts.u = conditions.u;
        facts.v = conditions.v;
        facts.delta = conditions.delta;
        facts.sum = trials[0].exact / unit;
        facts.magnitude = magnitude;
        facts.tail_magnitude = magnitude;
        facts.tail_norm = magnitude;
        facts.partial_magnitude = (additions - 1.0).max(0.0) * peak;
        facts.partial_norm = additions.sqrt() * peak;

        let strategy = self.strategy.for_size(key.n);
        let is_worst_case = id == BoundId::WorstCase;
        let own = if is_worst_case {
            strategy.worst_case(&facts)
        } else {
            strategy.probabilistic(&facts)
        };
        Some(Bound::proved(id, own.ok()?? * unit).value)
    }

    /// `stopped-martingale`, as if every node had the largest value that any order can give.
    fn stopped_martingale_in_every_order(&self) -> Option<f64> {
        let Cell { key, conditions, .. } = self.cell;
        let additions = key.n.saturating_sub(1);
        let (products, least) = match self.circumstances.is_dot {
            true => (key.n, least_effective_magnitude(&self.formats[0])),
            false => (0, 0.0),
        };
        let chain = [Layer { u: conditions.u, height: additions + products.min(1) }];
        let nodes =
            Nodes::within((additions + products) as f64, conditions.u, self.peak().max(least));
        let lambda = Lambda::FromDelta(conditions.delta);
        Some(sharper::stopped_martingale(&chain, self.promises.bias()?, lambda)(nodes))
    }

    /// The bounds whose stated probability still holds once overflow counts as a failure.
    fn safe_from_overflow(&self, bounds: Vec<Bound>) -> Vec<Bound> {
        let largest = self.formats.iter().map(Format::largest).fold(f64::INFINITY, f64::min);
        let reach = |bound: &Bound| self.peak() + bound.value;
        if self.strategy.shape() == Shape::Other {
            // A strategy that is not a tree has corrections and running totals, which are allowed
            // to reach twice the limit on its result.
            return bounds.into_iter().filter(|bound| 2.0 * reach(bound) <= largest).collect();
        }
        // Under a random scheme, a gap bound is finite only if its envelope stays in range.
        let is_finite = |id| bounds.iter().any(|it| it.id == id && it.value.is_finite());
        let never_overflows = is_finite(BoundId::GapStructural)
            || bounds.iter().any(|it| it.id.is_deterministic() && reach(it) <= largest);
        let seldom_overflows = is_finite(BoundId::GapMartingale);
        let keep = |bound: Bound| match bound.id {
            _ if never_overflows => Some(bound),
            // These two bounds hold at every node at once, and so rule out overflow themselves.
            BoundId::GapMartingale if seldom_overflows => Some(bound),
            BoundId::StoppedMartingale if reach(&bound) <= largest => Some(bound),
            // This bound scales as 1 / sqrt(delta), so it is widened to give up the share of delta
            // that `gap-martingale` spends on ruling out overflow.
            BoundId::TreeVariance if seldom_overflows => Some(Bound {
                value: self.once_stored(bound.value / (1.0 - ENVELOPE_SHARE).sqrt()),
                ..bound
            }),
            _ => None,
        };
        bounds.iter().copied().filter_map(keep).collect()
    }
}

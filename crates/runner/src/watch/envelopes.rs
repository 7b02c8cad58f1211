//! The gap bounds of a tree, found by running its steps on each bound's recurrence.

use sumbench_bounds::gap::{Martingale, Rounding, SLACK, Structural, structural_bound};
use sumbench_bounds::{Bound, Leaves};
use sumbench_core::engine::{Program, Rows, power_of_two};
use sumbench_core::{Accuracy, Format, Promises, persist_fields};

use super::envelope_walk::EnvelopeWalk;
use crate::random::Lanes;

/// The recurrences of one strategy in one format. Schemes with the same promises share them.
#[derive(Clone)]
pub(crate) struct Envelopes {
    delta: f64,
    walks: Vec<Walk>,
}

persist_fields!(Envelopes: walks; skip delta);

#[derive(Clone)]
struct Walk {
    rule: Rule,
    walk: EnvelopeWalk,
}

persist_fields!(Walk: walk; skip rule);

/// All that a gap bound needs to know of a scheme.
#[derive(Clone, Copy, PartialEq)]
struct Rule {
    recurrence: Recurrence,
    /// Other random bits could overflow where this trial's did not.
    is_random: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Recurrence {
    Nearest,
    Faithful,
    Martingale(Martingale),
}

impl Rule {
    /// The rules that give a scheme's `gap-structural` and its `gap-martingale`, where it has them.
    fn of(promises: Promises, delta: f64) -> [Option<Self>; 2] {
        let martingale =
            promises.bias().map(|it| Recurrence::Martingale(Martingale::new(it, delta)));
        let recurrences = match promises.accuracy {
            Accuracy::Nearest => [Some(Recurrence::Nearest), martingale],
            Accuracy::Faithful => [martingale.or(Some(Recurrence::Faithful)), martingale],
            _ => [None; 2],
        };
        let is_random = promises.random_bits > 0;
        recurrences.map(|recurrence| Some(Self { recurrence: recurrence?, is_random }))
    }
}

impl Envelopes {
    /// `formats` are the working format and then those of the strategy's options.
    pub fn new(
        formats: &[Format],
        leaves: Leaves,
        schemes: impl Iterator<Item = Promises>,
        delta: f64,
        lanes: &Lanes,
    ) -> Self {
        let slack = if is_exact_in_binary64(formats, leaves) { 0.0 } else { SLACK };
        let mut walks: Vec<Walk> = Vec::new();
        for rule in schemes.flat_map(|promises| Rule::of(promises, delta)).flatten() {
            let rounding = |format: &Format| Rounding {
                u: format.unit_roundoff(),
                least_normal: power_of_two(format.emin()),
                has_subnormals: format.has_subnormals(),
                largest: if rule.is_random { format.largest() } else { f64::INFINITY },
                holds_child: [true; 2],
                slack,
            };
            if walks.iter().all(|known| known.rule != rule) {
                let roundings = formats.iter().map(rounding).collect();
                walks.push(Walk { rule, walk: EnvelopeWalk::new(roundings, leaves, lanes) });
            }
        }
        Self { delta, walks }
    }

    /// Follows the steps of a block or of a result. The block's exact inputs begin at `start` in
    /// `rows`, and all that comes after them is overwritten.
    pub fn follow(&mut self, program: &Program, rows: &mut Rows, start: usize) {
        for Walk { rule, walk } in &mut self.walks {
            match rule.recurrence {
                Recurrence::Nearest => walk.follow(Structural::<true>, program, rows, start),
                Recurrence::Faithful => walk.follow(Structural::<false>, program, rows, start),
                Recurrence::Martingale(martingale) => walk.follow(martingale, program, rows, start),
            }
        }
    }

    /// The gap bounds under one scheme, each as a function of the lane. The steps of the result
    /// must have been followed.
    pub fn bounds(&self, promises: Promises) -> impl Iterator<Item = impl Fn(usize) -> Bound> {
        let walk_of = |rule| self.walks.iter().find(|walk| Some(walk.rule) == rule);
        let [structural, martingale] = Rule::of(promises, self.delta).map(walk_of);
        let walks = [(structural, false), (martingale, true)].into_iter();
        walks.filter_map(|(walk, is_martingale)| {
            let Walk { rule, walk } = walk?;
            Some(move |lane| match rule.recurrence {
                Recurrence::Martingale(it) if is_martingale => it.bound(walk.root(lane)),
                _ => structural_bound(walk.root(lane)),
            })
        })
    }
}

/// Whether binary64 holds every multiple of half the least gap, up to well past the largest value.
/// The recurrences then need no slack, and a sum that just reaches the largest value has a bound.
fn is_exact_in_binary64(formats: &[Format], leaves: Leaves) -> bool {
    let is_narrow = |format: &Format| format.emax() - format.quantum_exponent() <= 45;
    leaves == Leaves::Representable && matches!(formats, [format] if is_narrow(format))
}

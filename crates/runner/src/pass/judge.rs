//! Turns a finished sum into a cell: each trial's error beside every bound that covers it.

use sumbench_bounds::{Bound, Status, TreeSum, tree_bounds};
use sumbench_core::engine::{Events, PluginError};
use sumbench_core::{Accuracy, Format, Shape};
use sumbench_record::{Cell, CellKey, Conditions, Trial, Void};

use super::sum::Sum;
use crate::a_priori::hypotheses;
use crate::plan::Job;
use crate::watch::{Heights, InputSummary, NodeNorms};

/// `formats` starts with the working one, and `inputs` has an entry for each of the job's trials.
pub(super) fn cell(
    job: &Job,
    key: CellKey,
    formats: &[Format],
    sum: &Sum,
    tree: Option<(Heights, &NodeNorms)>,
    inputs: &[InputSummary],
) -> Result<Cell, PluginError> {
    let (promises, data_model) = (sum.scheme.promises(), job.data.model(&formats[0]));
    let known = hypotheses(key.n, &formats[0], promises, job.suite.delta, data_model);
    let layers = tree.map(|(shape, _)| shape.layers(formats)).unwrap_or_default();

    let bounds = |trial: &Trial, inputs: &InputSummary| -> Result<Vec<Bound>, PluginError> {
        if promises.accuracy == Accuracy::MovesExact {
            return Ok(Vec::new());
        }
        let Some(node_norm) = trial.node_norm else {
            let mut facts = inputs.facts;
            facts.v = known.v();
            let own = sum.strategy.worst_case(&facts)?;
            return Ok(own
                .map(|value| Bound::worst_case(value * inputs.unit))
                .into_iter()
                .collect());
        };
        let tree = TreeSum {
            layers: &layers,
            recursive: sum.strategy.shape() == Shape::Recursive,
            magnitude: inputs.facts.magnitude,
            magnitude_unit: inputs.unit,
            node_norm,
            has_product: trial.product.is_some(),
        };
        Ok(tree_bounds(&known, &tree))
    };

    let mut trials = Vec::with_capacity(inputs.len());
    for (lane, (index, inputs)) in job.trials.clone().zip(inputs).enumerate() {
        let node_norm = tree.map(|(_, norms)| one_nan(norms.norm(lane)));
        let mut trial = Trial { index, node_norm, ..observe(sum, lane, key.n, inputs) };
        trial.bounds = bounds(&trial, inputs)?;
        if trial.void.is_some() {
            trial.bounds.iter_mut().for_each(|bound| bound.status = Status::Void);
        }
        trials.push(trial);
    }
    let conditions = Conditions {
        seed: job.suite.seed,
        delta: known.delta,
        data_id: job.data.id().to_owned(),
        u: known.u,
        v: known.v(),
        data_model,
    };
    Ok(Cell { key, conditions, trials })
}

/// What happened in one lane, bounds aside.
fn observe(sum: &Sum, lane: usize, n: u64, inputs: &InputSummary) -> Trial {
    let (computed, events) = (one_nan(sum.computed[lane]), sum.machine.events()[lane]);
    let overflowed_at = Some(events.overflowed_at).filter(|&position| position > 0);
    Trial {
        computed,
        exact: inputs.sum,
        error: inputs.exact.error_of(computed),
        magnitude: one_nan(inputs.facts.magnitude * inputs.unit),
        product: sum.product.as_ref().map(|product| one_nan(product.value(lane))),
        stagnated_at: sum.stagnation.position(lane, n).filter(|_| computed.is_finite()),
        overflowed_at: overflowed_at.into_iter().chain(inputs.misfits.first_too_large).min(),
        void: inputs.misfits.void.or(void_reason(events)),
        ..Trial::default()
    }
}

fn void_reason(events: Events) -> Option<Void> {
    let gravest_first = [
        (Events::OVERFLOW, Void::Overflow),
        (Events::SATURATION, Void::Saturation),
        (Events::UNDERFLOW, Void::Underflow),
    ];
    gravest_first.into_iter().find(|(flag, _)| events.flags & flag != 0).map(|(_, reason)| reason)
}

/// The sign and payload of a NaN differ between CPUs, and stored bits must not.
fn one_nan(x: f64) -> f64 {
    if x.is_nan() { f64::NAN } else { x }
}

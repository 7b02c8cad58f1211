//! A strategy's own bound holds under schemes that try to break it.

use sumbench_core::engine::{Events, MAX_LANES};
use sumbench_core::{Accuracy, ExactSum, Facts, Format, Shape};
use sumbench_host::Strategy;

use super::{format_lists, setup};
use crate::model::Model;
use crate::sums::Trial;
use crate::{Outcome, refuted};

/// Sizes, each with its number of rows. Bounds are tightest on a few inputs.
const SIZES: [(usize, u64); 9] =
    [(1, 2), (2, 40), (3, 100), (4, 100), (5, 50), (8, 30), (20, 10), (200, 4), (3000, 2)];

pub fn holds(strategy: &Strategy) -> Outcome {
    if strategy.shape() != Shape::Other {
        return Ok("a tree needs none of its own".to_owned());
    }
    let (lists, mut count, mut closest) = (format_lists(strategy)?, 0, 0f64);
    let rows = SIZES.into_iter().flat_map(|(n, rows)| (0..rows).map(move |row| (n, row)));
    for ((n, row), formats) in rows.flat_map(|row| lists.iter().map(move |list| (row, list))) {
        let (strategy, format) = (&strategy.for_size(n as u64), &formats[0]);
        let seeds = (row * MAX_LANES as u64..).take(MAX_LANES);
        let trials: Vec<_> = seeds.map(|s| Trial::random(format, n, row % 2 == 1, s)).collect();
        let exact: Vec<_> = trials.iter().map(|trial| facts(format, &trial.values)).collect();
        for (rounding, model) in &Model::ALL {
            let sums = setup(strategy, model, formats).run(&trials)?;
            for ((trial, sum), (exact, facts)) in trials.iter().zip(sums).zip(&exact) {
                let mut facts = *facts;
                facts.v *= if model.promises.accuracy == Accuracy::Nearest { 1.0 } else { 2.0 };
                let is_covered = sum.events == Events::default();
                let Some(bound) = strategy.worst_case(&facts)?.filter(|_| is_covered) else {
                    continue;
                };
                let error = exact.error_of(sum.value).abs();
                if error > bound || error.is_nan() || bound.is_nan() {
                    return refuted(format!(
                        "in {format}, rounding {rounding}, {trial} was {sum}: the error is \
                         {error:?}, and its bound {bound:?}"
                    ));
                }
                (count, closest) = (count + 1, closest.max(error / bound));
            }
        }
    }
    Ok(match count {
        0 => "it has none".to_owned(),
        _ => format!("it held on {count} sums, whose errors reached {:.0}% of it", 100.0 * closest),
    })
}

/// The exact sum, and the facts under a nearest scheme.
fn facts(format: &Format, values: &[f64]) -> (ExactSum, Facts) {
    let (mut exact, mut facts) = (ExactSum::default(), Facts::default());
    (facts.n, facts.u, facts.v) =
        (values.len() as u64, format.unit_roundoff(), format.unit_roundoff());
    for (index, &x) in values.iter().enumerate() {
        if index >= 2 {
            facts.partial_magnitude += facts.sum.abs();
        }
        if index >= 1 {
            facts.tail_magnitude += x.abs();
        }
        exact.add(x);
        facts.magnitude += x.abs();
        facts.sum = exact.value();
    }
    (exact, facts)
}

//! Summaries of stored columns, against numbers worked out by hand.

use sumbench_bounds::{Bound, BoundId, Outcome, Status};
use sumbench_record::{Cell, CellKey, Conditions, Results, Trial, Verdict, VerdictBuilder, Void};
use sumbench_store::{Plan, Store};

use super::{Quartiles, RunSummary, Sum, closeness, mean_interval};

/// Every trial has the exact sum -2, a magnitude of 10 and a worst case of 5.
fn cell(n: u64, errors: impl IntoIterator<Item = f64>) -> Cell {
    let [suite, data, format, rounding, strategy, data_id] = ["a"; 6].map(str::to_owned);
    let trial = |(index, error)| Trial {
        index,
        computed: error - 2.0,
        exact: -2.0,
        error,
        magnitude: 10.0,
        bounds: vec![Bound { id: BoundId::WorstCase, value: 5.0, status: Status::Proved }],
        ..Trial::default()
    };
    Cell {
        key: CellKey { suite, data, format, rounding, strategy, n },
        conditions: Conditions { seed: 1, delta: 0.25, data_id, u: 0.5, v: 0.5, data_model: None },
        trials: (0..).zip(errors).map(trial).collect(),
    }
}

fn summarised(cells: &[Cell]) -> RunSummary {
    let dir = tempfile::tempdir().unwrap();
    let mut writer = Store::at(dir.path()).begin(Plan::default()).unwrap();
    writer.add(Results { cells: cells.to_vec(), failures: Vec::new() }).unwrap();
    let summarised = RunSummary::read(&writer.commit().unwrap().0).unwrap();
    assert_eq!(summarised.verdict, Verdict::of(cells));
    let mut by_trial = VerdictBuilder::default();
    cells.iter().for_each(|cell| by_trial.add(cell));
    assert_eq!(closeness(&summarised.cells), by_trial.closeness());
    summarised
}

#[test]
fn each_number_of_a_summary() {
    let mut cell = cell(1, [1.0, -3.0, 7.0, 3.0]);
    for (trial, product) in cell.trials.iter_mut().zip([0.5, 1.0, 3.0, 1.25]) {
        (trial.product, trial.node_norm) = (Some(product), Some(2.0));
        trial.bounds.push(Bound {
            id: BoundId::Lemma32,
            value: product,
            status: Status::Heuristic,
        });
    }
    (cell.trials[0].stagnated_at, cell.trials[3].stagnated_at) = (Some(4), Some(7));
    let summarised = summarised(&[cell]);
    let summary = &summarised.cells[0];
    assert_eq!(summary.error, Quartiles { min: 1.0, q25: 2.5, median: 3.0, q75: 4.0, max: 7.0 });
    assert_eq!((summary.relative.median, summary.product.unwrap().median), (1.5, 1.125));
    // The deviations are -1, -5, 5 and 1.
    assert_eq!(summary.mean_error, 2.0);
    assert!((summary.standard_error.unwrap() - f64::sqrt(52.0 / 3.0 / 4.0)).abs() < 1e-14);
    assert_eq!((summary.largest_exact, summary.largest_computed), (2.0, 5.0));
    assert_eq!((summary.stagnation, summary.overflow), (Some((2, 5.5)), None));
    let tails = &summary.tails;
    assert_eq!([tails.error, tails.error_per_norm, tails.departure], [3.0, 1.5, 0.5].map(Some));

    let [worst, lemma] = &summary.bounds[..] else { panic!("two bounds were given") };
    assert_eq!((worst.value, worst.ratio, worst.outcome), (5.0, Some(1.4), Outcome::Fault));
    assert_eq!((lemma.value, lemma.ratio), (1.125, Some(2.0 / 3.0)));
    assert_eq!((lemma.tally.exceeded, lemma.tally.uninformative, lemma.informative), (0, 2, true));
    let sums = summarised.sums(summary).unwrap();
    assert_eq!(
        (sums.len(), sums[2]),
        (4, Sum { index: 2, computed: 5.0, exact: -2.0, error: 7.0, operand_error: None })
    );
}

#[test]
fn void_trials_count_among_the_errors_and_exceed_nothing() {
    let mut cell = cell(1, [f64::NAN, 1.0, 9.0]);
    for (at, reason) in [(0, Void::Underflow), (2, Void::Overflow)] {
        cell.trials[at].void = Some(reason);
        cell.trials[at].bounds[0] =
            Bound { value: 0.5, status: Status::Void, ..cell.trials[at].bounds[0] };
    }
    let summary = &summarised(&[cell]).cells[0];
    assert_eq!((summary.error.median, summary.error.max), (9.0, f64::INFINITY));
    assert!(summary.mean_error.is_nan() && summary.standard_error.unwrap().is_nan());
    assert_eq!((summary.void, &*summary.void_reasons), (2, &[Void::Overflow, Void::Underflow][..]));
    let bound = &summary.bounds[0];
    assert_eq!((bound.value, bound.ratio, bound.tally.exceeded), (5.0, Some(0.2), 0));
}

#[test]
fn a_gap_bound_still_covers_a_trial_that_underflowed() {
    let mut cell = cell(1, [3.0]);
    let trial = &mut cell.trials[0];
    trial.void = Some(Void::Underflow);
    trial.bounds[0].status = Status::Void;
    trial.bounds.push(Bound { id: BoundId::GapStructural, value: 4.0, status: Status::Proved });
    let summarised = summarised(&[cell]);
    let best = summarised.cells[0].best_bound().unwrap();
    assert_eq!((best.ratio, best.informative, best.void), (Some(0.75), true, 0));
}

#[test]
fn trials_that_all_round_down_are_no_proof_of_bias() {
    // Under stochastic rounding, 1 + 2^-13 becomes 1 in bf16 in 63 trials of 64 on average.
    let is_biased = |error: f64| {
        let mut cell = cell(1, [error; 50]);
        cell.conditions.u = 2f64.powi(-8);
        cell.trials.iter_mut().for_each(|trial| trial.computed = 1.0);
        !mean_interval(&summarised(&[cell]).cells[0]).unwrap().contains(0.0)
    };
    assert!(!is_biased(-2f64.powi(-13)));
    assert!(is_biased(-2f64.powi(-8)));
}

#[test]
fn the_standard_error_survives_the_ends_of_the_range() {
    for scale in [5e-324, 2f64.powi(-700), 2f64.powi(1022)] {
        let summary = &summarised(&[cell(1, [scale, 3.0 * scale])]).cells[0];
        assert_eq!((summary.mean_error, summary.standard_error), (2.0 * scale, Some(scale)));
    }
    assert_eq!(summarised(&[cell(1, [1.0])]).cells[0].standard_error, None);
}

#[test]
fn cells_keep_their_own_trials_across_parts_and_row_groups() {
    let lengths = [1, 3, 65_531, 5, 70_001, 1];
    let ramp =
        |(n, length): (u64, u32)| cell(n, (0..length).rev().map(|k| f64::from(k) + n as f64));
    let summarised = summarised(&Vec::from_iter((0..).zip(lengths).map(ramp)));
    assert_eq!(summarised.cells.len(), lengths.len());
    for (summary, length) in summarised.cells.iter().zip(lengths) {
        let least = summary.n();
        let span = f64::from(length - 1);
        let Quartiles { min, median, max, .. } = summary.error;
        assert_eq!([min, median, max], [least, least + span / 2.0, least + span]);
    }
}

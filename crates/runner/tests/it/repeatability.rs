//! A trial depends on its seed, data, format, scheme, strategy, size and index, and nothing else.

use std::slice;

use sumbench_core::engine::SimdLevel;
use sumbench_record::{CellKey, Results, Trial};
use sumbench_runner::{Data, Rounder, Schedule, Shard, Suite};

use crate::support::*;

fn suite() -> Suite {
    parse(
        r#"name = "all"
        trials = 70
        product = true
        tight = true
        formats = ["bf16", "e4m3", "fp64"]
        roundings = ["nearest-even", "stochastic", "stochastic-c:bits=3"]
        strategies = ["recursive", "pairwise", "kahan", "numpy", "neumaier", "fabsum:size=7,accumulator=fp64"]
        data = ["uniform:low=-1,high=9", "lognormal", "ill-conditioned", "dot:x=(normal)"]
        sizes = [1, 2, 37, 333]"#,
    )
    .unwrap()
}

fn schedule(suite: &Suite, shard: Shard) -> Schedule<'_> {
    Schedule::new(slice::from_ref(suite), shard, |_, _| false)
}

#[test]
fn no_record_depends_on_how_the_work_is_done() {
    let on_threads = |threads, work: &(dyn Fn() -> Results + Sync)| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
    };
    let whole = records(&on_threads(1, &|| suite().run()));
    assert_eq!(whole.len(), 70 * 3 * 3 * 6 * 4 * 4);
    let assert_within = |results: Results, count: usize, change: &str| {
        let part = records(&results);
        assert_eq!(part.len(), count, "{change}");
        part.iter().for_each(|(key, record)| assert_eq!(record, &whole[key], "{change}: {key:?}"));
    };

    assert_within(on_threads(3, &|| suite().run()), whole.len(), "threads");
    for trials in [1, 5, 64] {
        let mut fewer = suite();
        fewer.trials = trials;
        for simd in SimdLevel::available() {
            let results =
                on_threads(1, &|| schedule(&fewer, Shard::WHOLE).with_simd(simd).results(|_| {}));
            assert_within(results, whole.len() / 70 * trials as usize, "trials and SIMD level");
        }
    }

    let all = suite();
    let shards: Vec<Schedule> =
        (1..=4).map(|k| schedule(&all, format!("{k}/4").parse().unwrap())).collect();
    assert!(
        shards.iter().all(|shard| shard.work().abs_diff(shards[0].work()) * 100 < shard.work())
    );
    assert_within(
        Results::join(shards.iter().map(|shard| shard.results(|_| {}))),
        whole.len(),
        "shards",
    );

    for strategy in &all.strategies {
        let mut alone = suite();
        (alone.formats, alone.roundings) = (vec![all.formats[0]], vec![all.roundings[1].clone()]);
        alone.strategies = vec![strategy.clone()];
        alone.data.iter_mut().for_each(|(_, sizes)| *sizes = vec![333]);
        assert_within(alone.run(), 70 * 4, "the rest of the suite");
    }
}

/// A single trial is cut into other blocks than a row of trials, and has loops of its own for
/// chains, subtrees, magnitudes and totals that stand still.
#[test]
fn a_long_trial_alone_has_the_records_that_it_has_in_a_row() {
    let mut suite = parse(
        r#"name = "long"
        trials = 1
        formats = ["bf16", "e4m3", "e5m2:subnormals=off", "fp32", "fp64"]
        roundings = ["nearest-even", "stochastic", "toward-negative", "rom", "error-feedback"]
        strategies = ["recursive", "pairwise", "kahan", "blocked"]
        data = ["uniform:low=0", "normal:sd=0.001", "lognormal:sigma=200", "dot:fused=true"]
        sizes = [1024, 3001]"#,
    )
    .unwrap();
    for product in [false, true] {
        suite.product = product;
        suite.trials = 8;
        let in_a_row = records(&suite.run());
        suite.trials = 1;
        let alone = records(&suite.run());
        assert_eq!(alone.len(), 5 * 5 * 4 * 4 * 2);
        alone.iter().for_each(|(key, record)| assert_eq!(record, &in_a_row[key], "{key:?}"));
    }
}

#[test]
fn magnitudes_that_overflow_late_are_scaled_from_the_first_input_on() {
    let mut values = vec![1.5; 3000];
    values.extend([f64::MAX / 2.0, -f64::MAX / 2.0, f64::MAX / 2.0, 3.0]);
    for strategy in ["recursive", "kahan"] {
        let trial = sum("fp64", "nearest-even", strategy, &values);
        let bound = trial.bounds[0].value;
        assert!(trial.magnitude.is_infinite() && trial.error.abs() <= bound && bound < 1e297);
    }
}

#[test]
fn finished_trials_are_not_run_again() {
    let suites = [suite()];
    let is_done = |key: &CellKey, trial: u64| trial != 66 || key.strategy != "kahan";
    let rest = Schedule::new(&suites, Shard::WHOLE, is_done).results(|_| {});
    assert_eq!(records(&rest).len(), 3 * 3 * 4 * 4);
    assert!(records(&rest).keys().all(|(key, trial)| !is_done(key, *trial)));
}

#[test]
fn seeds_streams_and_trials_differ() {
    let computed = |seed, stream| {
        let mut suite = suite_of("fp32", "stochastic", "recursive", &[0.1; 5000]);
        (suite.seed, suite.stream, suite.trials) = (seed, stream, 8);
        suite.run().cells[0].trials.iter().map(|trial| trial.computed).collect::<Vec<_>>()
    };
    let base = computed(1, 0);
    assert!(base != computed(2, 0) && base != computed(1, 1) && base[..4] != base[4..]);
}

#[test]
fn sizes_may_come_in_any_order_and_one_too_many_is_a_failure() {
    let mut suite = suite_of("fp32", "nearest-even", "recursive", &[1.0; 1000]);
    suite.data[0].1 = vec![1000, 10, 1001, 10];
    let results = suite.run();
    let sums: Vec<_> =
        results.cells.iter().map(|c| (c.key.n, c.trials.len(), c.trials[0].computed)).collect();
    assert_eq!(sums, [(10, 1, 10.0), (1000, 1, 1000.0)]);
    assert!(
        matches!(&*results.failures, [only] if only.message.contains("too few for the size 1001"))
    );
}

#[test]
fn rows_side_by_side_are_each_the_sum_of_its_own_stream() {
    let values: Vec<f64> = (0..30 * 9).map(|k| f64::from(k).sin()).collect();
    let mut suite = suite_of("bf16", "stochastic", "pairwise", &[]);
    suite.trials = 3;
    suite.data = vec![(Data::rows("rows", values.clone(), 30).unwrap(), vec![9])];
    let together = suite.run().cells.remove(0).trials;
    assert_eq!((together.len(), suite.records()), (90, 90));
    for (row, (values, together)) in (0..).zip(values.chunks(9).zip(together.chunks(3))) {
        (suite.stream, suite.data[0].0) = (row, Data::values("row", values.to_vec(), false));
        for (alone, beside) in suite.run().cells[0].trials.iter().zip(together) {
            assert_eq!(*alone, Trial { index: beside.index - 3 * row, ..beside.clone() });
        }
    }
}

#[test]
fn rounding_a_slice_is_rounding_one_number_after_another() {
    let mut awkward = Awkward::new(9);
    let values: Vec<f64> =
        (0..3000).map(|_| awkward.number(9, 22)).chain([f64::NAN, -0.0]).collect();
    for name in ["stochastic", "toward-negative"] {
        let rounder = || Rounder::new(format("e4m3"), scheme(name), 5);
        let mut all = values.clone();
        let mut in_turn = rounder();
        rounder().round_all(&mut all).unwrap();
        assert!(
            values.iter().zip(all).all(|(&x, rounded)| same(in_turn.round(x).unwrap(), rounded))
        );
    }
}

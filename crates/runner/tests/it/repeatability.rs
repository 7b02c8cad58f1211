//! A trial depends on its seed, data, format, scheme, strategy, size and index, and nothing else.

use std::collections::BTreeMap;
use std::slice;

use sumbench_core::engine::SimdLevel;
use sumbench_record::{CellKey, Results};
use sumbench_runner::{Plan, Shard, Suite};

use crate::support::*;

fn suite() -> Suite {
    parse(
        r#"name = "all"
        trials = 70
        product = true
        formats = ["bf16", "e4m3", "fp64"]
        roundings = ["nearest-even", "stochastic", "stochastic-c:bits=3"]
        strategies = ["recursive", "pairwise", "kahan", "neumaier", "fabsum:size=7,accumulator=fp64"]
        data = ["uniform:low=-1,high=9", "lognormal", "ill-conditioned"]
        sizes = [1, 2, 37, 333]"#,
    )
    .unwrap()
}

/// As text, so that NaN equals itself and -0 differs from 0.
fn records(results: &Results) -> BTreeMap<(CellKey, u64), String> {
    assert_eq!(results.failures, []);
    let cells = results.cells.iter();
    cells
        .flat_map(|c| c.trials.iter().map(|t| ((c.key.clone(), t.index), format!("{t:?}"))))
        .collect()
}

fn plan(suite: &Suite, shard: Shard) -> Plan<'_> {
    Plan::new(slice::from_ref(suite), shard, |_, _| false)
}

#[test]
fn no_record_depends_on_how_the_work_is_done() {
    let on_threads = |threads, work: &(dyn Fn() -> Results + Sync)| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
    };
    let whole = records(&on_threads(1, &|| suite().run()));
    assert_eq!(whole.len(), 70 * 3 * 3 * 5 * 3 * 4);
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
                on_threads(1, &|| plan(&fewer, Shard::WHOLE).with_simd(simd).results(|_| {}));
            assert_within(results, whole.len() / 70 * trials as usize, "trials and SIMD level");
        }
    }

    let all = suite();
    let shards: Vec<Plan> =
        (1..=4).map(|k| plan(&all, format!("{k}/4").parse().unwrap())).collect();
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
        assert_within(alone.run(), 70 * 3, "the rest of the suite");
    }
}

#[test]
fn finished_trials_are_not_run_again() {
    let suites = [suite()];
    let is_done = |key: &CellKey, trial: u64| trial != 66 || key.strategy != "kahan";
    let rest = Plan::new(&suites, Shard::WHOLE, is_done).results(|_| {});
    assert_eq!(records(&rest).len(), 3 * 3 * 3 * 4);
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

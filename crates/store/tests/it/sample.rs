//! Made-up runs that use every field.

use std::ops::Range;

use sumbench_bounds::hallman::DataModel;
use sumbench_bounds::{Bound, BoundId, Status};
use sumbench_record::{Cell, CellKey, Conditions, Failure, Results, Trial, Void};
use sumbench_store::{Plan, PluginInfo, Run, Store, SuiteInfo};

const AWKWARD: [f64; 9] =
    [0.0, -0.0, 5e-324, 0.1, f64::MAX, f64::INFINITY, f64::NEG_INFINITY, f64::NAN, -f64::NAN];

pub fn plan() -> Plan {
    let suite = SuiteInfo { name: "sample".into(), seed: u64::MAX, ..SuiteInfo::default() };
    let plugin = PluginInfo { name: "kahan".into(), sha256: "01".into(), ..PluginInfo::default() };
    Plan { suites: vec![suite], plugins: vec![plugin], ..Plan::default() }
}

pub fn key(n: u64) -> CellKey {
    CellKey {
        suite: "sample".into(),
        data: "=gewichte, \"ü\".csv".into(),
        format: "fp16".into(),
        rounding: "stochastic".into(),
        strategy: "kahan".into(),
        n,
    }
}

/// Some trials of two cells, and the same trials of a third that failed.
pub fn job(trials: Range<u64>) -> Results {
    let cell = |n, data_model| Cell {
        key: key(n),
        conditions: Conditions {
            seed: u64::MAX,
            delta: 0.05,
            data_id: "sha256:00".into(),
            u: 0.5,
            v: 1.0,
            data_model,
        },
        trials: trials.clone().map(trial).collect(),
    };
    Results {
        cells: vec![cell(10, None), cell(1 << 60, Some(DataModel { mean: -0.0, spread: 2.0 }))],
        failures: vec![Failure { key: key(7), trials, message: "kahan: panicked".into() }],
    }
}

fn trial(index: u64) -> Trial {
    let awkward = |offset| AWKWARD[(index as usize + offset) % AWKWARD.len()];
    let status = [Status::Proved, Status::Heuristic, Status::Void][index as usize % 3];
    // Named, not `BoundId::ALL`, since the stored fixture must equal this for good.
    let ids = [BoundId::WorstCase, BoundId::Hallman41, BoundId::Lemma32, BoundId::TreeVariance];
    let bound = |&id| Bound { id, value: index as f64 / 3.0, status };
    Trial {
        index,
        computed: awkward(0),
        exact: awkward(1),
        error: awkward(2),
        magnitude: awkward(3),
        node_norm: index.is_multiple_of(2).then(|| awkward(4)),
        product: (!index.is_multiple_of(5)).then(|| awkward(5)),
        stagnated_at: index.is_multiple_of(3).then(|| u64::MAX - index),
        overflowed_at: index.is_multiple_of(4).then_some(index),
        void: [None, Some(Void::Overflow), Some(Void::Underflow)][index as usize % 3],
        bounds: ids.iter().take(index as usize % 5).map(bound).collect(),
    }
}

pub fn add_run(store: &Store, plan: Plan, results: Results) -> Run {
    let mut writer = store.begin(plan).unwrap();
    writer.add(results).unwrap();
    writer.finish().unwrap().0
}

/// Equal for two trials that have the same bits. It is far quicker than [`assert_same_bits`].
pub fn trial_bits(t: &Trial) -> impl PartialEq + use<> {
    let floats = [t.computed, t.exact, t.error, t.magnitude].map(f64::to_bits);
    let optional = [t.node_norm, t.product].map(|number| number.map(f64::to_bits));
    (t.index, floats, optional, t.stagnated_at, t.overflowed_at, t.void, t.bounds.clone())
}

/// `==` would confuse the zeros and never hold for NaN.
#[track_caller]
pub fn assert_same_bits(left: &Results, right: &Results) {
    let bits = |results: &Results| -> Vec<u64> {
        let trials = results.cells.iter().flat_map(|cell| &cell.trials);
        trials.flat_map(|t| [t.computed, t.exact, t.error, t.magnitude]).map(f64::to_bits).collect()
    };
    assert!(format!("{left:?}") == format!("{right:?}"), "the results differ");
    assert!(bits(left) == bits(right), "a NaN's bits differ");
}

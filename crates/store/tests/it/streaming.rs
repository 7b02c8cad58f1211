//! Runs too long to sort in memory, and reading a part at a time.

use sumbench_record::{Cell, Results, Trial, Verdict};
use sumbench_store::export::{self, Form};
use sumbench_store::{SizeSummary, Store};

use crate::sample::{add_run, assert_same_bits, job, plan, trial_bits};

/// Two cells of these fill four row groups, and overflow the buffers of the sort.
const TRIALS: u64 = 125_000;

#[test]
fn jumbled_and_repeated_deliveries_come_out_once_and_in_order() {
    let dir = tempfile::tempdir().unwrap();
    let mut writer = Store::at(dir.path()).begin(plan()).unwrap();
    // Each delivery overlaps another, and 7 generates the residues of 25.
    for start in (0..25).map(|step| step * 7 % 25 * 5000) {
        writer.add(job(start..TRIALS.min(start + 6000))).unwrap();
    }
    let (run, verdict) = writer.commit().unwrap();
    let expected = job(0..TRIALS);
    assert_eq!(run.manifest().records, 2 * TRIALS);
    assert_eq!(run.manifest().failures, expected.failures);
    assert!(!verdict.faults.is_empty());
    assert_eq!(verdict, Verdict::of(&expected.cells));
    assert_eq!(run.verdict().unwrap(), verdict);
    assert_eq!(
        run.sweeps().unwrap()[0].sizes,
        Vec::from_iter(expected.cells.iter().map(SizeSummary::of))
    );

    let mut reader = run.reader().unwrap();
    let stored = reader.cells().unwrap();
    assert_eq!(stored.len(), 2);
    for (stored, cell) in stored.iter().zip(&expected.cells).rev() {
        assert_eq!((&stored.key, stored.trials()), (&cell.key, TRIALS));
        let read = reader.trials(stored).map(|trial| trial_bits(&trial.unwrap()));
        assert!(read.eq(cell.trials.iter().map(trial_bits)));
    }
    let across_groups = reader.column("trial", 65_530..131_080).unwrap().unwrap();
    let indices = across_groups.u64().unwrap().iter().flatten();
    assert!(indices.eq((65_530..TRIALS).chain(0..131_080 - TRIALS)));
    assert!(reader.column("bound_of_tomorrow", 0..1).unwrap().is_none());
    assert!(reader.column("trial", 0..2 * TRIALS + 1).is_err());
}

#[test]
fn a_cell_may_lack_any_of_its_trials() {
    let dir = tempfile::tempdir().unwrap();
    let holes = || Results::join([job(90..95), job(3..4), job(10..20)]);
    let run = add_run(&Store::at(dir.path()), plan(), holes());
    assert_same_bits(&run.records().unwrap().results, &holes());
}

#[test]
fn a_trial_that_failed_once_is_not_listed_if_it_has_a_record() {
    let dir = tempfile::tempdir().unwrap();
    let mut writer = Store::at(dir.path()).begin(plan()).unwrap();
    let failure = |trials, message: &str| {
        let mut failure = job(trials).failures.remove(0);
        (failure.key.n, failure.message) = (10, message.into());
        failure
    };
    let failures = vec![failure(0..8, "a"), failure(6..9, "b")];
    writer.add(Results { failures, ..job(2..4) }).unwrap();
    let (run, _) = writer.commit().unwrap();
    assert_eq!(
        run.manifest().failures,
        [failure(0..2, "a"), failure(4..8, "a"), failure(8..9, "b")]
    );
}

#[test]
fn of_a_cell_that_suites_share_the_longest_is_summarised() {
    let dir = tempfile::tempdir().unwrap();
    let cell = |suite: &str, n, trials| {
        let mut cell: Cell = job(0..trials).cells.remove(0);
        (cell.key.suite, cell.key.n) = (suite.into(), n);
        cell
    };
    let cells = vec![cell("a", 9, 2), cell("b", 5, 1), cell("b", 9, 3), cell("c", 9, 3)];
    let results = Results { cells: cells.clone(), failures: Vec::new() };
    let sweeps = add_run(&Store::at(dir.path()), plan(), results).sweeps().unwrap();
    assert_eq!((sweeps.len(), sweeps[0].suite.as_str()), (1, "b"));
    assert_eq!(sweeps[0].sizes, [&cells[1], &cells[2]].map(SizeSummary::of));
}

#[test]
fn an_export_has_each_record_once_under_one_header() {
    let dir = tempfile::tempdir().unwrap();
    let results = job(0..9000);
    let run = add_run(&Store::at(dir.path()), plan(), results.clone());
    let mut csv = Vec::new();
    export::write_run(&run, Form::Csv, &mut csv).unwrap();
    let mut csv = csv::Reader::from_reader(&*csv);
    let column = csv.headers().unwrap().iter().position(|name| name == "bound_worst_case").unwrap();
    let read = csv.records().map(|record| record.unwrap()[column].parse().ok());
    let first_bound = |trial: &Trial| trial.bounds.first().map(|bound| bound.value);
    assert!(read.eq(results.cells.iter().flat_map(|cell| &cell.trials).map(first_bound)));
}

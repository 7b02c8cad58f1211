//! Interrupted and simultaneous writers.

use std::fs;
use std::path::PathBuf;

use sumbench_store::{Plan, RunId, ShardInfo, Store, StoreError};

use crate::sample::{add_run, assert_same_bits, job, key, plan};

/// Leaves two jobs behind, and returns their journal.
fn interrupt(store: &Store) -> PathBuf {
    let mut writer = store.begin(plan()).unwrap();
    writer.add(job(0..2)).unwrap();
    writer.add(job(5..6)).unwrap();
    writer.workspace().join("journal")
}

#[test]
fn an_interrupted_run_is_invisible_and_resumes() {
    let dir = tempfile::tempdir().unwrap();
    let store = Store::at(dir.path());
    interrupt(&store);
    assert!(matches!(store.latest(), Err(StoreError::NoRun { .. })));

    let mut writer = store.begin(plan()).unwrap();
    let done = writer.done();
    for key in [key(10), key(7)] {
        assert_eq!((0..8).filter(|&t| done.contains(&key, t)).collect::<Vec<_>>(), [0, 1, 5]);
    }
    assert!(!done.contains(&key(11), 0));
    writer.add(job(2..5)).unwrap();
    writer.finish().unwrap();
    assert_same_bits(&store.latest().unwrap().records().unwrap().results, &job(0..6));
    assert!(!dir.path().join("pending").exists());
}

#[test]
fn a_workspace_lasts_as_long_as_its_run_is_unfinished() {
    let dir = tempfile::tempdir().unwrap();
    let store = Store::at(dir.path());
    assert!(store.unfinished().unwrap().is_empty());
    fs::write(interrupt(&store).with_file_name("checkpoint"), "state").unwrap();
    let plans: Vec<_> = store.unfinished().unwrap().into_iter().map(|run| run.plan).collect();
    assert_eq!(plans, [Some(plan())]);

    let writer = store.begin(plan()).unwrap();
    assert_eq!(fs::read(writer.workspace().join("checkpoint")).unwrap(), b"state");
    // As a kill in the middle of the sort leaves it.
    fs::create_dir(writer.workspace().join("sorting")).unwrap();
    fs::write(writer.workspace().join("sorting/0"), "half a record").unwrap();
    assert_eq!(writer.commit().unwrap().1.trials, 6);
    assert!(store.unfinished().unwrap().is_empty());
}

#[test]
#[cfg(unix)]
fn a_journal_that_is_damaged_under_a_live_writer_gives_no_run() {
    let dir = tempfile::tempdir().unwrap();
    let store = Store::at(dir.path());
    let journal = fs::File::options().write(true).open(interrupt(&store)).unwrap();
    let writer = store.begin(plan()).unwrap();
    journal.set_len(journal.metadata().unwrap().len() - 1).unwrap();
    assert!(matches!(writer.commit(), Err(StoreError::Damaged { .. })));
    assert_eq!(store.begin(plan()).unwrap().done().count(), 6);
}

#[test]
fn a_journal_cut_at_any_byte_keeps_its_whole_jobs() {
    let dir = tempfile::tempdir().unwrap();
    let store = Store::at(dir.path());
    let journal = interrupt(&store);
    let bytes = fs::read(&journal).unwrap();
    let mut counts = Vec::new();
    for length in 0..=bytes.len() {
        fs::write(&journal, &bytes[..length]).unwrap();
        store.begin(plan()).unwrap().add(job(9..10)).unwrap();
        counts.push(store.begin(plan()).unwrap().done().count());
    }
    counts.dedup();
    assert_eq!(counts, [3, 9, 12]);
}

#[test]
fn a_job_with_a_flipped_bit_is_run_again() {
    let dir = tempfile::tempdir().unwrap();
    let store = Store::at(dir.path());
    let journal = interrupt(&store);
    let mut bytes = fs::read(&journal).unwrap();
    let in_last_job = bytes.len() - 100;
    bytes[in_last_job] ^= 1;
    fs::write(&journal, bytes).unwrap();
    assert_eq!(store.begin(plan()).unwrap().done().count(), 6);
}

#[test]
fn only_the_same_work_resumes() {
    let dir = tempfile::tempdir().unwrap();
    let store = Store::at(dir.path());
    interrupt(&store);
    let done_after = |edit: fn(&mut Plan)| {
        let mut plan = plan();
        edit(&mut plan);
        store.begin(plan).unwrap().done().count()
    };
    assert_eq!(done_after(|plan| plan.suites[0].seed = 2), 0);
    assert_eq!(done_after(|plan| plan.suites[0].fingerprint = "edited".into()), 0);
    assert_eq!(done_after(|plan| plan.plugins[0].sha256 = "02".into()), 0);
    assert_eq!(done_after(|plan| plan.origin.program_sha256 = "02".into()), 0);
    assert_eq!(done_after(|plan| plan.shard = Some(ShardInfo { index: 1, count: 2 })), 0);
    assert_eq!(done_after(|plan| plan.suites[0].path = "moved.toml".into()), 9);
}

#[test]
fn a_live_writer_keeps_its_work_to_itself() {
    let dir = tempfile::tempdir().unwrap();
    let store = Store::at(dir.path());
    let mut first = store.begin(plan()).unwrap();
    first.add(job(0..4)).unwrap();
    let second = add_run(&store, plan(), job(4..6));
    let (first, _) = first.finish().unwrap();
    assert_same_bits(&second.records().unwrap().results, &job(4..6));
    assert_same_bits(&first.records().unwrap().results, &job(0..4));
}

#[test]
fn simultaneous_writers_each_get_a_number() {
    let dir = tempfile::tempdir().unwrap();
    let store = &Store::at(dir.path());
    std::thread::scope(|scope| {
        for trials in 1..=16 {
            scope.spawn(move || add_run(store, plan(), job(0..trials)));
        }
    });
    let runs = store.catalog().unwrap().runs;
    assert!(runs.iter().map(|run| run.id()).eq((1..=16).map(RunId)));
    let mut rows: Vec<_> = runs.iter().map(|run| run.records().unwrap().frame.height()).collect();
    rows.sort_unstable();
    assert!(rows.into_iter().eq((2..=32).step_by(2)));
}

//! Files that are damaged, or from another version.

use std::fs;

use sumbench_store::{Note, RunId, Store};

use crate::sample::{add_run, assert_same_bits, job, plan};

#[test]
fn a_damaged_file_is_named_and_the_other_runs_still_open() {
    let damages: [fn(&mut Vec<u8>); 3] =
        [Vec::clear, |bytes| bytes.truncate(bytes.len() / 2), |bytes| bytes[20] ^= 0x80];
    for name in ["records.parquet", "series.json", "manifest.json"] {
        for damage in damages {
            let dir = tempfile::tempdir().unwrap();
            let store = Store::at(dir.path());
            add_run(&store, plan(), job(0..5));
            let path = add_run(&store, plan(), job(0..5)).dir().join(name);
            let mut bytes = fs::read(&path).unwrap();
            damage(&mut bytes);
            fs::write(&path, bytes).unwrap();

            let read = |id| store.run(RunId(id)).and_then(|run| run.records().and(run.sweeps()));
            let message = read(2).unwrap_err().to_string();
            assert!(message.starts_with(&format!("{} is damaged", path.display())), "{message}");
            assert_eq!(read(1).unwrap().len(), 1);
            assert_eq!(store.catalog().unwrap().runs[0].id(), RunId(1));
        }
    }
}

#[test]
fn a_newer_format_is_refused_by_name() {
    let dir = tempfile::tempdir().unwrap();
    let store = Store::at(dir.path());
    add_run(&store, plan(), job(0..5));
    let manifest = add_run(&store, plan(), job(0..5)).dir().join("manifest.json");
    fs::write(&manifest, r#"{"format_version": 99, "shape": "unknown"}"#).unwrap();
    let message = store.latest().unwrap_err().to_string();
    assert!(message.starts_with(&format!("{} has format version 99", manifest.display())));
    let catalog = store.catalog().unwrap();
    assert_eq!((catalog.runs.len(), catalog.unreadable.len()), (1, 1));
}

/// The fixture is never regenerated: a new format version gets a new one beside it.
#[test]
fn a_run_stored_by_format_version_1_still_opens() {
    let store = Store::at(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/version-1"));
    let run = store.latest().unwrap();
    assert_eq!(run.manifest().format_version, 1);
    assert_eq!(run.manifest().plan.suites, plan().suites);
    assert_same_bits(&run.records().unwrap().results, &job(0..12));
    let notes: Vec<Note> = run.notes().into_iter().map(Result::unwrap).collect();
    assert!(matches!(notes[..], [Note::Timings(_), Note::Accepted(_)]));

    // Were today's digests different, every series would seem to change with the upgrade.
    let dir = tempfile::tempdir().unwrap();
    let today = add_run(&Store::at(dir.path()), plan(), job(0..12));
    assert_eq!(run.sweeps().unwrap(), today.sweeps().unwrap());
}

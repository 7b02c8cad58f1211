//! Files that are damaged, or from another version.

use std::fs;

use sumbench_store::{RunId, Store};

use crate::sample::{add_run, job, plan};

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

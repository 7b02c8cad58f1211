//! A store that version 0.1.0 wrote: a run, its two shards, and an unfinished run with seed 2.
//! The fixture is never regenerated.

use std::fs;
use std::path::Path;

use sumbench_store::Store;

use crate::support::Sandbox;

fn copy_folder(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        match entry.path().is_dir() {
            true => copy_folder(&entry.path(), &to.join(entry.file_name())),
            false => drop(fs::copy(entry.path(), to.join(entry.file_name())).unwrap()),
        }
    }
}

fn old_store() -> Sandbox {
    let sandbox = Sandbox::new();
    let fixture = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/store-0.1");
    copy_folder(Path::new(fixture), &sandbox.path(""));
    sandbox
}

#[test]
fn an_old_run_and_its_shards_give_the_records_and_the_verdict_they_gave() {
    let sandbox = old_store();
    let records = fs::read_to_string(sandbox.path("records.jsonl")).unwrap();
    for command in ["report --out store", "merge store --out store"] {
        sandbox.run(command).expect(0).says(&["held: 8 checks over 12 records", "In 5 checks"]);
        assert_eq!(sandbox.run("export --json --out store").expect(0).stdout, records);
    }
    let runs = Store::at(sandbox.path("store")).catalog().unwrap().runs;
    assert_eq!(runs[0].manifest().files["series.json"], runs[1].manifest().files["series.json"]);
}

#[test]
fn an_old_unfinished_run_is_left_alone_and_done_again() {
    let sandbox = old_store();
    let store = Store::at(sandbox.path("store"));
    let journal = store.unfinished().unwrap()[0].dir.join("journal");
    let before = fs::read(&journal).unwrap();
    for dir in ["store", "fresh"] {
        let ran = sandbox.run(&format!("run s.toml --seed 2 --out {dir}")).expect(0);
        assert!(!ran.stderr.contains("resuming"), "{}", ran.stderr);
    }
    assert_eq!(sandbox.export("store"), sandbox.export("fresh"));
    assert_eq!(fs::read(journal).unwrap(), before);
}

//! What goes in comes out.

use sumbench_record::Results;
use sumbench_store::{Acceptance, Note, RunId, Store, Timing, Timings, export};

use crate::sample::{add_run, assert_same_bits, job, plan};

#[test]
fn every_field_reads_back_to_the_bit() {
    // The last has more rows than one Parquet row group.
    for trials in [1, 200, 35_000] {
        let dir = tempfile::tempdir().unwrap();
        let store = Store::at(dir.path());
        add_run(&store, plan(), job(0..trials));
        let run = store.latest().unwrap();
        let records = run.records().unwrap();
        assert_same_bits(&records.results, &job(0..trials));
        assert_eq!(records.frame.height() as u64, 2 * trials);
        assert_eq!(run.manifest().records, 2 * trials);
        assert_eq!(run.manifest().plan, plan());
    }
}

#[test]
fn a_run_without_records_reads_back() {
    let dir = tempfile::tempdir().unwrap();
    let failed = Results { cells: vec![], ..job(0..3) };
    let run = add_run(&Store::at(dir.path()), plan(), failed.clone());
    assert_eq!(run.records().unwrap().results, failed);
}

#[test]
fn the_files_do_not_depend_on_how_the_work_was_cut() {
    let dir = tempfile::tempdir().unwrap();
    let store = Store::at(dir.path());
    let whole = add_run(&store, plan(), job(0..30));
    let mut writer = store.begin(plan()).unwrap();
    for trials in [20..30, 0..7, 7..20] {
        writer.add(job(trials)).unwrap();
    }
    let (cut, _) = writer.finish().unwrap();
    assert_eq!((whole.id(), cut.id()), (RunId(1), RunId(2)));
    assert_eq!(cut.manifest().files, whole.manifest().files);
    assert_eq!(cut.manifest().failures, whole.manifest().failures);
}

#[test]
fn notes_read_back_in_order() {
    let dir = tempfile::tempdir().unwrap();
    let run = add_run(&Store::at(dir.path()), plan(), job(0..1));
    let timing = Timing { name: "add".into(), seconds: 0.1e-9, calibration_seconds: 0.3e-9 };
    let mut notes = vec![Note::Timings(Timings::new(vec![timing]))];
    notes.extend((0..11).map(|i| Note::Accepted(Acceptance::new(&i.to_string()))));
    for note in &notes {
        run.add_note(note.clone()).unwrap();
    }
    assert_eq!(run.notes().into_iter().map(Result::unwrap).collect::<Vec<_>>(), notes);
}

#[test]
fn csv_quotes_text_and_keeps_it_from_being_a_formula() {
    let mut csv = Vec::new();
    export::write_csv(&job(7..8).cells[..1], &mut csv).unwrap();
    let csv = String::from_utf8(csv).unwrap();
    let lines: Vec<&str> = csv.lines().collect();
    assert_eq!(lines.len(), 2);
    assert!(lines[0].starts_with("suite,data,format,rounding,strategy,n,trial,seed,delta,comp"));
    let expected = "sample,\"'=gewichte, \"\"ü\"\".csv\",fp16,stochastic,kahan,10,7,\
                    18446744073709551615,0.05,nan,nan,0.0,-0.0,,0.1,,,overflow,sha256:00,0.5,1.0,,,\
                    2.3333333333333335,heuristic,,,2.3333333333333335,heuristic,";
    assert!(lines[1].starts_with(expected), "{}", lines[1]);
}

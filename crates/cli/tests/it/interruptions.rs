//! Kills, a full disk and simultaneous writers.
#![cfg(unix)]

use std::fs::{self, File};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};
use std::time::Instant;

use sumbench_deadline::{until, wait};
use sumbench_store::Store;

use crate::support::{Ran, Sandbox};

const SCHEMES: &str = "['nearest-even', 'stochastic']";

fn start(sandbox: &Sandbox, arguments: &str) -> Child {
    sandbox.command(arguments).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap()
}

/// Kills the child, and returns whether it was still running.
fn kill(mut child: Child) -> bool {
    child.kill().unwrap();
    let status = wait(&mut child);
    assert!(status.success() || status.signal() == Some(9), "{status}");
    !status.success()
}

/// Starts a run in the new store `dir`, and takes the store's lock once the run has begun. While
/// the lock is held, the run can write its files but cannot add them to the store.
fn start_and_hold_back(sandbox: &Sandbox, dir: &str) -> (Child, File) {
    let store = Store::at(sandbox.path(dir));
    for _ in 0..100 {
        let mut child = start(sandbox, &format!("run s.toml --out {dir}"));
        until("the run to begin", || {
            !store.unfinished().unwrap().is_empty() || has_ended(&mut child)
        });
        let lock = File::open(store.dir().join(".lock")).unwrap();
        until("the store's lock", || lock.try_lock().is_ok());
        if store.latest().is_err() {
            return (child, lock);
        }
        // The run finished before this thread got the lock, so try again.
        kill(child);
        fs::remove_dir_all(store.dir()).unwrap();
    }
    panic!("every run ended before the lock was taken");
}

fn has_ended(child: &mut Child) -> bool {
    child.try_wait().unwrap().is_some()
}

/// Every run in `dir` must be whole, and have the same files as the run in `reference`.
fn count_whole_runs(sandbox: &Sandbox, dir: &str) -> usize {
    let reference = Store::at(sandbox.path("reference")).latest().unwrap();
    let catalog = Store::at(sandbox.path(dir)).catalog().unwrap();
    assert!(catalog.unreadable.is_empty(), "{:?}", catalog.unreadable);
    for run in &catalog.runs {
        run.verify().unwrap();
        assert_eq!(run.manifest().files, reference.manifest().files);
    }
    catalog.runs.len()
}

#[test]
fn a_kill_at_any_moment_leaves_only_whole_runs() {
    let sandbox = Sandbox::with_suite(1280, SCHEMES, "[10, 1000]");
    // The kills are timed from the start of the work, since starting the program may take far longer.
    let begin = |out: &str| {
        let pending = sandbox.path(out).join("pending");
        let _ = fs::remove_dir_all(&pending);
        let mut child = start(&sandbox, &format!("run s.toml --out {out}"));
        until("the run to begin", || pending.exists() || has_ended(&mut child));
        child
    };
    let mut reference = begin("reference");
    let began = Instant::now();
    assert!(wait(&mut reference).success());
    let duration = began.elapsed();
    sandbox.run("run s.toml").expect(0);

    let is_unfinished = || !Store::at(sandbox.path("reports")).unfinished().unwrap().is_empty();
    for moment in (0..30).rev() {
        // A run that ended before its kill shows nothing, so the next run is killed sooner.
        for attempt in 0.. {
            assert!(attempt < 100, "no kill came while the run was unfinished");
            let child = begin("reports");
            std::thread::sleep((duration * moment / 30).mul_f64(0.8f64.powi(attempt)));
            let is_killed = kill(child);
            assert!(count_whole_runs(&sandbox, "reports") >= 1);
            if is_killed && is_unfinished() {
                break;
            }
        }
    }
    let before = count_whole_runs(&sandbox, "reports");
    sandbox.run("run s.toml").expect(0);
    assert_eq!(count_whole_runs(&sandbox, "reports"), before + 1);
}

#[test]
fn a_kill_while_the_files_are_written_leaves_only_whole_runs() {
    let sandbox = Sandbox::with_suite(640, SCHEMES, "[10, 100]");
    sandbox.run("run s.toml --out reference").expect(0);
    for file in ["records.parquet", "series.json", "manifest.json"] {
        let (mut child, lock) = start_and_hold_back(&sandbox, file);
        let workspace = Store::at(sandbox.path(file)).unfinished().unwrap().remove(0).dir;
        until(file, || workspace.join("staged").join(file).exists() || has_ended(&mut child));
        assert!(kill(child));
        drop(lock);
        assert_eq!(count_whole_runs(&sandbox, file), 0);
        sandbox
            .run(&format!("run s.toml --out {file}"))
            .expect(0)
            .says(&["resuming: 2560 records"]);
        assert_eq!(count_whole_runs(&sandbox, file), 1);
    }
}

#[test]
fn a_resumed_run_does_not_redo_finished_jobs() {
    // Ten jobs of 64 trials.
    let sandbox = Sandbox::with_suite(640, "['mine']", "[10, 1000]");
    let run = format!("run s.toml --threads 1 {}", sandbox.build_mine(32, 0));
    let run_with = |variable: &str, value: u64, dir: &str| {
        let mut command = sandbox.command(&format!("{run} --out {dir}"));
        command.env(variable, value.to_string());
        Ran::of(command, b"")
    };
    let all = run_with("COUNT_ROWS", 1, "reference").expect(0).rows();

    assert_eq!(run_with("DIE_AT", all * 75 / 100, "reports").status, None);
    sandbox.run("export --json").expect(2).says(&["holds no finished run"]);
    let resumed = run_with("COUNT_ROWS", 1, "reports").expect(0);
    let left = resumed.says(&["resuming: 896 records"]).rows();
    assert!((all * 29 / 100..=all * 31 / 100).contains(&left), "{left} of {all}");
    assert_eq!(count_whole_runs(&sandbox, "reports"), 1);
}

/// A limit on the size of files fails a write part of the way through, as a full disk does.
#[test]
fn a_full_disk_is_named_and_loses_nothing() {
    let sandbox = Sandbox::with_suite(640, SCHEMES, "[10, 100]");
    sandbox.run("run s.toml --out reference").expect(0);
    let run_limited = |blocks: u32| {
        let program = sandbox.command("");
        let mut shell = Command::new("sh");
        let script = format!("trap '' XFSZ; ulimit -f {blocks}; exec \"$0\" run s.toml");
        shell.args(["-c", &script]).arg(program.get_program()).current_dir(sandbox.path(""));
        shell.envs(program.get_envs().filter_map(|(name, value)| Some((name, value?))));
        Ran::of(shell, b"").expect(2).says(&["cannot write", "the same command resumes it"])
    };
    for blocks in [0, 1, 300] {
        run_limited(blocks).says(&["journal"]);
        assert_eq!(count_whole_runs(&sandbox, "reports"), 0);
    }
    // With a file in the way of the run, all the work is done but the run is not added.
    sandbox.write("reports/runs", "");
    sandbox.run("run s.toml").expect(2).says(&["resuming"]);
    fs::remove_file(sandbox.path("reports/runs")).unwrap();
    run_limited(50).says(&["records.parquet"]);
    assert_eq!(count_whole_runs(&sandbox, "reports"), 0);

    sandbox.run("run s.toml").expect(0).says(&["resuming: 2560 records"]);
    assert_eq!(count_whole_runs(&sandbox, "reports"), 1);
}

#[test]
fn simultaneous_writers_each_add_a_whole_run() {
    let sandbox = Sandbox::with_suite(256, SCHEMES, "[10, 1000]");
    sandbox.run("run s.toml --out reference").expect(0);
    for mut child in [(); 4].map(|()| start(&sandbox, "run s.toml")) {
        assert!(wait(&mut child).success());
    }
    assert_eq!(count_whole_runs(&sandbox, "reports"), 4);
}

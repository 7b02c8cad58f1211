//! Signals in the middle of a trial. The plugin raises them itself, at a chosen row, and counts
//! the rows that it decides: nothing here depends on how fast the machine is.
#![cfg(unix)]

use std::fs;
use std::os::unix::process::ExitStatusExt;
use std::path::PathBuf;
use std::process::Command;
use std::sync::OnceLock;

use signal_hook::consts::{SIGINT, SIGKILL, SIGTERM};
use sumbench_store::Store;

use crate::support::{Ran, Sandbox};

/// One job of four long trials, with the rows and records of an uninterrupted run.
struct LongRun {
    sandbox: Sandbox,
    flags: String,
    rows: u64,
    records: String,
}

impl LongRun {
    fn new() -> Self {
        // A job reads the clock and the stop flag at each size, which here is every 2% of its work.
        let sizes: Vec<u64> = (1..=50).map(|step| step * 2001).collect();
        let sandbox = Sandbox::with_suite(4, "['signalling']", &format!("{sizes:?}"));
        let plugin = sandbox.c_plugin("signalling", include_str!("../plugins/signalling.c"));
        let flags = format!("s.toml --threads 1 --plugin {plugin}");
        static UNINTERRUPTED: OnceLock<(u64, String)> = OnceLock::new();
        let (rows, records) = UNINTERRUPTED.get_or_init(|| {
            let rows = sandbox.run(&format!("run {flags} --out whole")).expect(0).rows();
            (rows, sandbox.export("whole"))
        });
        Self { sandbox, flags, rows: *rows, records: records.clone() }
    }

    /// Runs `command` until it dies of `signal`, after `percent` of the whole work. Returns its
    /// standard error.
    fn interrupt(&self, command: &str, signal: i32, percent: u64) -> String {
        let mut command = self.sandbox.command(&format!("{command} {}", self.flags));
        command
            .env("SIGNAL", signal.to_string())
            .env("AT", (self.rows * percent / 100).to_string());
        let output = sumbench_deadline::output(&mut command, b"");
        let said = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.signal(), Some(signal), "{said}");
        said
    }

    /// Completes the run, and gives the percentage of the whole work that this took.
    fn resume(&self, says: &[&str]) -> u64 {
        let ran = self.sandbox.run(&format!("run {}", self.flags)).expect(0).says(says);
        assert_eq!(self.sandbox.export("reports"), self.records);
        assert!(!self.sandbox.path("reports/pending").exists());
        ran.rows() * 100 / self.rows
    }

    fn checkpoint(&self) -> PathBuf {
        let unfinished = Store::at(self.sandbox.path("reports")).unfinished().unwrap();
        let files = fs::read_dir(unfinished[0].dir.join("checkpoints")).unwrap();
        let mut files: Vec<PathBuf> = files.map(|entry| entry.unwrap().path()).collect();
        assert_eq!(files.len(), 1, "{files:?}");
        files.remove(0)
    }
}

#[test]
fn a_signal_stops_at_a_checkpoint_and_the_same_command_goes_on() {
    let run = LongRun::new();
    for (command, signal) in [("run", SIGTERM), ("run", SIGINT), ("report", SIGTERM)] {
        let said = run.interrupt(command, signal, 70);
        assert!(said.contains("the same command resumes it"), "{said}");
        let left = run.resume(&["resuming"]);
        assert!((25..=30).contains(&left), "{left}%");
        fs::remove_dir_all(run.sandbox.path("reports")).unwrap();
    }
}

#[test]
fn a_run_gets_to_its_end_by_many_short_turns() {
    let run = LongRun::new();
    for _ in 0..6 {
        run.interrupt("run", SIGTERM, 10);
    }
    assert!(run.resume(&["resuming"]) <= 40);
}

#[test]
fn a_kill_loses_only_the_work_since_the_last_checkpoint() {
    let run = LongRun::new();
    for percent in (5..100).step_by(10) {
        run.interrupt("run --checkpoint-every 0", SIGKILL, percent);
        let left = run.resume(&[]);
        assert!((99..=105).contains(&(percent + left)), "{percent}% and then {left}%");
    }
}

#[test]
fn a_damaged_checkpoint_costs_only_its_work() {
    let run = LongRun::new();
    let damages: [fn(&mut Vec<u8>); 4] = [
        Vec::clear,
        |bytes| bytes.truncate(bytes.len() / 2),
        |bytes| *bytes.last_mut().unwrap() ^= 1,
        |bytes| {
            let middle = bytes.len() / 2;
            bytes[middle] ^= 1;
        },
    ];
    for damage in damages {
        run.interrupt("run", SIGTERM, 50);
        let mut bytes = fs::read(run.checkpoint()).unwrap();
        damage(&mut bytes);
        fs::write(run.checkpoint(), bytes).unwrap();
        assert_eq!(run.resume(&["warning", "checkpoint"]), 100);
    }
}

#[test]
fn a_checkpoint_serves_any_number_of_threads() {
    let mut run = LongRun::new();
    run.interrupt("run", SIGTERM, 70);
    run.flags = run.flags.replace("--threads 1", "--threads 3");
    assert!(run.resume(&["resuming"]) <= 30);
}

#[test]
fn a_stuck_run_logs_its_progress_and_ends_at_the_second_signal() {
    let run = LongRun::new();
    let mut command = run.sandbox.command(&format!("run {}", run.flags));
    command.env("HANG_AT", (run.rows / 2).to_string());
    let log = run.sandbox.path("stderr");
    let mut child = command.stderr(fs::File::create(&log).unwrap()).spawn().unwrap();
    // Waits for a whole line that was printed after the lines found so far.
    let mut lines_seen = 0;
    let mut wait_for = |start: &str| {
        let find = || {
            let text = fs::read_to_string(&log).unwrap();
            let mut lines = text.split_inclusive('\n').enumerate().skip(lines_seen);
            let found = lines.find(|(_, line)| line.starts_with(start) && line.ends_with('\n'));
            found.map(|(index, line)| (index, line.trim_end().to_owned()))
        };
        sumbench_deadline::until(start, || find().is_some());
        let (index, line) = find().unwrap();
        lines_seen = index + 1;
        line
    };
    let terminate = || {
        let mut kill = Command::new("sh");
        kill.args(["-c", &format!("kill -TERM {}", child.id())]);
        Ran::of(kill, b"").expect(0);
    };

    wait_for("hung");
    let line = wait_for("progress: ");
    let percent: f64 = line["progress: ".len()..line.find('%').unwrap()].parse().unwrap();
    assert!((45.0..=50.0).contains(&percent) && line.ends_with(" left"), "{line}");
    terminate();
    wait_for("stopping at a checkpoint");
    terminate();
    assert_eq!(sumbench_deadline::wait(&mut child).signal(), Some(SIGTERM));
}

#[test]
fn a_store_with_only_an_unfinished_run_has_no_report() {
    let run = LongRun::new();
    run.interrupt("run --seed 5", SIGTERM, 50);
    let hint = "sumbench run s.toml --seed 5 --plugin ";
    for command in ["report", "export --json"] {
        run.sandbox.run(command).expect(2).says(&["unfinished", hint, "signalling"]);
    }
    assert!(!run.sandbox.path("reports/runs").exists());
}

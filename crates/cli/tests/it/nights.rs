//! Nights that must fail, and nights that must not.
#![cfg(unix)]

use std::process::{Command, Stdio};
use std::{env, fs};

use crate::support::{Ran, Sandbox, code_blocks};

#[test]
fn a_routine_that_spoils_a_few_trials_is_a_regression() {
    for (format, spoil) in [("bf16", "sum = 0.0f / 0.0f"), ("fp32", "sum += 1")] {
        let sandbox = Sandbox::new();
        let suite = format!(
            "name = 's'\ntrials = 50\nformats = ['{format}']\nstrategies = ['routine']\n\
             data = ['uniform']\nsizes = [100]"
        );
        sandbox.write("s.toml", suite);
        for after in [String::new(), format!("if (task->x32[0] > 0.7f) {spoil}")] {
            let routine = include_str!("../plugins/routine.c");
            let source = format!("#define TAKES !operands\n#define AFTER {after}\n{routine}");
            let library = sandbox.c_plugin("routine", &source);
            sandbox.run(&format!("run s.toml --plugin {library}")).expect(0);
        }
        for command in ["track", "track --against 1"] {
            sandbox.run(command).expect(1).says(&["turned non-finite or 1000 times worse"]);
        }
    }
}

#[test]
fn a_worse_default_is_a_regression_in_the_terminal_and_the_report() {
    let sandbox = Sandbox::with_suite(50, "['mine']", "[100, 1000]");
    for bits in [8, 2] {
        let plugin = sandbox.build_mine_with("OPTION", bits, 0);
        sandbox.run(&format!("run s.toml {plugin}")).expect(0);
    }
    let remark = "(a default changed from mine:bits=8)";
    sandbox.run("track").expect(1).says(&["Less accurate: mine", "2 changed, 0 new", remark]);
    sandbox.run("report").expect(0);
    assert!(fs::read_to_string(sandbox.path("reports/index.html")).unwrap().contains(remark));
}

#[test]
fn a_run_that_died_fails_every_verdict_until_another_run_finishes() {
    let sandbox = Sandbox::with_suite(1, "['mine']", "[1000]");
    let plugin = sandbox.build_mine(32, 0);
    let run = format!("run s.toml {plugin}");
    sandbox.run(&run).expect(0);
    sandbox.run("track --baseline b.jsonl --accept").expect(0);

    let mut in_a_sum = sandbox.command(&run);
    in_a_sum.env("DIE_AT", "100");
    let aborts = sandbox.broken_plugin("PLUGIN (abort(), NULL)");
    let on_loading = sandbox.command(&format!("{run} --plugin {aborts}"));
    let without_its_plugin = sandbox.command("run s.toml");
    for dies in [in_a_sum, on_loading, without_its_plugin] {
        assert_ne!(Ran::of(dies, b"").status, Some(0));
        for flags in ["", "--time", "--accept", "--against 1", "--baseline b.jsonl"] {
            let judged = sandbox.run(&format!("track {flags}")).expect(1);
            assert!(!judged.says(&["out of date", "later run died"]).stdout.contains("no regr"));
        }
        assert_eq!(sandbox.run("track --json").json()[0]["accepted"], false);
        sandbox.run(&run).expect(0);
        sandbox.run("track").expect(0);
    }
}

#[test]
fn a_run_that_is_still_going_is_only_noted() {
    let sandbox = Sandbox::with_suite(1, "['stochastic']", "[10]");
    sandbox.run("run s.toml").expect(0);
    let hangs = sandbox.broken_plugin("PLUGIN (hang(), NULL)");
    let mut command = sandbox.command(&format!("run s.toml --plugin {hangs}"));
    let mut child = command.stdout(Stdio::null()).spawn().unwrap();
    sumbench_deadline::until("the run to begin", || {
        fs::read_dir(sandbox.path("reports/attempts")).is_ok_and(|files| files.count() > 0)
    });
    let while_going = sandbox.run("track");
    child.kill().unwrap();
    sumbench_deadline::wait(&mut child);
    while_going.expect(0).says(&["a later run is still going"]);
    sandbox.run("track").expect(1);
}

#[test]
fn complemented_random_bits_raise_no_alarm_with_few_trials() {
    for trials in 1..=3 {
        let sandbox = Sandbox::with_suite(trials, "['mine']", "[10, 30, 100, 300, 1000]");
        let suite = fs::read_to_string(sandbox.path("s.toml")).unwrap();
        // With fixed data, only the scheme's promise says that anything is random.
        let suite = suite.replace("data = [", "data = ['constant:value=0.1', ");
        let with_seed = |seed| {
            let name = format!("{seed}.toml");
            let suite = suite.replace("name = 's'", &format!("name = 's{seed}'\nseed = {seed}"));
            sandbox.write(&name, suite);
            name
        };
        let suites = Vec::from_iter((1..=20).map(with_seed)).join(" ");
        for build in ["PLAIN", "FLIP"] {
            let plugin = sandbox.build_mine_with(build, 32, 0);
            sandbox.run(&format!("run {suites} {plugin}")).expect(0);
        }
        sandbox.run("track").expect(0).says(&["40 combinations changed with too few trials"]);
    }
}

#[test]
fn the_second_night_of_a_regression_names_the_first_bad_commit() {
    let sandbox = Sandbox::with_suite(50, "['mine']", "[1000]");
    let git = |arguments: &str| {
        let mut git = Command::new("git");
        git.args(["-c", "user.name=test", "-c", "user.email="]).args(arguments.split(' '));
        git.current_dir(sandbox.path(""));
        Ran::of(git, b"").expect(0);
    };
    git("init --quiet");
    for (subject, bits, delay) in [("good", 32, 0), ("first-bad", 2, 0), ("innocent", 2, 1)] {
        git(&format!("commit --quiet --allow-empty --no-gpg-sign -m {subject}"));
        sandbox.run(&format!("run s.toml {}", sandbox.build_mine(bits, delay))).expect(0);
    }
    let judged = sandbox.run("track").expect(1).says(&["\"first-bad\"", "since run 2"]);
    assert!(!judged.stdout.contains("innocent"), "{}", judged.stdout);
}

/// Follows the how-to: its shell blocks are run, and its other files written, as they stand.
#[test]
#[cfg(target_os = "linux")]
fn the_how_to_works() {
    let blocks = |language| code_blocks("how-to/nightly.md", language);
    let [create, script, first_nights, spoil, accept] = &blocks("sh")[..] else { panic!() };
    let sandbox = Sandbox::new();
    // Every command gets an empty cache, as on a CI runner.
    let shell = |folder: &str, lines: &str| {
        let cache = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
        let program = std::path::Path::new(env!("CARGO_BIN_EXE_sumbench"));
        let path = format!("{}:{}", program.parent().unwrap().display(), env::var("PATH").unwrap());
        let mut sh = Command::new("sh");
        sh.args(["-ec", lines]).current_dir(sandbox.path(folder)).env("PATH", path);
        sh.env("XDG_CACHE_HOME", cache.path()).env_remove("SUMBENCH_PLUGIN_PATH");
        Ran::of(sh, b"")
    };
    shell("", create).expect(0);
    sandbox.write("mine/suite.toml", &blocks("toml")[0]);
    sandbox.write("mine/nightly.sh", script);
    let expected = blocks("text");
    shell("mine", first_nights).expect(0).says(&[&expected[0]]);
    let judged = shell("mine", spoil).expect(1).says(&[expected[1].split("Time:").next().unwrap()]);
    assert!(!judged.stdout.contains("not judged"), "{}", judged.stdout);
    assert!(sandbox.path("mine/history/index.html").exists());
    shell("mine", accept).expect(0).says(&["accepted"]);
    shell("mine", "sh nightly.sh").expect(0).says(&["Run 4: no regression found\n"]);
}

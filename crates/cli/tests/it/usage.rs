//! Behaviour that all commands share.

use std::process::Stdio;

use crate::support::{Ran, Sandbox};

const COMMANDS: &str = "report figure run export merge track sum dot matmul round verify reveal \
                        bound list plugins new-plugin check compare completions";

#[test]
fn each_has_an_example_and_a_completion() {
    let sandbox = Sandbox::new();
    let script = sandbox.run("completions fish").expect(0).stdout;
    for name in COMMANDS.split(' ') {
        sandbox.run(&format!("{name} --help")).expect(0).says(&["Example"]);
        assert!(script.contains(&format!("-a \"{name}\"")), "{name}");
    }
}

#[test]
fn no_color_takes_the_colour_away() {
    let is_coloured = |variables: &[&str]| {
        let mut command = Sandbox::new().command("--help");
        command.current_dir(".").env_remove("NO_COLOR");
        command.envs(variables.iter().map(|name| (name, "1")));
        Ran::of(command, b"").expect(0).stdout.contains('\x1b')
    };
    assert!(is_coloured(&["CLICOLOR_FORCE"]));
    assert!(!is_coloured(&["CLICOLOR_FORCE", "NO_COLOR"]));
}

#[test]
fn a_closed_pipe_is_a_quiet_end() {
    let sandbox = Sandbox::with_suite(50, "['stochastic']", "[10]");
    sandbox.write("x.txt", "1\n2\n");
    for arguments in [
        "run s.toml",
        "report",
        "export --json",
        "export --csv",
        "track",
        "sum x.txt",
        "sum x.txt --json",
        "bound --format fp16 -n 9 --json",
        "list",
        "plugins",
        "check recursive",
        "completions bash",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let log = std::fs::File::create(sandbox.path("stderr")).unwrap();
        let mut command = sandbox.command(arguments);
        let mut child = command.stdin(Stdio::null()).stdout(writer).stderr(log).spawn().unwrap();
        let status = sumbench_deadline::wait(&mut child);
        let stderr = std::fs::read_to_string(sandbox.path("stderr")).unwrap();
        assert!(status.success() && stderr.is_empty(), "{arguments}: {stderr}");
    }
}

#[test]
fn a_bad_suite_stops_all_work_before_it_starts() {
    let sandbox = Sandbox::with_suite(5, "['stochastic']", "[10]");
    let good = std::fs::read_to_string(sandbox.path("s.toml")).unwrap();
    for (from, to, words) in [
        ("trials = 5", "trails = 5", ["bad.toml:2", "`trials`"]),
        ("'bf16'", "fp16", ["bad.toml:3", "write \"fp16\""]),
        ("'stochastic'", "'nearest'", ["bad.toml:4", "or `nearest-even` or"]),
        ("'uniform:low=0,high=1'", "{ file = 'absent.txt' }", ["bad.toml:6", "absent.txt"]),
    ] {
        sandbox.write("bad.toml", good.replace("'s'", "'bad'").replace(from, to));
        sandbox.run("run s.toml bad.toml").expect(2).says(&words);
        assert!(!sandbox.path("reports").exists());
    }
}

#[test]
fn a_suite_loads_however_an_editor_saved_it() {
    let sandbox = Sandbox::with_suite(1, "['stochastic']", "[10]");
    let text = std::fs::read_to_string(sandbox.path("s.toml")).unwrap().replace("'s'", "'café'");
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    for (bytes, is_a_guess) in [
        (windows.encode_utf16().flat_map(u16::to_le_bytes).collect(), false),
        (windows.into_bytes(), false),
        (text.replace('\n', "\r").into_bytes(), false),
        (text.chars().map(|glyph| glyph as u8).collect(), true),
    ] {
        sandbox.write("s.toml", bytes);
        assert_eq!(sandbox.run("run s.toml").expect(0).stderr.contains("1252"), is_a_guess);
        assert_eq!(sandbox.run("export --json").json()[0]["suite"], "café");
    }
}

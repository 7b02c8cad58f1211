//! The tutorial's commands print what it shows.
#![cfg(unix)]

use std::path::Path;
use std::process::Command;

use crate::support::{Ran, Sandbox, code_blocks, root};

#[test]
fn each_command_prints_what_the_tutorial_shows() {
    let page = std::fs::read_to_string(root().join("docs/tutorial.md")).unwrap();
    let sandbox = Sandbox::new();
    sandbox.write("losses.toml", &code_blocks("tutorial.md", "toml")[0]);
    let folder = Path::new(env!("CARGO_BIN_EXE_sumbench")).parent().unwrap();
    let path = format!("{}:{}", folder.display(), std::env::var("PATH").unwrap());

    let mut commands = 0;
    let console = format!("\n{}", code_blocks("tutorial.md", "console").concat());
    for step in console.split("\n$ ").skip(1) {
        let (line, shown) = step.split_once('\n').unwrap_or((step, ""));
        let mut shell = Command::new("sh");
        shell.args(["-c", line]).current_dir(sandbox.path("")).env("PATH", &path);
        shell.env("LC_ALL", "C").env("XDG_CACHE_HOME", env!("CARGO_TARGET_TMPDIR"));
        shell.env_remove("SUMBENCH_PLUGIN_PATH");
        let printed = Ran::of(shell, b"").expect(0).stdout;
        // A first line of three dots stands for lines that are left out.
        let is_true = match shown.strip_prefix("...") {
            Some(end) => printed.trim_end().ends_with(end.trim_end()),
            None => printed.trim_end() == shown.trim_end(),
        };
        assert!(is_true, "`{line}` printed:\n{printed}");
        commands += 1;
    }
    assert_eq!(commands, page.matches("\n$ ").count());
    assert!(std::fs::read(sandbox.path("losses.pdf")).unwrap().starts_with(b"%PDF"));
}

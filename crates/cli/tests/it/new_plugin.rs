//! `sumbench new-plugin`, and what happens to a library whose source is then edited.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX, EXE_SUFFIX};
use std::fs::{self, File};
use std::path::Path;
use std::process::Command;
use std::time::{Duration, SystemTime};

use crate::support::{Ran, Sandbox, code_blocks};

/// Runs a build tool, and asserts that it gives no warning.
fn build(mut tool: Command, folder: &Path) -> Ran {
    tool.current_dir(folder);
    let ran = Ran::of(tool, b"").expect(0);
    assert!(!ran.stderr.contains("warning"), "{}", ran.stderr);
    ran
}

/// Dates a file an hour back, so that the next edit is newer even on a coarse file system clock.
fn age(file: &Path) {
    let earlier = SystemTime::now() - Duration::from_secs(3600);
    File::open(file).unwrap().set_modified(earlier).unwrap();
}

fn edit(file: &Path, old: &str, new: &str) {
    let text = fs::read_to_string(file).unwrap();
    assert!(text.contains(old));
    fs::write(file, text.replace(old, new)).unwrap();
}

/// Writes and builds a plugin in C called `mine`, and gives its library. This runs the Makefile's
/// recipe itself, since `make` may not be installed.
fn in_c(sandbox: &Sandbox, kind: &str) -> String {
    if !sandbox.path("mine").exists() {
        sandbox.run(&format!("new-plugin {kind} mine --c")).expect(0).says(&["mine.c", "make"]);
    }
    let makefile = fs::read_to_string(sandbox.path("mine/Makefile")).unwrap();
    let line = |start: &str| makefile.lines().find_map(|line| line.strip_prefix(start)).unwrap();
    let recipe = line("\t$(CC)").replace("$(CFLAGS)", line("CFLAGS =")).replace("$(LDLIBS)", "");
    let mut cc = Command::new("cc");
    cc.args(recipe.replace("$@", &format!("mine{DLL_SUFFIX}")).split_whitespace());
    build(cc, &sandbox.path("mine"));
    format!("mine/mine{DLL_SUFFIX}")
}

#[test]
fn each_kind_in_c_builds_and_passes_its_checks() {
    for (kind, option, words) in [
        ("rounding", "mine:bits=9", "All 12 checks"),
        ("strategy", "mine:ways=128", "All 8 checks"),
        ("routine", "mine", "All 4 checks"),
    ] {
        let sandbox = Sandbox::new();
        let check = format!("check {} {option} --time-limit 600", in_c(&sandbox, kind));
        sandbox.run(&check).expect(0).says(&[option, words]);
    }
}

#[test]
fn the_manuals_routine_calls_blas() {
    let source = code_blocks("plugins.md", "c").pop().unwrap();
    let blas = "static float cblas_sdot(int n, const float *x, int dx, const float *y, int dy) {
        return n ? *x * *y + cblas_sdot(n - 1, x + dx, dx, y + dy, dy) : 0;
    }";
    let sandbox = Sandbox::new();
    let library = sandbox.c_plugin("sdot", &source.replace("#include <cblas.h>", blas));
    sandbox.run(&format!("check {library}")).expect(0).says(&["dot products of fp32", "All 4"]);
}

#[test]
fn a_register_past_the_last_is_named_in_c() {
    let sandbox = Sandbox::new();
    in_c(&sandbox, "strategy");
    edit(&sandbox.path("mine/mine.c"), "sumbench_set(r, total", "sumbench_set(r, 128 + total");
    let check = format!("check {}", in_c(&sandbox, "strategy"));
    sandbox.run(&check).expect(1).says(&["register 128, but they are 0 to 127"]);
}

#[test]
fn an_edited_plugin_in_c_is_refused_until_it_is_built() {
    let sandbox = Sandbox::new();
    let library = in_c(&sandbox, "rounding");
    let round = |scheme: &str| {
        let arguments = format!("round --format bf16 --rounding {scheme} --plugin {library}");
        sandbox.pipe(&arguments, "256.01\n")
    };
    assert_eq!(round("mine").expect(0).stdout, "256.0\n");
    sandbox.run(&format!("compare {library} --up-to 10 --trials 2 --out timed")).expect(0);
    age(&sandbox.path(&library));
    edit(&sandbox.path("mine/mine.c"), "return value.random", "return 1 || value.random");

    let words = ["`mine` is out of date", "mine.c was edited"];
    round("mine").expect(2).says(&words);
    sandbox.run(&format!("check {library}")).expect(2).says(&words);
    sandbox.run(&format!("compare {library}")).expect(2).says(&words);
    sandbox.run(&format!("track --time --out timed --plugin {library}")).expect(2).says(&words);
    round("just-added").expect(2).says(&words[1..]);
    round("to-odd").expect(0);
    in_c(&sandbox, "rounding");
    assert_eq!(round("mine").expect(0).stdout, "258.0\n");
}

#[test]
fn a_crate_builds_without_a_checkout_and_is_never_stale() {
    let sandbox = Sandbox::new();
    sandbox.run("new-plugin rounding mine").expect(0).says(&["lib.rs", "cargo build --release"]);
    let manifests = ["", "sumbench-sdk/core/", "sumbench-sdk/plugin/"];
    for folder in manifests {
        let manifest = fs::read_to_string(sandbox.path(&format!("mine/{folder}Cargo.toml")));
        assert!(!manifest.unwrap().contains("crates"));
    }
    let cargo = || {
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args(["build", "--offline"]).env("CARGO_TARGET_DIR", sandbox.path("mine/target"));
        // The crate is built from nothing, and debug information would only add to that time.
        cargo.env("CARGO_PROFILE_DEV_DEBUG", "false");
        build(cargo, &sandbox.path("mine"))
    };
    let library = format!("mine/target/debug/{DLL_PREFIX}sumbench_mine{DLL_SUFFIX}");
    let round = format!("round --format bf16 --rounding mine --plugin {library}");
    cargo();
    assert_eq!(sandbox.pipe(&round, "257\n").expect(0).stdout, "258.0\n");

    age(&sandbox.path(&library));
    edit(&sandbox.path("mine/src/lib.rs"), "fraction >= self", "fraction > self");
    sandbox.pipe(&round, "257\n").expect(2).says(&["was edited after", "cargo build --manifest"]);
    cargo();
    assert_eq!(sandbox.pipe(&round, "257\n").expect(0).stdout, "256.0\n");

    age(&sandbox.path(&library));
    File::open(sandbox.path("mine/src/lib.rs"))
        .unwrap()
        .set_modified(SystemTime::UNIX_EPOCH)
        .unwrap();
    edit(
        &sandbox.path("mine/Cargo.toml"),
        "[lib]",
        "# A comment alone must not be refused for good.\n[lib]",
    );
    sandbox.pipe(&round, "257\n").expect(2).says(&["Cargo.toml was edited"]);
    cargo();
    sandbox.pipe(&round, "257\n").expect(0);
}

#[test]
fn nothing_is_written_for_a_name_or_a_folder_that_is_taken() {
    let sandbox = Sandbox::new();
    sandbox.write("there/notes", "mine");
    sandbox.write("crates/plugin/include/sumbench.h", "");
    for (arguments, words) in [
        ("strategy kahan", "is taken by"),
        ("routine tensor-core", "is taken by"),
        ("rounding there", "is already there"),
        ("rounding ../up", "start with a letter"),
        ("format mine", "rounding, strategy or routine"),
        ("rounding mine --out plugins/mine", "cargo xtask new-plugin"),
    ] {
        sandbox.run(&format!("new-plugin {arguments}")).expect(2).says(&[words]);
    }
    assert_eq!(fs::read_dir(sandbox.path(".")).unwrap().count(), 2);
}

/// Imitates a checkout: the program, a library, and Cargo's lists of the sources of both.
#[test]
fn in_a_checkout_a_stock_plugin_is_the_one_with_the_latest_edit() {
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let root = folder.path().canonicalize().unwrap();
    let program = root.join(format!("sumbench{EXE_SUFFIX}"));
    let beside = root.join(format!("{DLL_PREFIX}sumbench_kahan{DLL_SUFFIX}"));
    let source = root.join("plugins/kahan/src/lib.rs");
    fs::hard_link(env!("CARGO_BIN_EXE_sumbench"), &program).unwrap();
    let built_at = fs::metadata(&program).unwrap().modified().unwrap();
    let write = |file: &Path, bytes: &[u8], time: SystemTime| {
        fs::create_dir_all(file.parent().unwrap()).unwrap();
        fs::write(file, bytes).unwrap();
        File::open(file).unwrap().set_modified(time).unwrap();
    };
    let run = |arguments: &str| {
        let mut command = Command::new(&program);
        command.args(arguments.split(' ')).env_remove("SUMBENCH_PLUGIN_PATH");
        command.env("XDG_CACHE_HOME", env!("CARGO_TARGET_TMPDIR"));
        Ran::of(command, b"1\n")
    };
    let file_of_kahan = || {
        let offers = run("plugins --json").json();
        offers.into_iter().find(|offer| offer["name"] == "kahan").unwrap()["file"].clone()
    };
    let inside = file_of_kahan();
    let code = fs::read(inside.as_str().unwrap()).unwrap();
    let before = built_at - Duration::from_secs(10);
    let tick = Duration::from_millis(1);

    write(&beside, &code, before - tick);
    assert_eq!(file_of_kahan(), beside.to_str().unwrap(), "beside an installed program");

    for built in [&program, &beside] {
        let escaped = |path: &Path| path.display().to_string().replace(' ', "\\ ");
        let rule = format!("{}: {}\n", escaped(built), escaped(&source));
        fs::write(built.with_extension("d"), rule).unwrap();
    }
    write(&source, b"", before);
    assert_eq!(file_of_kahan(), inside, "the program was built after the edit");

    write(&source, b"", SystemTime::now() - tick);
    run("check kahan").expect(2).says(&["`kahan` is out of date", "lib.rs was edited"]);
    run("sum - --format fp16 --strategy pairwise").expect(0);

    write(&beside, &code, SystemTime::now());
    assert_eq!(file_of_kahan(), beside.to_str().unwrap(), "only the library was built again");
    run("sum - --format fp16 --strategy kahan").expect(0);
}

#[test]
fn the_manuals_error_feedback_has_the_stock_bits_and_must_ask_for_the_wide_view() {
    let listings = code_blocks("plugins.md", "c");
    let source = listings.iter().find(|listing| listing.contains("\"feedback\"")).unwrap();
    let sandbox = Sandbox::new();
    let library = sandbox.c_plugin("feedback", source);
    let round = |scheme: &str| {
        let arguments = format!("round --format e4m3 --rounding {scheme} --plugin {library}");
        sandbox.pipe(&arguments, "0.1\n-3.3\n17\n".repeat(40)).expect(0).stdout
    };
    assert_eq!(round("feedback"), round("error-feedback"));
    assert_ne!(round("feedback"), round("nearest-even"));

    let library = sandbox.c_plugin("blind", &source.replace("SUMBENCH_WIDE_VIEW", "0"));
    let check = format!("check {library} --time-limit 600");
    sandbox.run(&check).expect(1).says(&["add `with_wide_view()` to its promises"]);
}

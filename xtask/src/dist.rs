//! `cargo xtask dist`

use std::env::consts::{ARCH, EXE_SUFFIX, OS};
use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, ExitCode};

use anyhow::{Context, Result};

use crate::workspace;

/// The profile in which the dependencies are optimised too.
const PROFILE: &str = "optimised";

/// The files packed beside the program, at the same paths as in the checkout so that links work.
/// The stock plugins, the built-in suites and the templates are inside the program.
const EXTRAS: [&str; 7] = [
    "README.md",
    "LICENSE",
    "CITATION.cff",
    "docs",
    "suites",
    "reports/figures",
    "crates/plugin/include",
];

/// Pack the program, its manual and its licence notices into an archive
#[derive(clap::Args)]
pub struct Arguments {
    /// The folder for the archive [default: target/dist]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

pub fn execute(Arguments { out }: Arguments) -> Result<ExitCode> {
    let mut cargo = workspace::cargo();
    cargo.args(["build", "--profile", PROFILE, "-p", "sumbench", "--bin", "sumbench"]);
    // These flags build no Python module. They give the dependencies the same features as in the
    // wheel, so that the archive and the wheel share one build of the dependencies.
    cargo.args(["-p", "sumbench-python", "--features", "sumbench-python/module"]);
    workspace::succeed(&mut cargo)?;
    let built = workspace::release_folder()?.with_file_name(PROFILE);
    let program = built.join(format!("sumbench{EXE_SUFFIX}"));
    let out = out.unwrap_or(built.with_file_name("dist"));
    fs::create_dir_all(&out).with_context(|| format!("cannot make {}", out.display()))?;

    let name = format!("sumbench-{}-{ARCH}-{OS}", env!("CARGO_PKG_VERSION"));
    let stage = tempfile::tempdir_in(&out)?;
    let folder = stage.path().join(&name);
    copy(program, folder.join(format!("sumbench{EXE_SUFFIX}")))?;
    for extra in EXTRAS {
        copy(workspace::root().join(extra), folder.join(extra))?;
    }
    let notices = sumbench_notices::of(workspace::root(), "sumbench", "", None)?;
    fs::write(folder.join(sumbench_notices::FILE_NAME), notices)?;
    // Linux, macOS and Windows all come with a `tar` that takes these flags.
    let file = format!("{name}.tar.gz");
    workspace::succeed(Command::new("tar").args(["-czf", &file, &name]).current_dir(&stage))?;
    fs::rename(stage.path().join(&file), out.join(&file))?;
    writeln!(std::io::stdout(), "{}", out.join(file).display())?;
    Ok(ExitCode::SUCCESS)
}

fn copy(from: PathBuf, to: PathBuf) -> Result<()> {
    if from.is_dir() {
        return from.read_dir()?.try_for_each(|entry| {
            let name = entry?.file_name();
            copy(from.join(&name), to.join(&name))
        });
    }
    to.parent().map_or(Ok(()), fs::create_dir_all)?;
    fs::copy(&from, to).map(drop).with_context(|| format!("cannot copy {}", from.display()))
}

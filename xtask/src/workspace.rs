//! The checkout, its build, and running programs in it.

use std::env;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::sync::LazyLock;

use anyhow::{Context, Result, ensure};

/// The root of the checkout. Cargo does not rebuild this program when that is moved or copied, so
/// what it says at run time comes first.
pub fn root() -> &'static Path {
    static XTASK: LazyLock<PathBuf> = LazyLock::new(|| {
        let now = env::var_os("CARGO_MANIFEST_DIR").map(PathBuf::from);
        now.filter(|folder| folder.ends_with("xtask")).unwrap_or(env!("CARGO_MANIFEST_DIR").into())
    });
    XTASK.parent().expect("xtask is inside the checkout")
}

/// Where the release build goes. The `xtask` alias builds this program there too.
pub fn release_folder() -> Result<PathBuf> {
    let mut folder = env::current_exe()?;
    folder.pop();
    folder.set_file_name("release");
    Ok(folder)
}

/// Cargo, at the root.
pub fn cargo() -> Command {
    let mut cargo = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    cargo.current_dir(root());
    // `cargo run` describes this package in the environment. A build script that watches one of
    // these variables would be run again, and all that depends on it rebuilt.
    let is_about_xtask =
        |name: &str| name.starts_with("CARGO_PKG_") || name.starts_with("CARGO_MANIFEST_");
    for (name, _) in env::vars_os().filter(|(name, _)| name.to_str().is_some_and(is_about_xtask)) {
        cargo.env_remove(name);
    }
    cargo
}

/// The command that builds the program and every plugin.
pub fn build_command() -> Command {
    let mut cargo = cargo();
    cargo.args(["build", "--release", "--workspace", "--exclude", "xtask"]);
    cargo
}

/// Builds the program and every plugin, and gives the program's path.
pub fn build() -> Result<PathBuf> {
    succeed(&mut build_command())?;
    Ok(release_folder()?.join(format!("sumbench{}", env::consts::EXE_SUFFIX)))
}

/// Runs a command that has to succeed.
pub fn succeed(command: &mut Command) -> Result<()> {
    let status =
        command.status().with_context(|| format!("cannot start {:?}", command.get_program()))?;
    ensure!(status.success(), "{:?} failed ({status})", command.get_program());
    Ok(())
}

/// Runs a command whose exit status becomes the job's.
pub fn hand_over(command: &mut Command) -> Result<ExitCode> {
    let status =
        command.status().with_context(|| format!("cannot start {:?}", command.get_program()))?;
    let code =
        status.code().with_context(|| format!("{:?} died ({status})", command.get_program()))?;
    Ok(ExitCode::from(code as u8))
}

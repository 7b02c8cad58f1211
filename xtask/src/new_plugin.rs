//! `cargo xtask new-plugin`

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::fs;
use std::io::Write;
use std::path::{self, Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, bail, ensure};
use serde_json::{Value, json};

use crate::workspace;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Kind {
    Rounding,
    Strategy,
}

/// Make and build a crate for a new rounding scheme or summation strategy
#[derive(clap::Args)]
pub struct Arguments {
    kind: Kind,
    /// Its name in suites and on the command line, such as my-scheme
    #[arg(value_parser = name)]
    name: String,
    /// Make a crate that stands alone, in this new folder [default: plugins/NAME, in the checkout]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

fn name(text: &str) -> Result<String, &'static str> {
    let is_allowed = |c: char| matches!(c, 'a'..='z' | '0'..='9' | '-' | '_');
    let is_name =
        text.starts_with(|c: char| c.is_ascii_lowercase()) && text.chars().all(is_allowed);
    is_name.then(|| text.to_owned()).ok_or("use a-z, 0-9, `-` and `_`, and start with a letter")
}

pub fn execute(Arguments { kind, name, out }: Arguments) -> Result<ExitCode> {
    let is_member = out.is_none();
    let folder = path::absolute(out.unwrap_or(workspace::root().join("plugins").join(&name)))?;
    ensure!(!folder.exists(), "{} is already there: choose another name", folder.display());
    let would_be_member = folder.parent().is_some_and(|parent| {
        ["plugins", "crates"].iter().any(|members| parent == workspace::root().join(members))
    });
    ensure!(is_member || !would_be_member, "for a crate in this workspace, leave out --out");
    refuse_if_taken(&name)?;

    let source = match kind {
        Kind::Rounding => include_str!("../templates/rounding.rs"),
        Kind::Strategy => include_str!("../templates/strategy.rs"),
    };
    let (sdk, tail) = if is_member {
        (PathBuf::from("../../crates/plugin"), "")
    } else {
        (workspace::root().join("crates/plugin"), "\n[workspace]\n")
    };
    let manifest = include_str!("../templates/manifest.toml").replace("@NAME@", &name);
    let manifest = manifest.replace("@SDK@", &json!(sdk).to_string()) + tail;
    let write = || {
        fs::create_dir_all(folder.join("src"))?;
        fs::write(folder.join("src/lib.rs"), source.replace("@NAME@", &name))?;
        fs::write(folder.join("Cargo.toml"), manifest)?;
        if !is_member {
            // The versions that sumbench is tested with, which are already downloaded.
            fs::copy(workspace::root().join("Cargo.lock"), folder.join("Cargo.lock"))?;
        }
        std::io::Result::Ok(())
    };
    write().with_context(|| format!("cannot write in {}", folder.display()))?;
    workspace::succeed(workspace::cargo().current_dir(&folder).args(["build", "--release"]))?;
    write!(std::io::stdout(), "{}", next_steps(&name, &folder, is_member))?;
    Ok(ExitCode::SUCCESS)
}

/// Two plugins with one name would keep sumbench from starting, and two such crates Cargo.
fn refuse_if_taken(name: &str) -> Result<()> {
    let arguments = ["metadata", "--no-deps", "--format-version=1"];
    let output = workspace::cargo().args(arguments).output().context("cannot start Cargo")?;
    ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr).trim());
    let metadata: Value = serde_json::from_slice(&output.stdout)?;
    for package in metadata["packages"].as_array().into_iter().flatten() {
        let crate_name = package["name"].as_str().unwrap_or_default();
        let folder = Path::new(package["manifest_path"].as_str().unwrap_or_default());
        let source = fs::read_to_string(folder.with_file_name("src/lib.rs")).unwrap_or_default();
        // Asking the program would mean building it, and polars, first.
        let source: String = source.split_whitespace().collect();
        let registers = |kind| source.contains(&format!(".{kind}(\"{name}\","));
        let is_plugin = package["targets"][0]["crate_types"][0] == "cdylib";
        if crate_name.replace('_', "-") == format!("sumbench-{}", name.replace('_', "-"))
            || (is_plugin && (registers("rounding") || registers("strategy")))
        {
            bail!("the name `{name}` is taken by the crate {crate_name}: choose another");
        }
    }
    Ok(())
}

fn next_steps(name: &str, folder: &Path, is_member: bool) -> String {
    let (package, plugin) = if is_member {
        (format!(" -p sumbench-{name}"), name.to_owned())
    } else {
        let library = format!("{DLL_PREFIX}sumbench_{}{DLL_SUFFIX}", name.replace('-', "_"));
        (String::new(), format!("target/release/{library}"))
    };
    let (place, program) =
        if is_member { ("", "cargo sumbench") } else { (", in that crate", "sumbench") };
    format!(
        "Edit {}. Then{place}:\n  \
         cargo test{package}\n  \
         cargo build --release{package}\n  \
         {program} check {plugin}\n  \
         {program} compare {plugin}\n",
        folder.join("src/lib.rs").display()
    )
}

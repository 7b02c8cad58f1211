//! Builds the stock plugins, for the library to carry: `cargo install` copies nothing but the
//! program, and Cargo has no stable way to depend on a `cdylib` as a file.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

/// What every plugin is built from, besides its own folder.
const SHARED_SOURCES: [&str; 6] = [
    "Cargo.lock",
    "Cargo.toml",
    "crates/core/Cargo.toml",
    "crates/core/src",
    "crates/plugin/Cargo.toml",
    "crates/plugin/src",
];

fn main() {
    let variable = |name: &str| env::var(name).expect("Cargo sets this for build scripts");
    let manifest = PathBuf::from(variable("CARGO_MANIFEST_DIR"));
    let root = manifest.ancestors().nth(2).expect("this crate is in crates/");
    let (out, target) = (PathBuf::from(variable("OUT_DIR")), variable("TARGET"));
    let names: Vec<&str> = include_str!("plugins.txt").lines().collect();

    let mut sources = Vec::from(SHARED_SOURCES.map(|source| root.join(source)));
    for folder in names.iter().map(|name| root.join("plugins").join(name)) {
        sources.push(folder.join("Cargo.toml"));
        // File by file, since the program reads this list to tell that one has been edited.
        list_files(&folder.join("src"), &mut sources);
    }
    for source in sources {
        println!("cargo::rerun-if-changed={}", source.display());
    }

    let status = Command::new(variable("CARGO"))
        .current_dir(root)
        .args(["build", "--quiet", "--release", "--target", &target])
        .args(names.iter().map(|name| format!("--package=sumbench-{name}")))
        // Folders of its own, since the outer Cargo holds the lock on the usual ones.
        .env("CARGO_TARGET_DIR", &out)
        .env("CARGO_BUILD_BUILD_DIR", &out)
        .env("CARGO_PROFILE_RELEASE_STRIP", "debuginfo")
        .env_remove("RUSTC_WORKSPACE_WRAPPER")
        .status()
        .expect("Cargo can be started");
    assert!(status.success(), "the stock plugins did not build");

    let (prefix, extension) = match &*variable("CARGO_CFG_TARGET_OS") {
        "windows" => ("", "dll"),
        "macos" => ("lib", "dylib"),
        _ => ("lib", "so"),
    };
    let mut list = String::from("[");
    for name in names {
        let file = format!("{prefix}sumbench_{}.{extension}", name.replace('-', "_"));
        let path = out.join(&target).join("release").join(&file);
        write!(list, "StockPlugin::new({name:?}, {file:?}, include_bytes!({path:?})),")
            .expect("a string takes any text");
    }
    fs::write(out.join("libraries.rs"), list + "]").expect("OUT_DIR is writable");
}

fn list_files(folder: &Path, files: &mut Vec<PathBuf>) {
    for path in fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()) {
        if path.is_dir() {
            list_files(&path, files);
        } else if path.extension().is_some_and(|end| end == "rs") {
            files.push(path);
        }
    }
}

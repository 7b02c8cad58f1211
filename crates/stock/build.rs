//! Builds the stock plugins, for the library to carry: `cargo install` copies nothing but the
//! program, and Cargo has no stable way to depend on a `cdylib` as a file.

use std::env;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

const STOCK: [&str; 12] = [
    "blocked",
    "directed",
    "few-bit",
    "kahan",
    "native",
    "nearest",
    "neumaier",
    "pairwise",
    "recursive",
    "stochastic",
    "strided",
    "tensor-core",
];

fn main() {
    let variable = |name: &str| env::var(name).expect("Cargo sets this for build scripts");
    let root = Path::new(&variable("CARGO_MANIFEST_DIR")).join("../..");
    let (out, target) = (PathBuf::from(variable("OUT_DIR")), variable("TARGET"));

    let plugins = STOCK.map(|name| format!("plugins/{name}"));
    for source in plugins.iter().map(String::as_str).chain(["crates/core/src", "crates/plugin/src"])
    {
        println!("cargo::rerun-if-changed={}", root.join(source).display());
    }

    let status = Command::new(variable("CARGO"))
        .current_dir(&root)
        .args(["build", "--quiet", "--release", "--target", &target])
        .args(STOCK.map(|name| format!("--package=sumbench-{name}")))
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
    for name in STOCK {
        let file = format!("{prefix}sumbench_{}.{extension}", name.replace('-', "_"));
        let path = out.join(&target).join("release").join(&file);
        write!(list, "({file:?}, include_bytes!({path:?})),").expect("a string takes any text");
    }
    std::fs::write(out.join("libraries.rs"), list + "]").expect("OUT_DIR is writable");
}

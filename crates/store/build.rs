//! Records the compiler's version, for the manifests of runs.

use std::env;
use std::process::Command;

fn main() {
    let rustc = env::var_os("RUSTC").unwrap_or_else(|| "rustc".into());
    let version = Command::new(rustc).arg("--version").output().expect("cargo has found rustc");
    let version = String::from_utf8_lossy(&version.stdout);
    let target = env::var("TARGET").expect("cargo sets TARGET");
    println!("cargo::rustc-env=SUMBENCH_TOOLCHAIN={}, {target}", version.trim());
    println!("cargo::rerun-if-changed=build.rs");
}

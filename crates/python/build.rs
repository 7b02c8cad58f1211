//! Prepares the module's link, and writes the licence notices that maturin puts in the wheel.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    #[cfg(feature = "module")]
    {
        // On macOS, this lets the module leave Python's symbols to the interpreter that loads it.
        // maturin passes these arguments itself, but `cargo test` does not.
        pyo3_build_config::add_extension_module_link_args();

        println!("cargo::rerun-if-changed=../../Cargo.lock");
        let variable = |name| std::env::var(name).expect("Cargo sets this for build scripts");
        let [folder, package, target, out] =
            ["CARGO_MANIFEST_DIR", "CARGO_PKG_NAME", "TARGET", "OUT_DIR"].map(variable);
        let features = format!("{package}/module");
        let notices = sumbench_notices::of(folder.as_ref(), &package, &features, Some(&target));
        let file = std::path::Path::new(&out).join(sumbench_notices::FILE_NAME);
        notices.and_then(|text| std::fs::write(file, text)).expect("the notices can be written");
    }
}

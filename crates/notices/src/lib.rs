//! The licence notices of all that a build links, from the crates' own files. The wheel's build
//! script and `cargo xtask dist` call this, so that no build needs a tool besides Cargo.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

use serde_json::Value;

/// The name of the file in the wheel and in the archive.
pub const FILE_NAME: &str = "THIRD-PARTY-NOTICES.txt";

/// Bundled C libraries and fonts keep their notices this many folders below a crate's own.
const DEPTH: usize = 4;
const STARTS_OF_NAMES: [&str; 6] =
    ["licen", "unlicen", "copying", "copyright", "notice", "third_party"];
const HEADING: &str = "\
sumbench is linked with the Rust standard library (MIT OR Apache-2.0, copyright The Rust Project
Contributors) and with the crates below. Their notices follow the list.
";

/// The notices for `package` of the workspace in `folder` and for the stock plugins, with the
/// `features`, built for `target` or else for this machine.
pub fn of(
    folder: &Path,
    package: &str,
    features: &str,
    target: Option<&str>,
) -> io::Result<String> {
    let cargo = |arguments: &[&str]| {
        let mut cargo = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
        output_of(cargo.current_dir(folder).args(arguments).args(["--features", features]))
    };
    let target = target.unwrap_or("host-tuple");
    let metadata = cargo(&["metadata", "--format-version=1", "--filter-platform", target])?;
    let metadata: Value = serde_json::from_str(&metadata)?;
    let crates = metadata["packages"].as_array().map_or(&[][..], Vec::as_slice);
    let text = |of: &Value, key: &str| of[key].as_str().unwrap_or_default().to_owned();
    let plugins_folder = Path::new(&text(&metadata, "workspace_root")).join("plugins");
    let is_plugin =
        |it: &&Value| Path::new(&text(it, "manifest_path")).starts_with(&plugins_folder);
    let plugins: Vec<String> = crates.iter().filter(is_plugin).map(|it| text(it, "name")).collect();

    // The metadata has the features of the whole workspace and its tests, but the tree does not.
    let mut tree =
        vec!["tree", "--edges=normal,no-proc-macro", "--prefix=none", "--target", target];
    let roots = plugins.iter().map(String::as_str).chain([package]);
    tree.extend(roots.flat_map(|name| ["--package", name]));
    let tree = cargo(&tree)?;
    let linked: BTreeSet<Vec<&str>> =
        tree.lines().map(|line| line.split(' ').take(2).collect()).collect();

    let mut list = format!("{HEADING}\n");
    let mut notices: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for linked_crate in crates.iter().filter(|it| !it["source"].is_null()) {
        let [name, version, licence, repository, manifest] =
            ["name", "version", "license", "repository", "manifest_path"]
                .map(|key| text(linked_crate, key));
        if !linked.contains(&[&*name, &format!("v{version}")][..]) {
            continue;
        }
        list += &format!("{name} {version}: {licence} {repository}\n");
        let folder = Path::new(&manifest).with_file_name("");
        let files = notice_files(&folder, DEPTH)?;
        if files.is_empty() {
            list +=
                &format!("    It comes with no notice. Its authors: {}\n", linked_crate["authors"]);
        }
        for file in files {
            let notice = String::from_utf8_lossy(&fs::read(&file)?).replace('\r', "");
            let file = file.strip_prefix(&folder).unwrap_or(&file).display();
            notices
                .entry(notice.trim().to_owned())
                .or_default()
                .push(format!("{name} {version}, {file}"));
        }
    }
    let rule = "=".repeat(100);
    for (notice, files) in notices {
        list += &format!("\n{rule}\n{}\n{rule}\n{notice}\n", files.join("\n"));
    }
    Ok(list)
}

fn notice_files(folder: &Path, depth: usize) -> io::Result<BTreeSet<PathBuf>> {
    let mut files = BTreeSet::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().to_lowercase();
        if entry.path().is_dir() {
            if depth > 0 {
                files.extend(notice_files(&entry.path(), depth - 1)?);
            }
        } else if STARTS_OF_NAMES.iter().any(|start| name.starts_with(start))
            && !name.ends_with(".rs")
        {
            files.insert(entry.path());
        }
    }
    Ok(files)
}

fn output_of(command: &mut Command) -> io::Result<String> {
    let output = command.output()?;
    if !output.status.success() {
        let message = String::from_utf8_lossy(&output.stderr);
        return Err(io::Error::other(format!("{command:?} failed: {message}")));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn linked_crates_and_what_they_bundle_have_notices_and_others_have_none() {
        let notices = of(Path::new(env!("CARGO_MANIFEST_DIR")), "sumbench", "", None).unwrap();
        for linked in
            ["\npolars-core ", "\nfearless_simd ", "Bitstream", "zstd/LICENSE", "Yann Collet"]
        {
            assert!(notices.contains(linked), "{linked}");
        }
        for other in ["\ncriterion ", "\nserde_derive ", "\npyo3 ", "\nsumbench-"] {
            assert!(!notices.contains(other), "{other}");
        }
    }
}

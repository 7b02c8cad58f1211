//! Where plugins are looked for. Never the current directory, unless it is asked for by name.

use std::env::consts::{DLL_EXTENSION, DLL_PREFIX};
use std::path::{Path, PathBuf};

use crate::LoadError;

/// Lists libraries and folders of them, separated as in `PATH`.
pub const PLUGIN_PATH_VARIABLE: &str = "SUMBENCH_PLUGIN_PATH";

/// The entries of [`PLUGIN_PATH_VARIABLE`]. An empty one does not mean the current directory.
pub fn plugin_path() -> Vec<PathBuf> {
    let entries = std::env::var_os(PLUGIN_PATH_VARIABLE).unwrap_or_default();
    std::env::split_paths(&entries).filter(|entry| !entry.as_os_str().is_empty()).collect()
}

/// The libraries of crates named `sumbench-*` that lie beside the running program.
pub fn built_beside_executable() -> Vec<PathBuf> {
    let prefix = format!("{DLL_PREFIX}sumbench_");
    let executable = std::env::current_exe().unwrap_or_default();
    let mut found = executable.parent().and_then(|dir| libraries_in(dir).ok()).unwrap_or_default();
    found.retain(|path| path.file_name().is_some_and(|n| n.to_string_lossy().starts_with(&prefix)));
    found
}

/// A folder's shared libraries in order of name, or `path` itself if it is no folder.
pub fn libraries_in(path: &Path) -> Result<Vec<PathBuf>, LoadError> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let list = || path.read_dir()?.map(|entry| Ok(entry?.path())).collect::<std::io::Result<_>>();
    let mut files: Vec<PathBuf> = list().map_err(|error| LoadError::new(path, error))?;
    files.retain(|file| has_library_extension(file) && !file.is_dir());
    files.sort();
    Ok(files)
}

/// Whether `path` ends as this system's shared libraries do.
pub fn has_library_extension(path: &Path) -> bool {
    ends_like_library(path, DLL_EXTENSION)
}

/// macOS loads `.so` as well as `.dylib`, and most recipes for C plugins write that.
fn ends_like_library(path: &Path, usual: &str) -> bool {
    path.extension().is_some_and(|end| end == usual || (usual == "dylib" && end == "so"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn macos_has_two_extensions() {
        let files = ["a.so", "a.dylib", "a.dll", "a.d"].map(Path::new);
        let taken = |usual| files.map(|file| ends_like_library(file, usual));
        assert_eq!(taken("dylib"), [true, true, false, false]);
        assert_eq!(taken("so"), [true, false, false, false]);
        assert_eq!(taken("dll"), [false, false, true, false]);
    }
}

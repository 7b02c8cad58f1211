//! Which plugins are loaded: the stock ones, those of the build, and those asked for.

use std::env::consts::DLL_EXTENSION;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use sumbench_host::{Registry, built_beside_executable, libraries_in, plugin_path};

/// The loaded plugins.
#[non_exhaustive]
pub struct Plugins {
    /// All that they offer, by name.
    pub registry: Registry,
    /// The libraries that were asked for, which a run records as such.
    pub(crate) outside: Vec<PathBuf>,
}

impl Plugins {
    /// Loads the stock plugins, those built beside the program, those in `SUMBENCH_PLUGIN_PATH`,
    /// and the libraries or folders at `paths`. This runs their code.
    pub fn load(paths: &[PathBuf]) -> Result<Self> {
        let built = built_beside_executable();
        // A stock plugin that was built beside the program stands in for the one inside it.
        let is_built = |name: &str| built.iter().any(|path| path.ends_with(name));
        let mut stock = Vec::new();
        if !sumbench_stock::plugin_file_names().all(is_built) {
            stock = sumbench_stock::unpack_plugins().context("cannot unpack the stock plugins")?;
            stock.retain(|path| !built.iter().any(|other| other.file_name() == path.file_name()));
        }
        let outside = [plugin_path(), paths.to_vec()].concat();
        let registry = Registry::load(&[stock, built, outside.clone()].concat())?;
        Ok(Self { registry, outside: files_at(&outside)? })
    }
}

/// Whether an argument stands for a library or a folder, and not for a name. What happens to lie
/// in the current directory has no say: `kahan` is a name, and `./kahan` a path.
pub fn is_path(argument: &Path) -> bool {
    argument.to_string_lossy().contains(std::path::is_separator)
        || argument.extension().is_some_and(|end| end == DLL_EXTENSION)
        || [".", ".."].map(Path::new).contains(&argument)
}

/// The libraries at or in `paths`, spelled as a registry spells them.
pub(crate) fn files_at(paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for path in paths {
        for file in libraries_in(path)? {
            files.push(file.canonicalize()?);
        }
    }
    Ok(files)
}

//! Which plugins a command gets: those of the build, the stock ones, and those asked for.

use std::env::consts::DLL_EXTENSION;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result};
use sumbench_host::{Registry, built_beside_executable, libraries_in, plugin_path};

#[derive(clap::Args, Clone, Default)]
pub struct Plugins {
    /// Also load this plugin, or this folder of them; repeatable. See also SUMBENCH_PLUGIN_PATH
    #[arg(long = "plugin", value_name = "PATH", global = true, display_order = 900)]
    pub paths: Vec<PathBuf>,
}

impl Plugins {
    pub fn load(&self) -> Result<Registry> {
        let built = built_beside_executable();
        // A stock plugin that was built beside the program stands in for the one inside it.
        let is_built = |name: &str| built.iter().any(|path| path.ends_with(name));
        let mut stock = Vec::new();
        if !sumbench_stock::plugin_file_names().all(is_built) {
            stock = sumbench_stock::unpack_plugins().context("cannot unpack the stock plugins")?;
            stock.retain(|path| !built.iter().any(|other| other.file_name() == path.file_name()));
        }
        Ok(Registry::load(&[stock, built, self.outside()].concat())?)
    }

    /// One of this program's commands in a new process, with the same plugins. Whatever it prints
    /// goes to standard error.
    pub fn child(&self, name: &str) -> Result<Command> {
        let mut command = Command::new(std::env::current_exe()?);
        command.arg(name).stdin(Stdio::null()).stdout(std::io::stderr());
        for path in &self.paths {
            command.arg("--plugin").arg(path);
        }
        Ok(command)
    }

    /// The libraries and folders that were asked for.
    pub fn outside(&self) -> Vec<PathBuf> {
        [plugin_path(), self.paths.clone()].concat()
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
pub fn files_at(paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for path in paths {
        for file in libraries_in(path)? {
            files.push(file.canonicalize()?);
        }
    }
    Ok(files)
}

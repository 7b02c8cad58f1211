//! Which plugins a command gets: those of the build, the stock ones, and those asked for.

use std::path::PathBuf;

use anyhow::{Context, Result};
use sumbench_host::{Registry, built_beside_executable, plugin_path};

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
        Ok(Registry::load(&[stock, built, plugin_path(), self.paths.clone()].concat())?)
    }
}

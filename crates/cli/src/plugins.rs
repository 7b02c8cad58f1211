//! The `--plugin` flag, which every command takes.

use std::path::PathBuf;

use anyhow::Result;
use sumbench_api::plugins::Plugins;

#[derive(clap::Args)]
pub struct PluginPaths {
    /// Also load this plugin, or this folder of them; repeatable. See also SUMBENCH_PLUGIN_PATH
    #[arg(long = "plugin", value_name = "PATH", global = true, display_order = 900)]
    pub paths: Vec<PathBuf>,
}

impl PluginPaths {
    pub fn load(&self) -> Result<Plugins> {
        Plugins::load(&self.paths)
    }
}

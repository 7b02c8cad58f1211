//! The `--plugin` flag, which every command takes.

use std::path::PathBuf;
use std::process::{Command, Stdio};

use anyhow::Result;
use sumbench_api::plugins::Plugins;
use sumbench_api::program;

#[derive(clap::Args, Clone, Default)]
pub struct PluginPaths {
    /// Also load this plugin, or this folder of them; repeatable. See also SUMBENCH_PLUGIN_PATH
    #[arg(long = "plugin", value_name = "PATH", global = true, display_order = 900)]
    pub paths: Vec<PathBuf>,
}

impl PluginPaths {
    pub fn load(&self) -> Result<Plugins> {
        Plugins::load(&self.paths)
    }

    /// One of this program's commands in a new process, with the same plugins. Whatever it prints
    /// goes to standard error.
    pub fn child(&self, name: &str) -> Result<Command> {
        let mut command = program::command(&program::file()?);
        command.arg(name).stdin(Stdio::null()).stdout(std::io::stderr());
        for path in &self.paths {
            command.arg("--plugin").arg(path);
        }
        Ok(command)
    }
}

//! The commands that pages print. Each works as it stands, in any folder.

use std::collections::BTreeSet;
use std::path::{self, Path};
use std::{env, fs};

use sumbench_store::{Run, RunId};
use sumbench_track::shell_path;

/// The command that remakes any one figure of a report.
pub struct FigureCommand {
    program: String,
    flags: String,
}

impl FigureCommand {
    /// `compared` names the runs of the comparison page, if they were asked for.
    pub fn new(shown: &Run, compared: Option<(RunId, RunId)>) -> Self {
        let compared = compared.map(|(old, new)| format!(" --compare {old} {new}"));
        let flags =
            format!("{} --run {}{}", store_flag(shown), shown.id(), compared.unwrap_or_default());
        Self { program: program(), flags }
    }

    pub fn for_figure(&self, name: &str) -> String {
        format!("{} figure {name} {}", self.program, self.flags)
    }
}

/// The command that runs a suite again, in the folder where it was first run.
pub fn rerun_command(run: &Run, suite: &str) -> Option<String> {
    let plan = &run.manifest().plan;
    let info = plan.suites.iter().find(|info| info.name == suite && !info.path.is_empty())?;
    let outside = plan.plugins.iter().filter(|plugin| plugin.outside);
    let flags: BTreeSet<String> =
        outside.map(|plugin| format!(" --plugin {}", shell_path(&plugin.file))).collect();
    let (path, flags) = (shell_path(&info.path), String::from_iter(flags));
    Some(format!("{} report {path} --seed {}{flags}", program(), info.seed))
}

/// The command that draws from the stored runs again.
pub fn redraw_command(run: &Run, options: &str) -> String {
    format!("{} report {} {options}", program(), store_flag(run)).trim_end().to_owned()
}

fn store_flag(run: &Run) -> String {
    let dir = run.dir().ancestors().nth(2).unwrap_or(Path::new("."));
    let dir = path::absolute(dir).unwrap_or_else(|_| dir.to_owned());
    format!("--out {}", shell_path(&dir.to_string_lossy()))
}

/// The name `sumbench`; or this program's path, if a shell would not find it by that name.
fn program() -> String {
    const NAME: &str = "sumbench";
    let file_name = format!("{NAME}{}", env::consts::EXE_SUFFIX);
    let folders = env::var_os("PATH").unwrap_or_default();
    let found =
        env::split_paths(&folders).find_map(|dir| fs::canonicalize(dir.join(&file_name)).ok());
    // Where the library serves another program, such as Python, the name is the best there is.
    let own =
        env::current_exe().and_then(fs::canonicalize).ok().filter(|own| own.ends_with(&file_name));
    match own {
        Some(own) if found.as_ref() != Some(&own) => shell_path(&own.to_string_lossy()),
        _ => NAME.to_owned(),
    }
}

//! The commands that pages print. Each works as it stands, in any folder.

use std::collections::BTreeSet;

use sumbench_store::{Run, RunId};
use sumbench_track::commands::{program, shell_path, store_flag};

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
    let info = plan.suites.iter().find(|info| info.name == suite && info.has_path())?;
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

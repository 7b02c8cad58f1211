//! Runs each check in a child process, where a crash or a hang does no harm.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};
use std::{fs, thread};

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};
use sumbench_api::check::Targets;

use crate::plugins::PluginPaths;

#[derive(Serialize, Deserialize)]
pub enum Question {
    /// What is there to check?
    Subjects,
    Check {
        subject: String,
        property: String,
    },
}

#[derive(Serialize, Deserialize)]
pub enum Answer {
    /// Each one's name and properties.
    Subjects(Vec<(String, Vec<String>)>),
    Holds(String),
    Fails(String),
    /// The plugin or its name is no good, and nothing was checked.
    Refused(String),
}

/// The child's side: replaces the question in `file` with its answer.
pub fn answer(file: &Path, targets: &Targets) -> Result<()> {
    let answer = match serde_json::from_slice(&fs::read(file)?)? {
        Question::Subjects => targets.subjects().map(|subjects| {
            let owned = |names: Vec<&str>| names.into_iter().map(String::from).collect();
            Answer::Subjects(
                subjects.into_iter().map(|it| (it.name, owned(it.properties))).collect(),
            )
        }),
        Question::Check { subject, property } => (targets.check(&subject, &property))
            .map(|outcome| outcome.map_or_else(Answer::Fails, Answer::Holds)),
    };
    let answer = answer.unwrap_or_else(|error| Answer::Refused(format!("{error:#}")));
    Ok(fs::write(file, serde_json::to_vec(&answer)?)?)
}

pub struct Children<'a> {
    pub targets: &'a [PathBuf],
    pub plugins: &'a PluginPaths,
    pub limit: Duration,
}

impl Children<'_> {
    pub fn ask(&self, question: &Question) -> Result<Answer> {
        // A file and not a pipe, since a plugin may print what it likes.
        let file = tempfile::NamedTempFile::new().context("cannot make a temporary file")?;
        fs::write(&file, serde_json::to_vec(question)?)?;
        let mut command = self.plugins.child("check")?;
        command.arg("--answer").arg(file.path()).arg("--").args(self.targets);
        let mut child = command.spawn().context("cannot start a child process")?;

        let start = Instant::now();
        let status = loop {
            if let Some(status) = child.try_wait()? {
                break status;
            }
            if start.elapsed() > self.limit {
                child.kill().and_then(|()| child.wait())?;
                let seconds = self.limit.as_secs();
                return Ok(Answer::Fails(format!(
                    "it hung: no answer in {seconds} s (if it is only slow, raise --time-limit)"
                )));
            }
            thread::sleep(Duration::from_millis(5));
        };
        Ok(match serde_json::from_slice(&fs::read(&file)?) {
            Ok(answer) if status.success() => answer,
            _ => Answer::Fails(format!("it crashed or ended the process ({status})")),
        })
    }
}

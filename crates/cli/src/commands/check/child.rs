//! Puts one question to a child process, and outlives it.

use std::path::Path;
use std::time::{Duration, Instant};
use std::{fs, thread};

use anyhow::{Context, Result};

use super::probe::{Answer, Question};
use crate::plugins::PluginPaths;

pub struct Children<'a> {
    pub target: &'a Path,
    pub plugins: &'a PluginPaths,
    pub limit: Duration,
}

impl Children<'_> {
    pub fn ask(&self, question: &Question) -> Result<Answer> {
        // A file and not a pipe, since a plugin may print what it likes.
        let file = tempfile::NamedTempFile::new().context("cannot make a temporary file")?;
        fs::write(&file, serde_json::to_vec(question)?)?;
        let mut command = self.plugins.child("check")?;
        command.arg("--answer").arg(file.path()).arg("--").arg(self.target);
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

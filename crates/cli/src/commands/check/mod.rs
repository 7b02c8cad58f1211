//! `sumbench check`. This process loads no plugin, so that none can take it down.

mod child;
mod probe;

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, bail};
use serde_json::json;

use crate::outcome::Outcome;
use crate::plugins::PluginPaths;
use crate::{arguments, output};
use child::Children;
use probe::{Answer, Question, Subject};

const EXAMPLES: &str = "\
Examples:
  sumbench check stochastic-a:bits=4   A loaded scheme or strategy, with these options
  sumbench check ./my-scheme.so        All that a library offers, with default options

Each property is checked in a process of its own, so that a crash or a hang is a finding.";

/// Hold a plugin to its promises
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The name of a scheme or strategy, or the path of a library or a folder of them
    #[arg(value_name = "PLUGIN")]
    target: PathBuf,
    /// The time limit for each property
    #[arg(long, value_name = "SECONDS", default_value = "30")]
    #[arg(value_parser = |text: &str| arguments::count(text, 1_000_000))]
    time_limit: u64,
    /// Print one JSON object for each property
    #[arg(long)]
    json: bool,
    /// Be the child: replace the question in this file with its answer
    #[arg(long, hide = true)]
    answer: Option<PathBuf>,
}

pub fn execute(arguments: Arguments, plugins: &PluginPaths) -> Result<Outcome> {
    let Arguments { target, time_limit, json, answer } = arguments;
    if let Some(file) = answer {
        probe::answer(&file, &target, plugins)?;
        return Ok(Outcome::Fine);
    }
    let children = Children { target: &target, plugins, limit: Duration::from_secs(time_limit) };
    let mut report = Printer { json, checked: 0, failed: 0 };
    match children.ask(&Question::Subjects)? {
        Answer::Subjects(subjects) => {
            for Subject { name, properties } in subjects {
                report.heading(&name)?;
                for property in properties {
                    let question =
                        Question::Check { subject: name.clone(), property: property.clone() };
                    report.line(&name, &property, children.ask(&question)?)?;
                }
            }
        }
        Answer::Refused(message) => bail!(message),
        died => {
            report.heading(&target.to_string_lossy())?;
            report.line(&target.to_string_lossy(), "loading", died)?;
        }
    }
    report.finish()
}

struct Printer {
    json: bool,
    checked: usize,
    failed: usize,
}

impl Printer {
    fn heading(&self, text: &str) -> Result<()> {
        if self.json { Ok(()) } else { output::say(text) }
    }

    fn line(&mut self, subject: &str, property: &str, answer: Answer) -> Result<()> {
        let (holds, detail) = match answer {
            Answer::Holds(detail) => (true, detail),
            Answer::Fails(detail) | Answer::Refused(detail) => (false, detail),
            Answer::Subjects(_) => bail!("the child process answered another question"),
        };
        self.checked += 1;
        self.failed += usize::from(!holds);
        output::say(&if self.json {
            json!({"plugin": subject, "property": property, "holds": holds, "detail": detail})
                .to_string()
        } else {
            format!("  {:<5} {property:<14} {detail}", if holds { "ok" } else { "FAIL" })
        })
    }

    fn finish(self) -> Result<Outcome> {
        self.heading(&match (self.failed, self.checked) {
            (0, checked) => format!("All {checked} checks passed."),
            (failed, checked) => format!("{failed} of {checked} checks FAILED."),
        })?;
        Ok(Outcome::finding_if(self.failed > 0))
    }
}

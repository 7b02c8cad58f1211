//! `sumbench check`. This process loads no plugin, so that none can take it down.

mod child;

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, bail};
use serde_json::json;
use sumbench_api::check::Targets;

use crate::outcome::Outcome;
use crate::plugins::PluginPaths;
use crate::{arguments, output};
use child::{Answer, Children, Question};

const EXAMPLES: &str = "\
Examples:
  sumbench check stochastic-a:bits=4    A loaded scheme, strategy or routine, with these options
  sumbench check ./mine.so              All that a library offers, with default options
  sumbench check ./mine.so mine:bits=9  That, and one of them with other options

Each property is checked in a process of its own, so that a crash or a hang is a finding.";

/// Hold a plugin to its promises
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// Names of schemes, strategies or routines, or paths of libraries or folders of them
    #[arg(required = true, value_name = "PLUGIN")]
    targets: Vec<PathBuf>,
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
    let Arguments { targets, time_limit, json, answer } = arguments;
    if let Some(file) = answer {
        child::answer(&file, &Targets::new(&targets, &plugins.paths))?;
        return Ok(Outcome::Fine);
    }
    let children = Children { targets: &targets, plugins, limit: Duration::from_secs(time_limit) };
    let mut report = CheckPrinter { json, checked: 0, failed: 0 };
    match children.ask(&Question::Subjects)? {
        Answer::Subjects(subjects) => {
            for (name, properties) in subjects {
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
            let all = Vec::from_iter(targets.iter().map(|it| it.to_string_lossy())).join(" ");
            report.heading(&all)?;
            report.line(&all, "loading", died)?;
        }
    }
    report.finish()
}

struct CheckPrinter {
    json: bool,
    checked: usize,
    failed: usize,
}

impl CheckPrinter {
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

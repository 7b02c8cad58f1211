//! `cargo xtask nightly`

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};

use anyhow::{Context, Result, bail};
use serde_json::Value;

use crate::history_branch::HistoryBranch;
use crate::work::Work;
use crate::{bench, workspace};

/// Plain binary64 addition, against which the other benches are judged.
const CALIBRATION: &str = "baseline/binary64";

/// Run the suites and the benches, judge them by the history, and write the report
#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    work: Work,
    /// Take short timings. Keep them in a store of their own
    #[arg(long)]
    quick: bool,
    /// Take this run's changes as deliberate, and as the standard for later runs
    #[arg(long, value_name = "REASON")]
    accept: Option<String>,
    /// Append the summary to this file, besides writing DIR/summary.md
    #[arg(long, value_name = "FILE")]
    summary: Option<PathBuf>,
    /// Fetch the history from this branch of `origin` into a new DIR, and push it back after
    #[arg(long, value_name = "NAME")]
    branch: Option<String>,
}

pub fn execute(arguments: Arguments) -> Result<ExitCode> {
    let (work, out) = (&arguments.work, arguments.work.out());
    let mut sumbench = Sumbench { program: workspace::build()?, work, run: None };
    let branch =
        arguments.branch.map(|name| HistoryBranch::restore(workspace::root(), &name, &out));
    let branch = branch.transpose()?;

    let ran = answer(sumbench.command("run").arg("--").args(&work.suites))?;
    // From here on, a run that another writer adds is not mistaken for this one.
    sumbench.run = Some(sumbench.judge(&[])?["run"].to_string());
    let seconds = if arguments.quick { "--time=0.05" } else { "--time" };
    let timed = answer(sumbench.command("track").arg(seconds));
    let benched = timed.and_then(|_| bench_until_sure(&sumbench, arguments.quick));

    let accept = arguments.accept.map(|reason| format!("--accept={reason}"));
    let judged = answer(sumbench.command("track").arg("--markdown").args(accept))?;
    let summary = format!("{}\n### Bounds\n\n{}\n", judged.text, bounds_line(&ran.text));
    write_summary(&summary, &out, arguments.summary.as_deref())?;
    let reported = answer(&mut sumbench.command("report"));
    // The night's records are worth keeping even if a later step failed.
    if let Some(branch) = branch {
        branch.save(summary.lines().next().unwrap_or_default().trim_start_matches("## "))?;
    }
    benched?;
    let place = reported?.text.lines().last().unwrap_or_default().to_owned();
    writeln!(std::io::stdout(), "{summary}\n{place}")?;
    Ok(ExitCode::from(u8::from(ran.is_finding || judged.is_finding)))
}

/// The verdict's first line, which has no users' text in it.
fn bounds_line(verdict: &str) -> &str {
    verdict.lines().next().unwrap_or_default().trim_end_matches(':')
}

/// Runs the benches, and again those that look slower, until each is cleared or confirmed.
fn bench_until_sure(sumbench: &Sumbench, quick: bool) -> Result<()> {
    let mut names = bench::names()?;
    // The other baselines run none of sumbench's code, so an alarm on one could only be false.
    names.retain(|name| !name.starts_with("baseline/"));
    loop {
        let home = tempfile::tempdir()?;
        let mut benches = bench::command(quick);
        benches.env("CRITERION_HOME", home.path()).stdout(Stdio::null());
        benches.arg(exactly(names.iter().map(String::as_str).chain([CALIBRATION])));
        workspace::succeed(&mut benches)?;
        let home = home.path().to_str().context("the temporary folder's name is not UTF-8")?;
        let judgement = sumbench.judge(&["--criterion", home, "--calibration", CALIBRATION])?;
        let times = judgement["times"].as_array().into_iter().flatten();
        let suspects = times.filter(|time| time["pace"] == "suspect");
        let suspects: Vec<&str> = suspects.filter_map(|time| time["name"].as_str()).collect();
        names.retain(|name| suspects.contains(&name.as_str()));
        if names.is_empty() {
            return Ok(());
        }
        eprintln!("measuring again: {}", names.join("; "));
    }
}

/// A regular expression that matches these names and no others.
fn exactly<'a>(names: impl Iterator<Item = &'a str>) -> String {
    let literal = |name: &str| name.chars().map(|c| format!(r"\x{{{:x}}}", u32::from(c))).collect();
    format!("^({})$", names.map(literal).collect::<Vec<String>>().join("|"))
}

fn write_summary(summary: &str, out: &Path, also: Option<&Path>) -> Result<()> {
    let cannot_write = |path: &Path| format!("cannot write {}", path.display());
    let path = out.join("summary.md");
    fs::write(&path, summary).with_context(|| cannot_write(&path))?;
    if let Some(path) = also {
        let file = File::options().append(true).create(true).open(path);
        file.and_then(|mut file| file.write_all(summary.as_bytes()))
            .with_context(|| cannot_write(path))?;
    }
    Ok(())
}

/// The program, on one store.
struct Sumbench<'a> {
    program: PathBuf,
    work: &'a Work,
    run: Option<String>,
}

impl Sumbench<'_> {
    fn command(&self, name: &str) -> Command {
        let mut command = self.work.command(&self.program, name);
        command.args(self.run.iter().flat_map(|id| ["--run", id]));
        command
    }

    fn judge(&self, flags: &[&str]) -> Result<Value> {
        Ok(serde_json::from_str(&answer(self.command("track").arg("--json").args(flags))?.text)?)
    }
}

struct Answer {
    text: String,
    is_finding: bool,
}

/// Runs the program to its end. A finding is an answer, and any other failure an error.
fn answer(command: &mut Command) -> Result<Answer> {
    let output = command.stderr(Stdio::inherit()).output().context("cannot start sumbench")?;
    let Some(status @ (0 | 1)) = output.status.code() else {
        let name = command.get_args().next().unwrap_or_default().display();
        bail!("`sumbench {name}` failed ({})", output.status);
    };
    Ok(Answer { text: String::from_utf8(output.stdout)?, is_finding: status == 1 })
}

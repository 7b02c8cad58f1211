//! The history page, and the page that compares two runs.

use std::collections::{BTreeSet, HashMap};

use serde::Serialize;
use sumbench_store::{Run, RunId};
use sumbench_track::{Cause, Direction, History, Pace, RunComparison, causes, changed_series};
use tera::context;

use super::changes::{ChangeView, JudgementView, MOST_ROWS, regressed_combinations};
use super::command::redraw_command;
use super::site::{FigureView, Site};
use super::table::Entry;
use super::{RunView, Sources};
use crate::ReportError;
use crate::figures::history::{self as figures, Selection};
use crate::figures::times;

#[derive(Serialize)]
struct Charts {
    figures: Vec<FigureView>,
    shown: usize,
    available: usize,
}

impl Charts {
    fn add(site: &mut Site, selection: Selection) -> Result<Self, ReportError> {
        let Selection { figures, available } = selection;
        let shown = figures.iter().map(|figure| figure.panels.len()).sum();
        Ok(Self { figures: site.add_figures("", &figures)?, shown, available })
    }
}

#[derive(Serialize)]
struct RunRow<'a> {
    id: RunId,
    time: String,
    commit: String,
    subject: &'a str,
    suites: String,
    records: u64,
    failures: usize,
    changes: ChangeCounts,
    accepted: Option<&'a str>,
}

/// How many series changed in a run, by the direction of their mean error or time.
#[derive(Clone, Default, Serialize)]
struct ChangeCounts {
    up: u64,
    down: u64,
    level: u64,
    slower: u64,
    faster: u64,
    /// The names of the rebuilt plugins that produced the changed results.
    plugins: BTreeSet<String>,
}

pub fn add(site: &mut Site, sources: &Sources) -> Result<(), ReportError> {
    let Sources { shown, history, .. } = *sources;
    let command = redraw_command(&shown.run, "");
    let page = context! {
        run => &RunView::of(&shown.run),
        warnings => sources.warnings,
        judgement => &sources.judgement.map(JudgementView::of),
        accuracy => &Charts::add(site, figures::accuracy(history))?,
        ratios => &Charts::add(site, times::ratios(history))?,
        times => &Charts::add(site, times::levels(history))?,
        runs => &run_rows(history),
        command => &command,
    };
    site.add_page("history", "history.html", page)
}

fn changes_by_run(history: &History) -> HashMap<RunId, ChangeCounts> {
    let mut all: HashMap<RunId, ChangeCounts> = HashMap::new();
    for series in &history.accuracy {
        for [before, point] in series.points.array_windows() {
            let Some(direction) = point.change else { continue };
            let changes = all.entry(point.run).or_default();
            match direction {
                Direction::Worse => changes.up += 1,
                Direction::Better => changes.down += 1,
                Direction::Level => changes.level += 1,
            }
            let Some((old, new)) = history.run(before.run).zip(history.run(point.run)) else {
                continue;
            };
            for cause in causes(old, new, Some(&series.combination)) {
                if let Cause::Plugin { new, .. } = cause {
                    changes.plugins.insert(new.name);
                }
            }
        }
    }
    for point in history.times.iter().flat_map(|series| &series.points) {
        let changes = all.entry(point.run).or_default();
        changes.slower += u64::from(point.pace == Pace::Slower);
        changes.faster += u64::from(point.pace == Pace::Faster);
    }
    all
}

fn run_rows(history: &History) -> Vec<RunRow<'_>> {
    let mut changes = changes_by_run(history);
    let rows = history.runs.iter().rev().map(|run| {
        let (RunView { id, time, commit, subject, .. }, manifest) =
            (RunView::of(run), run.manifest());
        let suites: Vec<&str> =
            manifest.plan.suites.iter().map(|suite| suite.name.as_str()).collect();
        RunRow {
            id,
            time,
            commit,
            subject,
            suites: suites.join(", "),
            records: manifest.records,
            failures: manifest.failures.len(),
            changes: changes.remove(&id).unwrap_or_default(),
            accepted: history.accepted.get(&id).map(|acceptance| acceptance.reason.as_str()),
        }
    });
    rows.collect()
}

pub fn add_comparison(
    site: &mut Site,
    sources: &Sources,
    comparison: &RunComparison,
) -> Result<(), ReportError> {
    let RunComparison { old, new, unchanged, added, removed, changes, times, causes, .. } =
        comparison;
    let times = times
        .iter()
        .map(|time| (&time.name, [time.old, time.new, time.new / time.old].map(Entry::number)));
    let runs: Vec<&Run> = [old, new].iter().filter_map(|&&id| sources.history.run(id)).collect();
    let page = context! {
        old => old,
        new => new,
        runs => &runs.into_iter().map(RunView::of).collect::<Vec<_>>(),
        unchanged => unchanged,
        added => added,
        removed => removed,
        changed => &changed_series(changes),
        regressions => &regressed_combinations(changes),
        change_count => &changes.len(),
        changes => &changes.iter().take(MOST_ROWS).map(ChangeView::of).collect::<Vec<_>>(),
        causes => &causes.iter().map(ToString::to_string).collect::<Vec<_>>(),
        times => &times.collect::<Vec<_>>(),
        charts => &Charts::add(site, figures::comparison(comparison))?,
        command => &redraw_command(&sources.shown.run, "--compare OLD NEW"),
    };
    site.add_page("compare", "compare.html", page)
}

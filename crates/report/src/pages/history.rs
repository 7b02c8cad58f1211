//! What changed: since the last run, over all runs, and between any two.

use std::collections::{BTreeSet, HashMap};

use serde::Serialize;
use sumbench_store::{Run, RunId};
use sumbench_track::{Cause, Direction, History, Pace, RunComparison, causes};
use tera::context;

use super::command::redraw_command;
use super::news::{ChangeView, MOST_ROWS, News};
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
    candidates: usize,
}

impl Charts {
    fn add(site: &mut Site, selection: Selection) -> Result<Self, ReportError> {
        let Selection { exhibits, candidates } = selection;
        let shown = exhibits.iter().map(|exhibit| exhibit.figure.panels.len()).sum();
        Ok(Self { figures: site.add_figures("", &exhibits)?, shown, candidates })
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
    moves: Moves,
    accepted: Option<&'a str>,
}

/// How many series changed in a run, by the way their mean error or their time went.
#[derive(Clone, Default, Serialize)]
struct Moves {
    up: u64,
    down: u64,
    level: u64,
    slower: u64,
    faster: u64,
    /// The changed plugins that the changed results came from, each once.
    plugins: BTreeSet<String>,
}

pub fn add(site: &mut Site, sources: &Sources) -> Result<(), ReportError> {
    let Sources { shown, history, .. } = *sources;
    let command = redraw_command(&shown.run, "");
    let page = context! {
        run => &RunView::of(&shown.run),
        warnings => sources.warnings,
        news => &sources.judgement.map(News::of),
        accuracy => &Charts::add(site, figures::accuracy(history))?,
        ratios => &Charts::add(site, times::ratios(history))?,
        times => &Charts::add(site, times::levels(history))?,
        runs => &run_rows(history),
        command => &command,
    };
    site.add_page("history", "history.html", page)
}

fn moves_by_run(history: &History) -> HashMap<RunId, Moves> {
    let mut all: HashMap<RunId, Moves> = HashMap::new();
    for series in &history.accuracy {
        for [before, point] in series.points.array_windows() {
            let Some(direction) = point.change else { continue };
            let moves = all.entry(point.run).or_default();
            match direction {
                Direction::Worse => moves.up += 1,
                Direction::Better => moves.down += 1,
                Direction::Level => moves.level += 1,
            }
            let Some((old, new)) = history.run(before.run).zip(history.run(point.run)) else {
                continue;
            };
            for cause in causes(old, new, Some(&series.combination)) {
                if let Cause::Plugin { new, .. } = cause {
                    moves.plugins.insert(new.name);
                }
            }
        }
    }
    for point in history.times.iter().flat_map(|series| &series.points) {
        let moves = all.entry(point.run).or_default();
        moves.slower += u64::from(point.pace == Pace::Slower);
        moves.faster += u64::from(point.pace == Pace::Faster);
    }
    all
}

fn run_rows(history: &History) -> Vec<RunRow<'_>> {
    let mut moves = moves_by_run(history);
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
            moves: moves.remove(&id).unwrap_or_default(),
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
        changed => &changes.iter().map(|change| change.sizes.len()).sum::<usize>(),
        regressions => &changes.iter().filter(|change| change.is_regression()).count(),
        change_count => &changes.len(),
        changes => &changes.iter().take(MOST_ROWS).map(ChangeView::of).collect::<Vec<_>>(),
        causes => &causes.iter().map(ToString::to_string).collect::<Vec<_>>(),
        times => &times.collect::<Vec<_>>(),
        charts => &Charts::add(site, figures::comparison(comparison))?,
        command => &redraw_command(&sources.shown.run, "--compare OLD NEW"),
    };
    site.add_page("compare", "compare.html", page)
}

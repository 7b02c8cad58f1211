//! What changed: since the last run, over all runs, and between any two.

use std::collections::HashMap;

use serde::Serialize;
use sumbench_store::{Run, RunId};
use sumbench_track::{
    Cause, Change, Direction, History, Judgement, Pace, RunComparison, SizeChange,
};
use tera::context;

use super::site::{FigureView, Site, redraw_command};
use super::table::Entry;
use super::{RunView, Sources};
use crate::ReportError;
use crate::figures::history::{self as figures, Selection};

/// A run's judgement.
#[derive(Serialize)]
pub struct News {
    accepted: bool,
    series: usize,
    new_series: usize,
    changed_series: usize,
    changes: Vec<ChangeView>,
    regressions: usize,
    standing: Vec<ChangeView>,
    timed: usize,
    /// The benchmarks whose times were judged and did not move.
    steady: usize,
    moved: Vec<(Pace, String)>,
}

impl News {
    pub fn of(judgement: &Judgement) -> Self {
        let moved = [Pace::Slower, Pace::Suspect, Pace::Faster]
            .into_iter()
            .flat_map(|pace| judgement.times_at(pace).map(move |time| (pace, time.to_string())));
        Self {
            accepted: judgement.accepted,
            series: judgement.series,
            new_series: judgement.new_series,
            changed_series: judgement.changes.iter().map(|change| change.sizes.len()).sum(),
            changes: judgement.changes.iter().map(ChangeView::of).collect(),
            regressions: judgement.changes.iter().filter(|change| change.is_regression()).count(),
            standing: judgement.standing_regressions.iter().map(ChangeView::of).collect(),
            timed: judgement.times.len(),
            steady: judgement.times_at(Pace::Steady).count(),
            moved: moved.collect(),
        }
    }
}

#[derive(Serialize)]
struct ChangeView {
    method: String,
    against: RunId,
    direction: Direction,
    beyond_noise: bool,
    /// The size that moved furthest in that direction, and the mean errors there.
    numbers: Vec<Entry>,
    cause: String,
}

impl ChangeView {
    fn of(change: &Change) -> Self {
        let sign = if change.direction == Direction::Better { -1.0 } else { 1.0 };
        let moved = |size: &SizeChange| sign * figures::error_ratio(size).ln();
        let furthest = change.sizes.iter().max_by(|a, b| moved(a).total_cmp(&moved(b)));
        let numbers = furthest.into_iter().flat_map(|size| {
            [Entry::count(size.n), Entry::number(size.old_error), Entry::number(size.new_error)]
        });
        Self {
            method: figures::method(&change.combination, &change.data),
            against: change.against,
            direction: change.direction,
            beyond_noise: change.beyond_noise,
            numbers: numbers.collect(),
            cause: phrases(&change.causes).join("; "),
        }
    }
}

fn phrases(causes: &[Cause]) -> Vec<String> {
    causes.iter().map(ToString::to_string).collect()
}

#[derive(Serialize)]
struct Charts {
    figures: Vec<FigureView>,
    shown: usize,
    candidates: usize,
}

impl Charts {
    fn add(site: &mut Site, selection: Selection, command: &str) -> Result<Self, ReportError> {
        let Selection { exhibits, candidates } = selection;
        let shown = exhibits.iter().map(|exhibit| exhibit.figure.panels.len()).sum();
        Ok(Self { figures: site.add_figures("", &exhibits, command)?, shown, candidates })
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

/// How many series changed in a run, by the way their mean error went.
#[derive(Clone, Copy, Default, Serialize)]
struct Moves {
    up: u64,
    down: u64,
    level: u64,
}

pub fn add(site: &mut Site, sources: &Sources) -> Result<(), ReportError> {
    let Sources { shown, history, .. } = *sources;
    let command = redraw_command(&shown.run, "");
    let page = context! {
        run => &RunView::of(&shown.run),
        warnings => sources.warnings,
        news => &sources.judgement.map(News::of),
        accuracy => &Charts::add(site, figures::accuracy(history), &command)?,
        times => &Charts::add(site, figures::times(history), &command)?,
        runs => &run_rows(history),
        command => &command,
    };
    site.add_page("history", "history.html", page)
}

fn run_rows(history: &History) -> Vec<RunRow<'_>> {
    let mut moves: HashMap<RunId, Moves> = HashMap::new();
    for point in history.accuracy.iter().flat_map(|series| &series.points) {
        let Some(direction) = point.change else { continue };
        let moves = moves.entry(point.run).or_default();
        match direction {
            Direction::Worse => moves.up += 1,
            Direction::Better => moves.down += 1,
            Direction::Level => moves.level += 1,
        }
    }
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
            moves: moves.get(&id).copied().unwrap_or_default(),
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
    let command = redraw_command(&sources.shown.run, &format!("--compare {old} {new}"));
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
        changes => &changes.iter().map(ChangeView::of).collect::<Vec<_>>(),
        causes => &phrases(causes),
        times => &times.collect::<Vec<_>>(),
        charts => &Charts::add(site, figures::comparison(comparison), &command)?,
        command => &redraw_command(&sources.shown.run, "--compare OLD NEW"),
    };
    site.add_page("compare", "compare.html", page)
}

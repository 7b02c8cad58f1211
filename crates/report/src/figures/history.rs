//! Accuracy and time from run to run, and one run over another.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use sumbench_store::{Combination, RunId};
use sumbench_track::{
    AccuracySeries, Change, Direction, History, Pace, RunComparison, SizeChange, TimeSeries,
};

use super::contrast::size_label;
use super::{Exhibit, MOST_PANELS, figure, paginate, size_axis};
use crate::chart::{Axis, Event, Ink, Panel, Point, Scale, Series, Stroke, Style};
use crate::design::joined;
use crate::stats::nan_as_infinite;

/// The most panels of one kind. Those with the latest changes come first.
const MOST_CHARTED: usize = 4 * MOST_PANELS;
/// A longer series keeps only the points at which its line bends.
const MOST_LEVEL_POINTS: usize = 60;

/// Figures, and how many series there were to choose their panels from.
pub struct Selection {
    pub exhibits: Vec<Exhibit>,
    pub candidates: usize,
}

pub fn method(of: &Combination, data: &str) -> String {
    joined([of.strategy.as_str(), &of.format, &of.rounding, data])
}

pub fn accuracy(history: &History) -> Selection {
    let combinations = history.accuracy.chunk_by(|a, b| a.combination == b.combination);
    let mut tracked: Vec<(&AccuracySeries, BTreeMap<RunId, Direction>)> = Vec::new();
    for sizes in combinations {
        let mut changes = BTreeMap::new();
        // Where sizes moved different ways, the largest speaks for them.
        for point in sizes.iter().flat_map(|series| &series.points) {
            changes.extend(point.change.map(|direction| (point.run, direction)));
        }
        let last_change = |series: &AccuracySeries| {
            series.points.iter().rfind(|p| p.change.is_some()).map(|p| p.run)
        };
        let repeated = sizes.iter().filter(|series| series.points.len() > 1);
        let chosen = repeated.max_by_key(|s| (last_change(s), s.points.last().map(|p| p.run), s.n));
        tracked.extend(chosen.map(|series| (series, changes)));
    }
    tracked.sort_by_key(|(series, changes)| {
        Reverse((changes.keys().next_back().copied(), series.points.last().map(|point| point.run)))
    });
    let changed = tracked.iter().filter(|(_, changes)| !changes.is_empty()).count();
    let panels =
        tracked.iter().take(changed.clamp(MOST_PANELS, MOST_CHARTED)).map(|(series, changes)| {
            let points =
                series.points.iter().map(|point| Point::new(point.run.0.into(), point.mean_error));
            let seed = format!("seed {}", series.combination.seed);
            let title = joined([
                method(&series.combination, &series.data).as_str(),
                &size_label(series.n),
                &seed,
            ]);
            let events = changes.iter().map(|(&run, &direction)| event(history, run, direction));
            Panel {
                group: title.clone(),
                title,
                series: vec![Series::measured(
                    "mean error",
                    Style::distinct(0),
                    bends(points.collect()),
                )],
                events: events.collect(),
                level: None,
            }
        });
    let mut whole = figure(
        "Error by run",
        String::new(),
        run_axis(history),
        "Mean absolute error",
        panels.collect(),
    );
    whole.value.scale = Scale::FromZero;
    Selection { exhibits: paginate("accuracy-history", whole, 3), candidates: tracked.len() }
}

pub fn times(history: &History) -> Selection {
    let has_one_cpu = history.times.iter().all(|series| series.cpu == history.times[0].cpu);
    let panel = |series: &TimeSeries| {
        let times =
            series.points.iter().map(|point| Point::new(point.run.0.into(), point.relative));
        let limits = series.points.iter().filter_map(|point| {
            point.norm.map(|norm| Point::new(point.run.0.into(), norm.usual * norm.tolerance))
        });
        let events = series.points.array_windows().filter_map(|[before, point]| {
            let direction = match point.pace {
                pace if pace == before.pace => return None,
                Pace::Slower => Direction::Worse,
                Pace::Faster => Direction::Better,
                _ => return None,
            };
            Some(event(history, point.run, direction))
        });
        let title = joined([series.name.as_str(), if has_one_cpu { "" } else { &series.cpu }]);
        let limit = Style::line(Ink::MUTED, Stroke::Dotted);
        Panel {
            group: title.clone(),
            title,
            series: vec![
                Series::measured("time", Style::distinct(0), times),
                Series::guide("limit of its noise", limit, limits),
            ],
            events: events.collect(),
            level: None,
        }
    };
    let mut panels: Vec<Panel> = history.times.iter().map(panel).collect();
    let latest = |panel: &Panel| panel.events.last().map_or(0.0, |event| event.at);
    panels.sort_by(|a, b| latest(b).total_cmp(&latest(a)));
    panels.truncate(MOST_CHARTED);
    let cpu = history.times.first().filter(|_| has_one_cpu).map(|series| series.cpu.clone());
    let mut whole = figure(
        "Time by run",
        cpu.unwrap_or_default(),
        run_axis(history),
        "Time / calibration",
        panels,
    );
    whole.value.scale = Scale::FromZero;
    Selection { exhibits: paginate("time-history", whole, 3), candidates: history.times.len() }
}

pub fn comparison(comparison: &RunComparison) -> Selection {
    let panel = |change: &Change| {
        let point = |size: &SizeChange| Point::new((size.n as f64).max(1.0), error_ratio(size));
        let points = change.sizes.iter().map(point);
        let title = method(&change.combination, &change.data);
        let series = vec![Series::measured("ratio of mean errors", Style::distinct(0), points)];
        Panel { title, series, level: Some(1.0), ..Panel::default() }
    };
    let panels = comparison.changes.iter().take(MOST_CHARTED).map(panel).collect();
    let title = format!("Error in run {} over run {}", comparison.new, comparison.old);
    let whole = figure(&title, String::new(), size_axis(), "Ratio of mean errors", panels);
    Selection { exhibits: paginate("comparison", whole, 3), candidates: comparison.changes.len() }
}

/// The new mean error over the old, with NaN as wrong as infinity.
pub fn error_ratio(size: &SizeChange) -> f64 {
    let [old, new] = [size.old_error, size.new_error].map(nan_as_infinite);
    if old == new { 1.0 } else { new / old }
}

fn event(history: &History, run: RunId, direction: Direction) -> Event {
    let commit = history.run(run).and_then(|run| run.manifest().plan.origin.commit.as_ref());
    let name = commit.map_or(format!("run {run}"), |commit| format!("{:.8}", commit.hash));
    let (sign, ink) = match direction {
        Direction::Worse => ('↑', Ink::RED),
        Direction::Better => ('↓', Ink::GREEN),
        Direction::Level => ('=', Ink::MUTED),
    };
    Event { at: run.0.into(), label: format!("{sign} {name}"), ink }
}

fn run_axis(history: &History) -> Axis {
    let ids = || history.runs.iter().map(|run| run.id().0);
    let (first, last) = (ids().min().unwrap_or(1), ids().max().unwrap_or(1));
    let mut steps = (0..9).flat_map(|power| [1, 2, 5].map(|digit| digit * 10u32.pow(power)));
    let step = steps.find(|&step| (last - first) / step < 6).unwrap_or(u32::MAX);
    let marks =
        (first.div_ceil(step)..=last / step).map(|k| (f64::from(k * step), (k * step).to_string()));
    Axis::new("Run", Scale::Marked(marks.collect()))
}

fn bends(points: Vec<Point>) -> Vec<Point> {
    if points.len() <= MOST_LEVEL_POINTS {
        return points;
    }
    let inner = points.array_windows().filter(|[a, b, c]| a.value != b.value || b.value != c.value);
    let inner = inner.map(|[_, point, _]| point);
    points.first().into_iter().chain(inner).chain(points.last()).copied().collect()
}

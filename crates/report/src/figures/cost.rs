//! Accuracy against time, for the methods that have been timed. A routine's time is that of real
//! code and a strategy's is that of the simulator, so the two never share a chart.

use sumbench_record::{CellKey, OWN_ROUNDING};

use super::arrangement::Arrangement;
use super::measures::size_label;
use super::{MEDIAN, figure, median_point, paginate};
use crate::chart::{Axis, Figure, Panel, Point, Scale, Series, Stroke, Style};
use crate::design::{Design, Factor, joined, label_of};
use crate::notes::RunNotes;

pub struct TimeKind {
    kind: &'static str,
    title: &'static str,
    axis: &'static str,
    is_routine: bool,
}

pub const PROCESSOR: TimeKind = TimeKind {
    kind: "cost",
    title: "Accuracy against cost on this processor",
    axis: "Nanoseconds per element",
    is_routine: true,
};

pub const SIMULATOR: TimeKind = TimeKind {
    kind: "simulation-time",
    title: "Accuracy against the time to simulate",
    axis: "Simulator’s nanoseconds per input",
    is_routine: false,
};

pub fn figures(design: &Design, notes: &RunNotes, time_kind: &TimeKind) -> Vec<Figure> {
    let arrangement = Arrangement::of(design);
    // Curves that differ only in their data take the same time, so there is nothing to compare.
    if arrangement.within == [Factor::Data] || arrangement.lines().nth(1).is_none() {
        return Vec::new();
    }
    let is_of_kind = |key: &CellKey| (key.rounding == OWN_ROUNDING) == time_kind.is_routine;
    let panels = design.facets(&arrangement.within).into_iter().map(|facet| {
        let n = facet.largest_size();
        let series = facet.cells_at(n).filter(|cell| is_of_kind(cell.key())).filter_map(|cell| {
            let position = notes.latest_nanoseconds(cell.key())?;
            let line = arrangement.lines().find(|line| line.covers(cell.key()))?;
            let label = label_of(cell.key(), &arrangement.within);
            let point = Point { position, quartiles: None, ..median_point(cell, cell.relative) };
            Some(Series::measured(&label, Style { stroke: Stroke::None, ..line.style }, [point]))
        });
        let title = joined([facet.title.as_str(), &size_label(n)]);
        Panel { title, group: facet.scale_group(), series: series.collect(), ..Panel::default() }
    });
    let time = Axis::new(time_kind.axis, Scale::Log);
    let whole = figure(
        time_kind.title,
        design.constants(),
        time,
        "Relative error",
        panels.filter(|panel| panel.series.len() > 1).collect(),
    );
    paginate(time_kind.kind, whole.showing(MEDIAN, ""), design.period(&arrangement.within))
}

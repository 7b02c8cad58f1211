//! Accuracy against time, for the methods that have been timed. A routine's time is that of real
//! code and a strategy's is that of the simulator, so the two never share a chart.

use sumbench_record::{CellKey, OWN_ROUNDING};

use super::contrast::size_label;
use super::lineup::Lineup;
use super::{Exhibit, figure, median_point, paginate};
use crate::annex::Annex;
use crate::chart::{Axis, Panel, Point, Scale, Series, Stroke, Style};
use crate::design::{Design, Factor, joined, label_of};

struct Clock {
    kind: &'static str,
    title: &'static str,
    axis: &'static str,
    is_of_routines: bool,
}

const PROCESSOR: Clock = Clock {
    kind: "cost",
    title: "Accuracy against cost on this processor",
    axis: "Nanoseconds per element",
    is_of_routines: true,
};

const SIMULATOR: Clock = Clock {
    kind: "simulation-time",
    title: "Accuracy against the time to simulate",
    axis: "Simulator’s nanoseconds per input",
    is_of_routines: false,
};

pub fn on_processor(design: &Design, annex: &Annex) -> Vec<Exhibit> {
    figures(design, annex, &PROCESSOR)
}

pub fn in_simulator(design: &Design, annex: &Annex) -> Vec<Exhibit> {
    figures(design, annex, &SIMULATOR)
}

fn figures(design: &Design, annex: &Annex, clock: &Clock) -> Vec<Exhibit> {
    let lineup = Lineup::of(design);
    // The time does not depend on the data.
    if lineup.within == [Factor::Data] || lineup.lines().nth(1).is_none() {
        return Vec::new();
    }
    let is_on_clock = |key: &CellKey| (key.rounding == OWN_ROUNDING) == clock.is_of_routines;
    let panels = design.facets(&lineup.within).into_iter().map(|facet| {
        let n = facet.largest_size();
        let series = facet.cells_at(n).filter(|cell| is_on_clock(cell.key())).filter_map(|cell| {
            let position = annex.latest_nanoseconds(cell.key())?;
            let line = lineup.lines().find(|line| line.covers(cell.key()))?;
            let label = label_of(cell.key(), &lineup.within);
            let point = Point { position, quartiles: None, ..median_point(cell, cell.relative) };
            Some(Series::measured(&label, Style { stroke: Stroke::None, ..line.style }, [point]))
        });
        let title = joined([facet.title.as_str(), &size_label(n)]);
        Panel { title, group: facet.scale_group(), series: series.collect(), ..Panel::default() }
    });
    let time = Axis::new(clock.axis, Scale::Log);
    let whole = figure(clock.title, design.constants(), time, "Relative error", panels.collect());
    paginate(clock.kind, whole, design.period(&lineup.within))
}

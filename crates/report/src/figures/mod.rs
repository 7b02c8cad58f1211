//! Chooses and builds the figures of a report.

mod arrangement;
mod bounds;
pub mod candidates;
mod cost;
pub mod history;
pub mod losses;
mod measures;
mod paginate;
mod palette;
pub mod paper;
mod timeline;
pub mod times;
mod trend;

use sumbench_bounds::Status;

use crate::chart::{Axis, Figure, Flag, Panel, Point, Scale};
use crate::design::{Design, curves};
use crate::notes::RunNotes;
use crate::stats::{Quartiles, Summary};

pub use bounds::{EXCEEDED, slack};
use paginate::{MOST_PANELS, paginate};

/// What the legends say of the lines and the bands.
const MEDIAN: &str = "median of the trials";
const MEAN: &str = "mean of the trials";
const WORST_TRIAL: &str = "worst trial that the bound must cover";
const QUARTILES: &str = "quartiles";
const INTERVAL: &str = "99.9% interval";

/// The figures of a suite. The first one also goes on the front page.
pub fn of_suite(design: &Design, notes: &RunNotes) -> Vec<Figure> {
    let mut all = cost::figures(design, notes, &cost::PROCESSOR);
    all.extend(trend::figures(design));
    let mut errors = [measures::ABSOLUTE, measures::RELATIVE];
    if design.has_one_size() {
        errors.reverse();
    }
    all.extend(errors.iter().flat_map(|measure| measures::figures(design, measure)));
    all.extend(bounds::exceeded(design));
    if curves(design.cells).count() <= MOST_PANELS && !design.has_one_size() {
        all.extend(bounds::errors_with_best_bound(design));
        all.extend(bounds::errors_over_bounds(design));
        all.extend(bounds::errors_with_bounds(design));
    } else {
        all.extend(measures::figures(design, &measures::OVER_PROVED));
        if design.cells.iter().any(|cell| cell.closest_bound(Status::Heuristic).is_some()) {
            all.extend(measures::figures(design, &measures::OVER_HEURISTIC));
        }
    }
    all.extend(measures::figures(design, &measures::PRODUCT));
    all.extend(cost::figures(design, notes, &cost::SIMULATOR));
    all
}

fn figure(
    title: &str,
    subtitle: String,
    position: Axis,
    value: &str,
    panels: Vec<Panel>,
) -> Figure {
    let value = Axis::new(value, Scale::Log);
    Figure {
        kind: "",
        title: title.to_owned(),
        subtitle,
        position,
        value,
        line: "",
        band: "",
        columns: 2,
        panels,
    }
}

fn size_axis() -> Axis {
    Axis { symbol: "n", ..Axis::new("Number of inputs, ", Scale::Log) }
}

/// A log axis cannot show n = 0, so the empty sum is drawn at n = 1.
fn size_position(cell: &Summary) -> f64 {
    cell.n().max(1.0)
}

fn median_point(cell: &Summary, spread: Quartiles) -> Point {
    Point {
        position: size_position(cell),
        value: spread.median,
        quartiles: (cell.trials() > 1).then_some((spread.q25, spread.q75)),
        interval: None,
        flag: (cell.void > 0).then_some(Flag::Void),
    }
}

//! Which figures to draw of what was measured.

mod bounds;
mod contrast;
mod cost;
pub mod history;
pub mod paper;
mod timeline;
pub mod times;
mod trend;

use sumbench_bounds::Status;
use sumbench_track::History;

use crate::chart::{Axis, Figure, Note, Panel, Point, Scale};
use crate::design::{Design, curves};
use crate::stats::{Spread, Summary};

pub use bounds::{EXCEEDED, title as bound_title};

/// The most panels in one figure.
const MOST_PANELS: usize = 12;

/// A figure, and which of the captions in the templates explains it.
pub struct Exhibit {
    pub kind: &'static str,
    pub figure: Figure,
}

/// The figures of a suite. The first is the one that best answers its question.
pub fn of_suite(design: &Design, history: &History) -> Vec<Exhibit> {
    let mut exhibits = trend::figures(design);
    let mut errors = [contrast::ABSOLUTE, contrast::RELATIVE];
    if design.has_one_size() {
        errors.reverse();
    }
    exhibits.extend(errors.iter().flat_map(|measure| contrast::figures(design, measure)));
    exhibits.extend(bounds::exceeded(design));
    if curves(design.cells).count() <= MOST_PANELS && !design.has_one_size() {
        exhibits.extend(bounds::errors_over_bounds(design));
        exhibits.extend(bounds::errors_with_bounds(design));
    } else {
        exhibits.extend(contrast::figures(design, &contrast::OVER_PROVED));
        if design.cells.iter().any(|cell| cell.closest_bound(Status::Heuristic).is_some()) {
            exhibits.extend(contrast::figures(design, &contrast::OVER_HEURISTIC));
        }
    }
    exhibits.extend(contrast::figures(design, &contrast::PRODUCT));
    exhibits.extend(cost::figures(design, history));
    exhibits
}

/// Cuts a figure into as many as keep each readable. `period` is the number of panels after
/// which their pattern repeats.
fn paginate(kind: &'static str, mut whole: Figure, period: usize) -> Vec<Exhibit> {
    let mut panels = std::mem::take(&mut whole.panels);
    panels.retain(|panel| panel.series.iter().any(|series| !series.points.is_empty()));
    let columns = match (panels.len(), period) {
        (1, _) => 1,
        (2 | 4, _) | (_, 2 | 4) => 2,
        _ => 3,
    };
    let parts = panels.len().div_ceil(MOST_PANELS);
    let mut panels = panels.into_iter();
    let part = |index| {
        let Figure { title, subtitle, position, value, .. } = &whole;
        let figure = Figure {
            title: numbered(title, index, parts),
            subtitle: subtitle.clone(),
            position: position.clone(),
            value: value.clone(),
            columns,
            panels: panels.by_ref().take(MOST_PANELS).collect(),
        };
        Exhibit { kind, figure }
    };
    (0..parts).map(part).collect()
}

fn numbered(title: &str, index: usize, parts: usize) -> String {
    if parts > 1 { format!("{title} ({} of {parts})", index + 1) } else { title.to_owned() }
}

fn figure(
    title: &str,
    subtitle: String,
    position: Axis,
    value: &str,
    panels: Vec<Panel>,
) -> Figure {
    let value = Axis::new(value, Scale::Log);
    Figure { title: title.to_owned(), subtitle, position, value, columns: 2, panels }
}

fn size_axis() -> Axis {
    Axis { symbol: "n", ..Axis::new("Number of inputs, ", Scale::Log) }
}

/// The empty sum has no place on a log axis, and shares that of the sum of one input.
fn size_position(cell: &Summary) -> f64 {
    cell.n().max(1.0)
}

fn median_point(cell: &Summary, spread: Spread) -> Point {
    Point {
        position: size_position(cell),
        value: spread.median,
        quartiles: (cell.trials() > 1).then_some((spread.q25, spread.q75)),
        note: (cell.void > 0).then_some(Note::Void),
    }
}

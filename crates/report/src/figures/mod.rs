//! Which figures to draw of what was measured.

mod bounds;
pub mod candidates;
mod contrast;
mod cost;
pub mod history;
mod lineup;
mod palette;
pub mod paper;
mod parts;
mod timeline;
pub mod times;
mod trend;

use sumbench_bounds::Status;

use crate::annex::Annex;
use crate::chart::{Axis, Figure, Note, Panel, Point, Scale};
use crate::design::{Design, curves};
use crate::stats::{Spread, Summary};

pub use bounds::{EXCEEDED, UNREFEREED, slack, title as bound_title};
use parts::{MOST_PANELS, paginate};

/// A figure, and which of the captions in the templates explains it.
pub struct Exhibit {
    pub kind: &'static str,
    pub figure: Figure,
}

/// The figures of a suite. The first is the one that best answers its question.
pub fn of_suite(design: &Design, annex: &Annex) -> Vec<Exhibit> {
    let mut exhibits = cost::on_processor(design, annex);
    exhibits.extend(trend::figures(design));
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
    exhibits.extend(cost::in_simulator(design, annex));
    exhibits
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
        interval: None,
        note: (cell.void > 0).then_some(Note::Void),
    }
}

//! Accuracy against cost, for the methods that have been timed.

use sumbench_track::History;

use super::contrast::size_label;
use super::{Exhibit, figure, median_point, paginate};
use crate::chart::{Axis, Panel, Point, Scale, Series, Shape, Stroke, Style};
use crate::design::{Design, Factor, joined};

/// With more methods than this, the factor with fewer levels moves across the panels.
const MOST_METHODS: usize = 12;

pub fn figures(design: &Design, history: &History) -> Vec<Exhibit> {
    let both = [Factor::Strategy, Factor::Rounding];
    let counts = both.map(|factor| design.levels(factor).len());
    let within: Vec<Factor> = match counts {
        [1, 1] => return Vec::new(),
        [a, b] if a.min(b) > 1 && a.max(b) <= Style::DISTINCT && a * b <= MOST_METHODS => {
            both.into()
        }
        [strategies, schemes] => vec![both[usize::from(schemes > strategies)]],
    };
    let panels = design.facets(&within).into_iter().map(|facet| {
        let n = facet.largest_size();
        let series = facet.cells_at(n).filter_map(|cell| {
            let key = cell.key();
            let seconds = history.seconds_per_input(&key.format, &key.rounding, &key.strategy)?;
            let rank =
                |factor: &Factor| design.levels(*factor).iter().position(|&l| l == factor.of(key));
            let (colour, shape) = (rank(within.first()?)?, rank(within.last()?)?);
            let style = Style {
                stroke: Stroke::None,
                marker: Some(Shape::nth(shape + shape / Style::DISTINCT)),
                ..Style::distinct(colour)
            };
            let label = joined(within.iter().map(|factor| factor.of(key)));
            let point = Point { position: seconds * 1e9, ..median_point(cell, cell.relative) };
            (point.position > 0.0 && point.position.is_finite())
                .then(|| Series::measured(&label, style, [Point { quartiles: None, ..point }]))
        });
        let title = joined([facet.title.as_str(), &size_label(n)]);
        Panel { title, group: facet.scale_group(), series: series.collect(), ..Panel::default() }
    });
    let time = Axis::new("Nanoseconds per input", Scale::Log);
    let whole = figure(
        "Accuracy against cost",
        design.constants(),
        time,
        "Relative error",
        panels.collect(),
    );
    paginate("cost", whole, design.period(&within))
}

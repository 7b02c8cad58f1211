//! Accuracy against cost, for the methods that have been timed.

use sumbench_track::History;

use super::contrast::size_label;
use super::{Exhibit, figure, median_point, paginate};
use crate::chart::{Axis, Panel, Point, Scale, Series, Shape, Stroke, Style};
use crate::design::{Design, Factor, joined};

pub fn figures(design: &Design, history: &History) -> Vec<Exhibit> {
    // The time does not depend on the data.
    let Some(factor) = design.contrast(Some(Factor::Data)) else { return Vec::new() };
    let panels = design.facets(&[factor]).into_iter().map(|facet| {
        let n = facet.largest_size();
        let series = design.levels(factor).iter().enumerate().filter_map(|(index, &level)| {
            let cell = facet.cells_at(n).find(|cell| factor.of(cell.key()) == level)?;
            let key = cell.key();
            let seconds = history.seconds_per_input(&key.format, &key.rounding, &key.strategy);
            let position = seconds.filter(|&seconds| seconds > 0.0)? * 1e9;
            let point = Point { position, quartiles: None, ..median_point(cell, cell.relative) };
            // When the colours repeat, they do so with other shapes.
            let marker = Some(Shape::nth(index + index / Style::DISTINCT));
            let style = Style { stroke: Stroke::None, marker, ..Style::distinct(index) };
            Some(Series::measured(level, style, [point]))
        });
        let title = joined([facet.title.as_str(), &size_label(n)]);
        Panel { title, group: facet.scale_group(), series: series.collect(), ..Panel::default() }
    });
    let (title, time) = ("Accuracy against cost", Axis::new("Nanoseconds per input", Scale::Log));
    let whole = figure(title, design.constants(), time, "Relative error", panels.collect());
    paginate("cost", whole, design.period(&[factor]))
}

//! The figure of the total error and the adding error, for each format of the operands.

use super::{figure, paginate};
use crate::chart::{Axis, Figure, Panel, Point, Scale, Series, Style};
use crate::design::{Design, distinct, grouped, joined};

/// The relative errors of one row in one panel.
pub struct Loss<'a> {
    /// The parts of the panel's title.
    pub panel: [&'a str; 2],
    pub row: &'a str,
    pub total: f64,
    pub adding: f64,
}

pub fn figures(design: &Design, losses: &[Loss]) -> Vec<Figure> {
    let rows = distinct(losses.iter().map(|loss| loss.row));
    let panels = grouped(losses, |loss| loss.panel).into_iter().map(|(title, losses)| {
        let series = |label, index, value: fn(&Loss) -> f64| {
            let points = losses.iter().filter_map(|loss| {
                Some(Point::new(rows.iter().position(|row| *row == loss.row)? as f64, value(loss)))
            });
            Series::measured(label, Style::distinct(index), points)
        };
        let series = vec![
            series("operands and adding", 0, |loss| loss.total),
            series("adding alone", 1, |loss| loss.adding),
        ];
        Panel { title: joined(title), series, ..Panel::default() }
    });
    let axis = Axis::new("Operands", Scale::Rows(rows.iter().map(|&row| row.to_owned()).collect()));
    let title = "Loss, by the format of the operands";
    let mut whole =
        figure(title, design.constants(), axis, "Mean relative error", panels.collect());
    whole.value.scale = Scale::FromZero;
    paginate("loss", whole, 2)
}

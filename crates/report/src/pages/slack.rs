//! How much of Theorem 4.1's slack the stopped martingale recovers, in the paper's experiments.

use serde::Serialize;
use sumbench_bounds::{BoundId, Status};

use super::site::{FigureView, Site};
use super::table::Entry;
use crate::design::{Curve, joined, trials_of};
use crate::experiment::Experiments;
use crate::stats::{Summary, geometric_mean};
use crate::{ReportError, figures};

const COMPARED: [BoundId; 2] = [BoundId::Hallman41, BoundId::StoppedMartingale];

#[derive(Serialize)]
pub struct Slack {
    figures: Vec<FigureView>,
    /// For each format, each bound over the error, and then the last size at which each informs.
    rows: Vec<(String, Vec<Entry>)>,
}

impl Slack {
    /// There is none for a run that lacks the stopped martingale.
    pub fn add(site: &mut Site, experiments: &Experiments) -> Result<Option<Self>, ReportError> {
        let curves = experiments.on_error().flat_map(|experiment| &experiment.curves);
        let curves = curves.filter(|curve| curve.iter().any(|cell| slacks(cell).is_some()));
        let curves: Vec<(String, Curve)> =
            curves.map(|&curve| (curve[0].key().format.clone(), curve)).collect();
        let Some((_, first)) = curves.first() else { return Ok(None) };
        let method = ["recursive summation", &first[0].key().rounding, "uniform on [−1, 1]"];
        let subtitle = joined(method.into_iter().chain([trials_of(first).as_str()]));
        let figures = site.add_figures("bounds", &figures::slack(&curves, subtitle))?;
        let rows = curves.iter().map(|(format, curve)| (format.clone(), row(curve))).collect();
        Ok(Some(Self { figures, rows }))
    }
}

fn row(curve: Curve) -> Vec<Entry> {
    let typical = [0, 1].map(|index| {
        let mean = geometric_mean(curve.iter().filter_map(slacks).map(|both| both[index]));
        mean.map(Entry::number).unwrap_or_default()
    });
    let reach = COMPARED.map(|id| {
        let last = curve.iter().rfind(|cell| slack(cell, id).is_some());
        last.map(|cell| Entry::count(cell.key().n)).unwrap_or_default()
    });
    typical.into_iter().chain(reach).collect()
}

fn slacks(cell: &Summary) -> Option<[f64; 2]> {
    Some([slack(cell, COMPARED[0])?, slack(cell, COMPARED[1])?])
}

/// A proved bound over the error, where it says something.
fn slack(cell: &Summary, id: BoundId) -> Option<f64> {
    let bound = cell.bound(id).filter(|b| b.informative && b.tally.status == Status::Proved)?;
    Some(1.0 / bound.ratio?).filter(|slack| slack.is_finite())
}

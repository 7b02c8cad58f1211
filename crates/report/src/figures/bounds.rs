//! Figures of errors beside their bounds, with a panel for each combination.

use sumbench_bounds::{BoundId, Outcome, Status, UNREFEREED};

use super::{WORST_TRIAL, figure, median_point, paginate, size_axis, size_position};
use crate::chart::{Colour, Figure, Flag, Panel, Point, Role, Series, Shape, Stroke, Style};
use crate::design::{Curve, Design, Facet, Factor};
use crate::stats::{BoundSummary, Quartiles, Summary};

/// The kind of the figure that shows where a bound failed.
pub const EXCEEDED: &str = "exceeded";

impl BoundSummary {
    /// What a reader calls the bound. A dagger marks a bound that no referee has seen.
    pub fn title(&self) -> String {
        format!("{}{}", appearance(self.tally.id).0, if self.is_unrefereed { "†" } else { "" })
    }
}

fn appearance(id: BoundId) -> (&'static str, Colour, Shape) {
    match id {
        BoundId::WorstCase => ("worst case", Colour::MUTED, Shape::Square),
        BoundId::Hallman33 => ("Theorem 3.3", Colour::ORANGE, Shape::Wedge),
        BoundId::Hallman41 => ("Theorem 4.1", Colour::GREEN, Shape::Square),
        BoundId::Hallman51 => ("Theorem 5.1", Colour::RED, Shape::Triangle),
        BoundId::Hallman52 => ("Theorem 5.2", Colour::BLUE, Shape::Diamond),
        BoundId::Lemma32 => ("Lemma 3.2", Colour::TEXT, Shape::Star),
        BoundId::TreeMartingale => ("tree martingale", Colour::PURPLE, Shape::Star),
        BoundId::TreeVariance => ("tree variance", Colour::SKY, Shape::Circle),
        BoundId::TreeStructural => ("tree structural", Colour::BROWN, Shape::Wedge),
        BoundId::StoppedMartingale => ("stopped martingale", Colour::INDIGO, Shape::Diamond),
        BoundId::TreeDrift => ("tree drift", Colour::WINE, Shape::Triangle),
        BoundId::OwnProbabilistic => ("own probabilistic", Colour::OLIVE, Shape::Diamond),
        BoundId::GapStructural => ("gap structural", Colour::TEAL, Shape::Triangle),
        BoundId::GapMartingale => ("gap martingale", Colour::VIOLET, Shape::Circle),
        BoundId::JeannerodRump => ("Jeannerod-Rump", Colour::FOREST, Shape::Diamond),
        _ => (id.name(), Colour::TEXT, Shape::Circle),
    }
}

/// The ratio of each proved bound to the error, with a panel for each curve.
pub fn slack(curves: &[(String, Curve)], subtitle: String) -> Vec<Figure> {
    let panels = curves.iter().map(|(title, curve)| {
        let series = on_error().filter_map(|id| {
            let points = curve.iter().filter_map(|cell| {
                let bound = cell.bound(id).filter(|bound| bound.tally.status == Status::Proved)?;
                Some(Point { value: 1.0 / bound.ratio?, ..bound_point(cell, bound) })
            });
            // The axis covers the paper's theorem. Other bounds may run off it.
            let role = if id == BoundId::Hallman41 { Role::Measured } else { Role::Guide };
            Some(Series { remark: "", ..bound_series(curve, id, role, points)? })
        });
        Panel {
            title: title.clone(),
            series: series.collect(),
            level: Some(1.0),
            ..Panel::default()
        }
    });
    let title = "Proved bounds over the error";
    paginate(
        "slack",
        figure(title, subtitle, size_axis(), "Bound / error", panels.collect())
            .showing(WORST_TRIAL, ""),
        2,
    )
}

fn on_error() -> impl Iterator<Item = BoundId> {
    BoundId::ALL.iter().copied().filter(|&id| id != BoundId::Lemma32)
}

/// The error, with a curve of the best proved bound at each size. Its markers show which bound is
/// best.
pub fn errors_with_best_bound(design: &Design) -> Vec<Figure> {
    if design.cells.iter().all(|cell| cell.best_bound().is_none()) {
        return Vec::new();
    }
    error_figures(design, "best-bound", "Error and its best proved bound", |curve| {
        let best = || curve.iter().filter_map(|cell| Some((cell, cell.best_bound()?)));
        let line = best().map(|(cell, bound)| bound_point(cell, bound));
        let line =
            Series::guide("best proved bound", Style::line(Colour::MUTED, Stroke::Solid), line);
        let markers = on_error().filter_map(|id| {
            let points = best().filter(|(_, bound)| bound.tally.id == id);
            let points = points.map(|(cell, bound)| bound_point(cell, bound));
            let markers = bound_series(curve, id, Role::Guide, points)?;
            let style = Style { stroke: Stroke::None, ..markers.style };
            Some(Series { style, remark: "", ..markers })
        });
        [line].into_iter().chain(markers).collect()
    })
}

pub fn errors_with_bounds(design: &Design) -> Vec<Figure> {
    error_figures(design, "bounds", "Error and all its bounds", |curve| {
        let series = on_error().filter_map(|id| {
            let points = curve.iter().filter_map(|cell| Some(bound_point(cell, cell.bound(id)?)));
            bound_series(curve, id, Role::Guide, points)
        });
        series.collect()
    })
}

fn error_figures(
    design: &Design,
    kind: &'static str,
    title: &str,
    bounds: impl Fn(Curve) -> Vec<Series>,
) -> Vec<Figure> {
    let panels = design.facets(&[]).into_iter().map(|facet| {
        let mut series = spread_series(facet.curves[0], "error", |cell| Some(cell.error));
        series.extend(bounds(facet.curves[0]));
        Panel { group: facet.scale_group(), title: facet.title, series, ..Panel::default() }
    });
    let whole = figure(title, design.constants(), size_axis(), "Absolute error", panels.collect());
    paginate(kind, whole, design.period(&[]))
}

fn bound_point(cell: &Summary, bound: &BoundSummary) -> Point {
    let flag = (!bound.informative).then_some(Flag::Uninformative);
    Point { flag, ..Point::new(size_position(cell), bound.value) }
}

pub fn errors_over_bounds(design: &Design) -> Vec<Figure> {
    ratios(design, "over-bound", "Error over bound", design.facets(&[]))
}

/// A figure of the combinations that exceeded a bound. If there is room, it also shows the same
/// combinations under the other schemes.
pub fn exceeded(design: &Design) -> Vec<Figure> {
    const MOST_SHOWN: usize = 6;
    let has_failed = |curve: &Curve| {
        curve.iter().flat_map(|cell| &cell.bounds).any(|bound| bound.outcome != Outcome::Held)
    };
    let mut peers = design.facets(&[Factor::Rounding]);
    peers.retain(|facet| facet.curves.iter().any(has_failed));
    let peers: Vec<_> = peers.iter().flat_map(|facet| &facet.curves).map(|c| c[0].key()).collect();
    let mut facets = design.facets(&[]);
    let all = facets.len();
    facets.retain(|Facet { curves, .. }| {
        has_failed(&curves[0]) || peers.len() <= MOST_SHOWN && peers.contains(&curves[0][0].key())
    });
    if facets.len() == all || design.has_one_size() {
        return Vec::new();
    }
    let title = match facets.len() {
        count if count > MOST_SHOWN => format!("Where a bound failed ({MOST_SHOWN} of {count})"),
        _ => "Where a bound failed".to_owned(),
    };
    facets.truncate(MOST_SHOWN);
    ratios(design, EXCEEDED, &title, facets)
}

fn ratios(design: &Design, kind: &'static str, title: &str, facets: Vec<Facet>) -> Vec<Figure> {
    let panels = facets.into_iter().map(|facet| {
        let curve = facet.curves[0];
        let series = BoundId::ALL.iter().filter_map(|&id| {
            let points = curve.iter().filter_map(|cell| ratio_point(cell, Some(cell.bound(id)?)));
            bound_series(curve, id, Role::Measured, points)
        });
        let void = curve.iter().filter_map(|cell| ratio_point(cell, None));
        let void = Series::measured("", Style::line(Colour::MUTED, Stroke::None), void);
        let series = series.chain([void]).collect();
        Panel { title: facet.title, series, level: Some(1.0), ..Panel::default() }
    });
    let whole = figure(title, design.constants(), size_axis(), "Error / bound", panels.collect());
    paginate(kind, whole.showing(WORST_TRIAL, ""), design.period(&[]))
}

/// Two series: the median with its quartiles, and the largest value.
pub fn spread_series(
    curve: Curve,
    what: &str,
    spread: fn(&Summary) -> Option<Quartiles>,
) -> Vec<Series> {
    let spreads = || curve.iter().filter_map(|cell| Some((cell, spread(cell)?)));
    let medians = spreads().map(|(cell, spread)| median_point(cell, spread));
    let style = Style::marked(Colour::TEXT, Shape::Circle);
    if curve.iter().all(|cell| cell.trials() == 1) {
        return vec![Series::measured(what, style, medians)];
    }
    let largest = spreads().map(|(cell, spread)| Point::new(size_position(cell), spread.max));
    vec![
        Series::measured(&format!("median {what}, with quartiles"), style, medians),
        Series::measured(
            &format!("largest {what}"),
            Style::line(Colour::TEXT, Stroke::Thin),
            largest,
        ),
    ]
}

/// The point for a cell's error over `bound`. If all the trials are void, its value is NaN.
pub fn ratio_point(cell: &Summary, bound: Option<&BoundSummary>) -> Option<Point> {
    let (ratio, flag) = match bound.map(|bound| (bound.ratio, bound.informative)) {
        None if cell.void < cell.trials() => return None,
        None | Some((None, _)) => (f64::NAN, Some(Flag::Void)),
        Some((Some(ratio), false)) if ratio <= 1.0 => (ratio, Some(Flag::Uninformative)),
        Some((Some(ratio), _)) => (ratio, (cell.void > 0).then_some(Flag::Void)),
    };
    Some(Point { flag, ..Point::new(size_position(cell), ratio) })
}

fn bound_series(
    curve: Curve,
    id: BoundId,
    role: Role,
    points: impl Iterator<Item = Point>,
) -> Option<Series> {
    let first = curve.iter().find_map(|cell| cell.bound(id))?;
    let status = first.tally.status;
    let (label, colour, shape) = appearance(id);
    // A method's own worst case must not look like that of a tree.
    let colour =
        if id == BoundId::WorstCase && first.is_unrefereed { Colour::NAVY } else { colour };
    let stroke = if status == Status::Proved { Stroke::Solid } else { Stroke::Dashed };
    Some(Series {
        role,
        remark: status.name(),
        footnote: if first.is_unrefereed { UNREFEREED } else { "" },
        ..Series::measured(label, Style { colour, stroke, marker: Some(shape) }, points)
    })
}

//! The figures that answer the author of a new scheme, strategy or routine.

use sumbench_store::{Candidate, Interval};

use super::arrangement::Arrangement;
use super::{INTERVAL, MEAN, figure, paginate, palette, size_axis, size_position};
use crate::chart::{Axis, Colour, Figure, Flag, Panel, Point, Scale, Series, Stroke, Style};
use crate::comparison::{Comparison, compared_factors};
use crate::design::{Curve, Design, Factor, grouped, label_of};
use crate::stats::{Relation, mean_interval};

/// More intervals than this hide each other.
const MOST_SHADED: usize = 3;

/// The odds of rounding away from zero against the fraction, for either sign.
pub fn odds(design: &Design, candidates: &[&Candidate]) -> Vec<Figure> {
    let schemes = design.levels(Factor::Rounding);
    let styles = palette::styles(schemes);
    let panel = |(sign, title): (usize, &str)| {
        let measured = candidates.iter().filter_map(|candidate| {
            let odds = candidate.profile.as_ref()?.odds.iter();
            let points = odds.map(|(fraction, odds)| estimated(*fraction, odds[sign], true));
            let style = styles[schemes.iter().position(|name| *name == candidate.name)?];
            Some(Series::measured(&candidate.name, Style { marker: None, ..style }, points))
        });
        let mut series: Vec<Series> = measured.collect();
        let diagonal = [0.0, 1.0].map(|f| Point::new(f, f));
        let style = Style::line(Colour::MUTED, Stroke::Dotted);
        series.extend((!series.is_empty()).then(|| Series::guide("unbiased", style, diagonal)));
        Panel { title: title.to_owned(), series, ..Panel::default() }
    };
    let panels = ["positive", "negative"].into_iter().enumerate().map(panel).collect();
    let quarters =
        || Scale::Marked([0.0, 0.25, 0.5, 0.75, 1.0].map(|at| (at, at.to_string())).into());
    let fraction = Axis { symbol: "f", ..Axis::new("Fraction of the gap, ", quarters()) };
    let title = "Odds against the fraction, by the number’s sign";
    let mut whole = figure(title, String::new(), fraction, "Odds of going away from zero", panels);
    whole.value.scale = quarters();
    paginate("odds", whole.showing("", INTERVAL), 2)
}

/// The mean signed error of the candidates and their references.
pub fn signed_means(design: &Design, comparisons: &[Comparison]) -> Vec<Figure> {
    let arrangement = Arrangement::of(design);
    let within = compared_factors(design);
    let panels = by_setting(comparisons, 0.0, |comparisons| {
        let own = comparisons.iter().map(|it| (it.own, comparisons.len() <= MOST_SHADED));
        let references = comparisons.iter().filter_map(|it| Some((it.reference?, false)));
        let mut series: Vec<Series> = Vec::new();
        for (curve, is_shaded) in own.chain(references) {
            let points = curve.iter().map(|cell| match mean_interval(cell) {
                Some(mean) => {
                    let flag = mean.contains(0.0).then_some(Flag::Noise);
                    Point { flag, ..estimated(size_position(cell), mean, is_shaded) }
                }
                None => {
                    let flag = (!cell.mean_error.is_finite()).then_some(Flag::Void);
                    Point { flag, ..Point::new(size_position(cell), cell.mean_error) }
                }
            });
            let label = label_of(curve[0].key(), &within);
            if series.iter().all(|known| known.label != label) {
                series.push(Series::measured(&label, style_of(&arrangement, curve), points));
            }
        }
        series
    });
    let title = "Mean signed error, by size";
    let mut whole = figure(title, design.constants(), size_axis(), "Mean signed error", panels);
    whole.value.scale = Scale::SignedLog;
    paginate("signed-mean", whole.showing(MEAN, INTERVAL), 2)
}

/// Each candidate's error over its reference's.
pub fn ratios(design: &Design, comparisons: &[Comparison]) -> Vec<Figure> {
    let Some(reference) = comparisons.first().map(|first| &first.candidate.reference) else {
        return Vec::new();
    };
    let has_one_reference = comparisons.iter().all(|other| other.candidate.reference == *reference);
    let arrangement = Arrangement::of(design);
    let panels = by_setting(comparisons, 1.0, |comparisons| {
        let series = comparisons.iter().map(|comparison| {
            let points = comparison.pairs.iter().map(|(n, paired)| {
                let flag = match paired.relation {
                    Relation::Noise | Relation::TooFewTrials => Some(Flag::Noise),
                    Relation::NotFinite => Some(Flag::Void),
                    Relation::Same | Relation::Smaller | Relation::Larger => None,
                };
                let is_shaded = comparisons.len() <= MOST_SHADED && paired.has_interval();
                Point { flag, ..estimated((*n as f64).max(1.0), paired.ratio, is_shaded) }
            });
            let Candidate { name, reference, .. } = comparison.candidate;
            let label =
                if has_one_reference { name.clone() } else { format!("{name} / {reference}") };
            Series::measured(&label, style_of(&arrangement, comparison.own), points)
        });
        series.collect()
    });
    let over = if has_one_reference { reference } else { "the reference" };
    let title = format!("Error over that of {over}");
    let axis = "Ratio of mean absolute errors";
    let whole = figure(&title, design.constants(), size_axis(), axis, panels);
    paginate("paired", whole.showing("", INTERVAL), 2)
}

/// A panel for each setting, with the `series` of its comparisons and a line at `level`.
fn by_setting(
    comparisons: &[Comparison],
    level: f64,
    series: impl Fn(&[&Comparison]) -> Vec<Series>,
) -> Vec<Panel> {
    let settings = grouped(comparisons, |comparison| &comparison.title);
    let panels = settings.into_iter().map(|(title, comparisons)| {
        let title = title.to_owned();
        let series = series(&comparisons);
        Panel { group: title.clone(), title, series, level: Some(level), ..Panel::default() }
    });
    panels.collect()
}

fn estimated(position: f64, Interval { low, value, high }: Interval, is_shaded: bool) -> Point {
    Point { interval: is_shaded.then_some((low, high)), ..Point::new(position, value) }
}

fn style_of(arrangement: &Arrangement, curve: Curve) -> Style {
    let line = arrangement.lines().find(|line| line.covers(curve[0].key()));
    line.map_or(Style::distinct(0), |line| line.style)
}

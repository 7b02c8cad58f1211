//! The figures that answer the author of a new scheme, strategy or routine.

use sumbench_store::{Candidate, Interval};

use super::lineup::Lineup;
use super::{Exhibit, figure, paginate, palette, size_axis, size_position};
use crate::chart::{Axis, Ink, Note, Panel, Point, Scale, Series, Stroke, Style};
use crate::contest::{Contest, contested};
use crate::design::{Curve, Design, Factor, grouped, label_of};
use crate::stats::{Relation, mean_interval};

/// More intervals than this hide each other.
const MOST_SHADED: usize = 3;

/// The odds of rounding away from zero against the fraction, for either sign.
pub fn odds(design: &Design, candidates: &[&Candidate]) -> Vec<Exhibit> {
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
        let (diagonal, style) =
            ([0.0, 1.0].map(|f| Point::new(f, f)), Style::line(Ink::MUTED, Stroke::Dotted));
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
    paginate("odds", whole, 2)
}

/// The mean signed error of the candidates and their references.
pub fn signed_means(design: &Design, contests: &[Contest]) -> Vec<Exhibit> {
    let (lineup, within) = (Lineup::of(design), contested(design));
    let panels =
        grouped(contests, |contest| &contest.title).into_iter().map(|(title, contests)| {
            let own = contests.iter().map(|contest| (contest.own, contests.len() <= MOST_SHADED));
            let references =
                contests.iter().filter_map(|contest| Some((contest.reference?, false)));
            let mut series: Vec<Series> = Vec::new();
            for (curve, is_shaded) in own.chain(references) {
                let points = curve.iter().map(|cell| match mean_interval(cell) {
                    Some(mean) => {
                        let note = mean.contains(0.0).then_some(Note::Noise);
                        Point { note, ..estimated(size_position(cell), mean, is_shaded) }
                    }
                    None => {
                        let note = (!cell.mean_error.is_finite()).then_some(Note::Void);
                        Point { note, ..Point::new(size_position(cell), cell.mean_error) }
                    }
                });
                let label = label_of(curve[0].key(), &within);
                if series.iter().all(|known| known.label != label) {
                    series.push(Series::measured(&label, style_of(&lineup, curve), points));
                }
            }
            let title = title.to_owned();
            Panel { group: title.clone(), title, series, level: Some(0.0), ..Panel::default() }
        });
    let title = "Mean signed error, by size";
    let mut whole =
        figure(title, design.constants(), size_axis(), "Mean signed error", panels.collect());
    whole.value.scale = Scale::SignedLog;
    paginate("signed-mean", whole, 2)
}

/// Each candidate's error over its reference's.
pub fn ratios(design: &Design, contests: &[Contest]) -> Vec<Exhibit> {
    let Some(reference) = contests.first().map(|first| &first.candidate.reference) else {
        return Vec::new();
    };
    let has_one_reference = contests.iter().all(|other| other.candidate.reference == *reference);
    let lineup = Lineup::of(design);
    let panels =
        grouped(contests, |contest| &contest.title).into_iter().map(|(title, contests)| {
            let series = contests.iter().map(|contest| {
                let points = contest.pairs.iter().map(|(n, paired)| {
                    let note = match paired.relation {
                        Relation::Noise | Relation::TooFewTrials => Some(Note::Noise),
                        Relation::NotFinite => Some(Note::Void),
                        Relation::Same | Relation::Smaller | Relation::Larger => None,
                    };
                    let is_shaded = contests.len() <= MOST_SHADED && paired.has_interval();
                    Point { note, ..estimated((*n as f64).max(1.0), paired.ratio, is_shaded) }
                });
                let Candidate { name, reference, .. } = contest.candidate;
                let label =
                    if has_one_reference { name.clone() } else { format!("{name} / {reference}") };
                Series::measured(&label, style_of(&lineup, contest.own), points)
            });
            let (title, series) = (title.to_owned(), series.collect());
            Panel { group: title.clone(), title, series, level: Some(1.0), ..Panel::default() }
        });
    let over = if has_one_reference { reference } else { "the reference" };
    let (title, axis) = (format!("Error over that of {over}"), "Ratio of mean absolute errors");
    paginate("paired", figure(&title, design.constants(), size_axis(), axis, panels.collect()), 2)
}

fn estimated(position: f64, Interval { low, value, high }: Interval, is_shaded: bool) -> Point {
    Point { interval: is_shaded.then_some((low, high)), ..Point::new(position, value) }
}

fn style_of(lineup: &Lineup, curve: Curve) -> Style {
    let line = lineup.lines().find(|line| line.covers(curve[0].key()));
    line.map_or(Style::distinct(0), |line| line.style)
}

//! A candidate against its reference, trial by trial.

use sumbench_store::{Candidate, Interval};

use super::{Section, ratio_digits, ratio_with_ends};
use crate::comparison::Comparison;
use crate::design::{Design, distinct};
use crate::figures::candidates as figures;
use crate::number::{count, rounded, size};
use crate::stats::{LEAST_TRIALS, Paired, Relation};

/// How a candidate compares with its reference, over all the settings.
pub fn in_brief(candidate: &Candidate, comparisons: &[Comparison]) -> String {
    let Candidate { name, reference, .. } = candidate;
    let pairs = || comparisons.iter().flat_map(|it| &it.pairs).map(|(_, paired)| paired);
    if comparisons.is_empty() {
        return format!("Every trial of {name} failed.");
    } else if pairs().next().is_none() {
        return format!("{name} and {reference} have no results to compare.");
    } else if pairs().all(|paired| paired.has_same_bits) {
        let sums = count(pairs().map(|paired| paired.trials as u64).sum());
        return format!(
            "{name} gives the results of {reference}, bit for bit, in the {sums} sums compared."
        );
    }
    // Of the settings that end in `relation`, names the one where it begins at the least n, with
    // the sizes at which it holds.
    let earliest = |relation| {
        let ends = comparisons.iter().filter_map(|it| Some((it.final_relation()?, it)));
        let ends = ends.filter(|((_, found), _)| *found == relation);
        let more = match ends.clone().count() {
            0 | 1 => String::new(),
            2 => ", and in 1 more setting".to_owned(),
            all => format!(", and in {} more settings", all - 1),
        };
        let ((n, _), comparison) = ends.min_by_key(|((n, _), _)| *n)?;
        let (last, _) = comparison.finite_pairs().next_back()?;
        let is_cut_short = comparison.pairs.last().is_some_and(|(n, _)| n > last);
        let to = if is_cut_short { format!(" to {}", size(*last)) } else { String::new() };
        Some(format!("{}, from {}{to}{more}", comparison.setting(" on ", ""), size(n)))
    };
    let ways = [(Relation::Larger, "less"), (Relation::Smaller, "more")];
    let differences = ways.into_iter().filter_map(|(relation, way)| {
        Some(format!("{way} accurate than {reference}{}", earliest(relation)?))
    });
    let differences = Vec::from_iter(differences).join("; and ");
    let sentences = [
        (!differences.is_empty()).then(|| format!("{name} is {differences}.")),
        undecided(comparisons),
        earliest(Relation::Same)
            .map(|from| format!("{name} gives the results of {reference}{from}.")),
        earliest(Relation::TooFewTrials).map(|_| {
            format!("It takes {LEAST_TRIALS} trials or more to tell {name} from {reference}.")
        }),
        comparisons.iter().filter_map(first_not_finite).min().map(|(_, sentence)| sentence),
        bias(comparisons).filter(|_| earliest(Relation::Larger).is_none()),
    ];
    Vec::from_iter(sentences.into_iter().flatten()).join(" ")
}

/// A sentence on the settings whose last comparison is within noise: the range of error ratios that
/// their confidence intervals allow.
fn undecided(comparisons: &[Comparison]) -> Option<String> {
    let ends = comparisons.iter().filter_map(|it| Some((it, it.finite_pairs().next_back()?)));
    let ends = Vec::from_iter(ends.filter(|(_, (_, paired))| paired.relation == Relation::Noise));
    let &(first, &(n, Paired { trials, ratio, .. })) = ends.first()?;
    let Candidate { name, reference, .. } = first.candidate;
    let hull = ends.iter().fold(ratio, |hull, (_, (_, paired))| Interval {
        low: hull.low.min(paired.ratio.low),
        high: hull.high.max(paired.ratio.high),
        ..hull
    });
    let [low, high] = [hull.low, hull.high].map(|end| rounded(end, ratio_digits(hull)));
    let settings = match ends.len() {
        all if all == comparisons.len() => String::new(),
        1 => first.setting(" on ", ""),
        some => format!(" in {some} of the {} settings", comparisons.len()),
    };
    let has_one_size = ends.iter().all(|(_, (other, _))| *other == n);
    let at = if has_one_size { size(n) } else { "the largest n with finite errors".to_owned() };
    Some(format!(
        "{} trials cannot tell {name} from {reference}{settings}: at {at}, its error may be {low} \
         to {high} times as large.",
        count(trials as u64)
    ))
}

/// The least size at which either method has an error that is not finite, and a sentence on it.
fn first_not_finite(comparison: &Comparison) -> Option<(u64, String)> {
    let Candidate { name, reference, .. } = comparison.candidate;
    let (n, paired) = comparison.pairs.iter().find(|it| it.1.relation == Relation::NotFinite)?;
    let whose = match paired.means.map(f64::is_finite) {
        [false, true] => format!("{name}, but not of {reference},"),
        [true, false] => format!("{reference}, but not of {name},"),
        _ => format!("both {name} and {reference}"),
    };
    let setting = comparison.setting(" on ", "");
    Some((*n, format!("At {}{setting}, some errors of {whose} are not finite.", size(*n))))
}

fn bias(comparisons: &[Comparison]) -> Option<String> {
    let biased = comparisons.iter().filter_map(|it| Some((it.final_bias()?.0, it)));
    let (n, comparison) = biased.min_by_key(|(n, _)| *n)?;
    Some(format!("Its errors are biased{}, from {}.", comparison.setting(" on ", ""), size(n)))
}

/// A paragraph for each setting, and the figure of the ratios.
pub fn section(design: &Design, comparisons: &[Comparison]) -> Section {
    let references = distinct(comparisons.iter().map(|it| it.candidate.reference.as_str()));
    Section {
        paragraphs: comparisons.iter().filter_map(paragraph).collect(),
        legend: "Errors are mean absolute errors, and intervals are at 99.9% confidence. A method \
                 is called more or less accurate from the least size at which it is so beyond \
                 noise, and at every larger size too. More trials find a difference sooner."
            .to_owned(),
        figures: figures::ratios(design, comparisons),
        ..Section::new(format!("Against {}", references.join(" and ")))
    }
}

fn paragraph(comparison: &Comparison) -> Option<String> {
    let Candidate { name, reference, .. } = comparison.candidate;
    let (from, relation) = comparison.final_relation()?;
    let (last, paired) = comparison.finite_pairs().next_back()?;
    let ratio = ratio_with_ends(paired.ratio);
    let end = format!("At {} its error is {ratio} times as large", size(*last));
    let from = size(from);
    let finding = match relation {
        Relation::Larger => format!("{name} is less accurate than {reference} from {from}. {end}"),
        Relation::Smaller => format!("{name} is more accurate than {reference} from {from}. {end}"),
        Relation::Noise => {
            let trials = count(paired.trials as u64);
            format!("{trials} trials cannot tell {name} from {reference}, from {from} on. {end}")
        }
        Relation::Same => format!("{name} gives the results of {reference} from {from} on"),
        Relation::TooFewTrials | Relation::NotFinite => {
            format!("{name} has too few trials to be told from {reference}")
        }
    };
    let is_cut_short = comparison.pairs.last().is_some_and(|(n, _)| n > last);
    let beyond =
        is_cut_short.then(|| format!(" Beyond {}, some errors are not finite.", size(*last)));
    Some(format!("{}{finding}.{}", comparison.setting("On ", ", "), beyond.unwrap_or_default()))
}

//! The bias, the variance and the odds of a single rounding.

use sumbench_store::{Candidate, Interval, SchemeProfile};

use super::{Section, TextTable};
use crate::design::Design;
use crate::figures::candidates as figures;
use crate::number::{count, with_minus};

/// `None` unless a candidate is a scheme.
pub fn section(design: &Design, candidates: &[&Candidate]) -> Option<Section> {
    let schemes: Vec<(&str, &SchemeProfile)> =
        candidates.iter().filter_map(|it| Some((&*it.name, it.profile.as_ref()?))).collect();
    let rows = schemes.iter().map(|(name, profile)| {
        let measured = [profile.outward, profile.upward, profile.variance].map(in_gaps);
        [(*name).to_owned()].into_iter().chain(measured).collect()
    });
    let header =
        ["Scheme", "Bias away from zero", "Bias upward", "Variance"].map(str::to_owned).into();
    Some(Section {
        legend: format!(
            "In gaps between neighbours, over {} roundings of uniform fractions. The variance is \
             1/12 to nearest and 1/6 for stochastic. Every interval is at 99.9% confidence.",
            count(schemes.first()?.1.samples)
        ),
        paragraphs: schemes.iter().map(|(name, profile)| finding(name, profile)).collect(),
        tables: vec![TextTable { caption: String::new(), header, rows: rows.collect() }],
        figures: figures::odds(design, candidates),
        ..Section::new("One rounding")
    })
}

fn in_gaps(Interval { value, high, .. }: Interval) -> String {
    with_minus(format!("{value:.5} ± {:.5}", high - value))
}

/// The bias of one rounding; or, if none shows on average, also whether the odds are biased. `None`
/// unless the candidate is a scheme.
pub fn in_brief(candidate: &Candidate) -> Option<String> {
    let profile = candidate.profile.as_ref()?;
    let is_biased = !(profile.outward.contains(0.0) && profile.upward.contains(0.0));
    Some(if is_biased { mean_bias } else { finding }(&candidate.name, profile))
}

fn mean_bias(name: &str, profile: &SchemeProfile) -> String {
    let means = [
        (profile.outward, ["toward zero", "away from zero"]),
        (profile.upward, ["downward", "upward"]),
    ];
    let biases = means.iter().filter(|(mean, _)| !mean.contains(0.0)).map(|(mean, directions)| {
        let margin = mean.high - mean.value;
        let value = mean.value.abs();
        let size = in_gaps(Interval { low: value - margin, value, high: value + margin });
        format!("{} by {size}", directions[usize::from(mean.value > 0.0)])
    });
    let biases = Vec::from_iter(biases).join(" and ");
    if !biases.is_empty() {
        return format!("One rounding of {name} is biased {biases} gaps.");
    }
    let ends = means.iter().flat_map(|(mean, _)| [mean.low.abs(), mean.high.abs()]);
    format!(
        "One rounding of {name} has a mean error under {:.5} gaps, which the sample cannot tell \
         from zero.",
        ends.fold(0.0, f64::max)
    )
}

/// The mean error of rounding to nearest is zero too, so the odds at each fraction are also judged.
fn finding(name: &str, profile: &SchemeProfile) -> String {
    let on_average = mean_bias(name, profile);
    let departures = all_odds(profile).filter(|&(fraction, odds)| is_far(odds, fraction));
    let distance = |(fraction, odds): &(f64, Interval)| (odds.value - fraction).abs();
    match departures.max_by(|a, b| distance(a).total_cmp(&distance(b))) {
        Some((fraction, odds)) => format!(
            "{on_average} Its odds of going away from zero stray from the fraction, \
             most clearly at {fraction:.3}, where they are {:.3}.",
            odds.value
        ),
        None => format!("{on_average} The sample cannot tell its odds from the fraction."),
    }
}

/// Whether a scheme's measured roundings show more bias than the scheme promises.
pub fn breaks_promise(profile: &SchemeProfile) -> bool {
    let is_beyond = |measured: Interval, unbiased: f64, bias: f64| {
        is_far(measured, measured.value.clamp(unbiased - bias, unbiased + bias))
    };
    profile.promised_bias.is_some_and(|bias| {
        [profile.outward, profile.upward].into_iter().any(|mean| is_beyond(mean, 0.0, bias))
            || all_odds(profile).any(|(fraction, odds)| is_beyond(odds, fraction, bias))
    })
}

/// Each fraction with its measured odds, for either sign.
fn all_odds(profile: &SchemeProfile) -> impl Iterator<Item = (f64, Interval)> {
    profile.odds.iter().flat_map(|&(fraction, by_sign)| by_sign.map(|odds| (fraction, odds)))
}

/// Whether `from` lies outside the confidence interval, once that is made 1.5 times as wide. Of
/// several hundred unwidened intervals, one would miss by chance.
fn is_far(Interval { low, value, high }: Interval, from: f64) -> bool {
    !(value + 1.5 * (low - value)..=value + 1.5 * (high - value)).contains(&from)
}

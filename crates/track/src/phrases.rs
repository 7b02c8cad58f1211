//! Single findings in words.

use std::fmt;

use sumbench_store::{PairingOutcome, TimeRatio};

use crate::change::changed_series;
use crate::{
    Cause, Change, Direction, Judgement, Pace, RunComparison, SizeChange, TimeChange, TimeVerdict,
};

/// A headline names up to this many plugins.
const HEADLINE_PLUGINS: usize = 3;

impl Judgement {
    /// The worst of what makes it a regression, as a sentence without its full stop.
    pub fn worst(&self) -> Option<String> {
        if !self.failures.is_empty() {
            return Some("Some trials failed".into());
        }
        if let Some(failure) = self.timing_failures.first() {
            return Some(format!("Failed while being timed: {}", failure.name));
        }
        let group = self.groups.first().filter(|group| group.accept.is_some())?;
        let subject = |first: String, count: usize| match group.plugins() {
            plugins if (1..=HEADLINE_PLUGINS).contains(&plugins.len()) => plugins.join(" and "),
            _ if count == 1 => first,
            _ => format!("{first} and {} more", count - 1),
        };
        let (mut changes, mut times) = (group.changes(self), group.times(self));
        changes.retain(|change| change.is_regression());
        times.retain(|time| time.point.pace == Pace::Slower);
        Some(match changes.first() {
            Some(change) => {
                let of = &change.combination;
                let first = format!("{}, {}, {}", of.strategy, of.format, of.rounding);
                format!("Less accurate: {}{}", subject(first, changes.len()), loss(change))
            }
            None => {
                let (time, count) = (times.first()?, times.len());
                let factor = growth(time.factor());
                format!("Slower: {}, taking up to {factor} time", subject(time.name.clone(), count))
            }
        })
    }
}

fn loss(change: &Change) -> String {
    let size = change.furthest();
    match size.factor() {
        _ if !size.new_error.is_finite() => ", with errors that are not finite".into(),
        f64::INFINITY => ", with errors where there were none".into(),
        factor if factor >= 1.01 => format!(", with up to {} error", growth(factor)),
        _ => String::new(),
    }
}

fn growth(factor: f64) -> String {
    match factor {
        ..2.0 => format!("{:.0}% more", percent(factor)),
        ..10.0 => format!("{factor:.1} times the"),
        ..1e6 => format!("{factor:.0} times the"),
        _ => format!("{factor:.0e} times the"),
    }
}

impl fmt::Display for RunComparison {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { old, new, unchanged, added, removed, .. } = self;
        let changed = changed_series(&self.changes);
        write!(
            f,
            "Run {new} against run {old}: {unchanged} series unchanged, {changed} changed, "
        )?;
        write!(f, "{added} added, {removed} removed")?;
        write_causes(f, &self.causes)?;
        self.changes.iter().try_for_each(|change| write!(f, "\n  {change}"))?;
        self.times.iter().try_for_each(|TimeChange { name, old, new }| {
            write!(
                f,
                "\n  {name}: {:+.0}% in time against the calibration loop",
                percent(new / old)
            )
        })
    }
}

impl Change {
    /// The change without its causes.
    pub(crate) fn describe(&self) -> String {
        let Self { combination: of, data, against, .. } = self;
        let noise = if self.beyond_noise { "beyond" } else { "within" };
        let direction = match self.direction {
            Direction::Better => format!("better than run {against}, {noise} sampling noise"),
            Direction::Level => format!("other bits but as accurate as run {against}"),
            Direction::Worse => format!("worse than run {against}, {noise} sampling noise"),
        };
        let SizeChange { n, trials, changed_trials, old_error, new_error } = self.furthest();
        format!(
            "{}, {}, {}, {data}: {direction}; at n = {n}, {changed_trials} of {trials} trials \
             changed and the mean error went from {old_error:.3e} to {new_error:.3e}",
            of.strategy, of.format, of.rounding
        )
    }
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.describe())?;
        write_causes(f, &self.causes)
    }
}

impl TimeVerdict {
    /// The time and its ratio, without their causes.
    pub fn describe(&self) -> String {
        let judged = match self.pairing.as_ref().map(|pairing| &pairing.outcome) {
            Some(PairingOutcome::Measured { reference, ratio, .. }) => {
                let TimeRatio { median, low, high, rounds, .. } = *ratio;
                let [median, low, high] = [median, low, high].map(percent);
                format!(
                    ", {median:+.1}% against run {reference} \
                     ({low:+.1}% to {high:+.1}%, in {rounds} rounds)"
                )
            }
            Some(PairingOutcome::NoReference { reason }) => format!(", but {reason}"),
            _ => String::new(),
        };
        format!("{}: {:.3} ns{judged}", self.name, self.point.seconds * 1e9)
    }
}

impl fmt::Display for TimeVerdict {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.describe())?;
        write_causes(f, &self.causes)
    }
}

fn percent(factor: f64) -> f64 {
    (factor - 1.0) * 100.0
}

fn write_causes(f: &mut fmt::Formatter, causes: &[Cause]) -> fmt::Result {
    causes.iter().try_for_each(|cause| write!(f, "; {cause}"))
}

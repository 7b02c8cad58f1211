//! Single findings in words.

use std::fmt;

use sumbench_core::engine::counted;
use sumbench_store::{Combination, PairingOutcome, TimeRatio};

use crate::cause::Cause;
use crate::change::{Change, SizeChange, changed_series};
use crate::comparison::{RunComparison, TimeChange};
use crate::direction::Direction;
use crate::evidence::RUIN_FACTOR;
use crate::judgement::{Judgement, TimeVerdict, Vanished};
use crate::ratio::Pace;

/// Ends the stored reason of a benchmark whose reference build was lost.
pub const NOT_IN_CACHE: &str = "is not in this machine's cache";

/// A headline names up to this many plugins.
const HEADLINE_PLUGINS: usize = 3;

impl Judgement {
    /// The worst finding that makes the run a regression, as a sentence without its full stop.
    pub fn worst(&self) -> Option<String> {
        if self.later_run_died {
            return Some("A later run died or was stopped, and left no results to judge".into());
        }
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
        let mut changes = group.changes(self);
        let mut times = group.times(self);
        changes.retain(|change| change.is_regression());
        times.retain(|time| time.point.pace == Pace::Slower);
        Some(match changes.first() {
            Some(change) => {
                let first = method(&change.combination);
                format!("Less accurate: {}{}", subject(first, changes.len()), loss(change))
            }
            None => {
                let time = times.first()?;
                let subject = subject(time.name.clone(), times.len());
                format!("Slower: {subject}, taking up to {} time", growth(time.factor()))
            }
        })
    }

    /// What the judgement does not cover, as phrases.
    #[doc(hidden)]
    pub fn caveats(&self) -> Vec<String> {
        let noisy = self.suspect_times(true).count();
        let unpaired = self.suspect_times(false).count();
        let is_lost = |time: &TimeVerdict| match time.pairing.as_ref().map(|it| &it.outcome) {
            Some(PairingOutcome::NoReference { reason }) => reason.ends_with(NOT_IN_CACHE),
            _ => false,
        };
        let benchmarks = |count| counted(count, "benchmark");
        let vanished: usize = self.vanished.iter().map(|gone| gone.sizes.len()).sum();
        let untested = counted(self.too_few_trials, "combination");
        let unreadable = counted(self.unreadable_files, "file");
        let is_all_new = self.series > 0 && self.new_series == self.series;
        let caveats = [
            (is_all_new, "there are no earlier results to compare with".to_owned()),
            (self.too_few_trials > 0, format!("{untested} changed with too few trials to judge")),
            (self.unreadable_files > 0, format!("{unreadable} of the store could not be read")),
            (vanished > 0, format!("{vanished} series vanished")),
            (self.lacks_times, "time was not judged, since this run was not timed".to_owned()),
            (unpaired > 0, format!("time was not judged in {}", benchmarks(unpaired))),
            (
                self.stand_ins > 0,
                format!(
                    "a later build stood in for the reference of {}",
                    benchmarks(self.stand_ins)
                ),
            ),
            (
                self.stand_ins > 0 || self.times_at(Pace::Suspect).any(is_lost),
                "to keep the reference build, keep sumbench's cache folder between runs or always \
                 pass --trust-store"
                    .to_owned(),
            ),
            (noisy > 0, format!("{noisy} of its times could not be judged")),
            (self.later_run_going, "a later run is still going".to_owned()),
        ];
        caveats.into_iter().filter_map(|(applies, phrase)| applies.then_some(phrase)).collect()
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
        if self.failures > 0 {
            write!(f, ", and some trials failed")?;
        }
        write_causes(f, &self.causes)?;
        self.changes.iter().try_for_each(|change| write!(f, "\n  {change}"))?;
        self.times.iter().try_for_each(|TimeChange { name, old, new }| {
            write!(
                f,
                "\n  {name}: {:+.0}% in time against the calibration loop (timed apart, not judged)",
                percent(new / old)
            )
        })
    }
}

impl Change {
    /// The change without its causes.
    pub(crate) fn describe(&self) -> String {
        let against = self.against;
        let SizeChange { n, trials, changed_trials, ruined_trials, old_error, new_error } =
            *self.furthest();
        let direction = if self.direction == Direction::Better { "better" } else { "worse" };
        let mut verdict = match self.trials_needed {
            Some(needed) => format!(
                "differs from run {against}, with too few trials to tell from chance: that takes \
                 at least {needed} in both runs"
            ),
            None if self.beyond_noise => {
                format!("{direction} than run {against}, beyond sampling noise")
            }
            None if self.direction == Direction::Level => {
                format!("other bits than run {against}, with the same mean error")
            }
            None => format!(
                "looks {direction} than run {against}, but {trials} trials cannot tell that from \
                 chance"
            ),
        };
        if let Some(since) = self.since {
            verdict += &format!(", since run {since}");
        }
        let ruined = match ruined_trials {
            0 => String::new(),
            count => format!(", {count} turned non-finite or {RUIN_FACTOR} times worse,"),
        };
        format!(
            "{}, {}{}: {verdict}; at n = {n}, {changed_trials} of {trials} trials changed{ruined} \
             and the mean error went from {old_error:.3e} to {new_error:.3e}",
            method(&self.combination),
            self.data,
            self.former_names()
        )
    }

    /// A remark in brackets on the names that had other defaults in the earlier run, or nothing.
    #[doc(hidden)]
    pub fn former_names(&self) -> String {
        let Some(old) = &self.formerly else { return String::new() };
        let new = &self.combination;
        let names = [(&old.strategy, &new.strategy), (&old.rounding, &new.rounding)];
        let changed = names.into_iter().filter(|(old, new)| old != new);
        let names: Vec<&str> = changed.map(|(old, _)| old.as_str()).collect();
        format!(" (a default changed from {})", names.join(" and "))
    }
}

impl fmt::Display for Vanished {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}, {}: in run {}, at ", method(&self.combination), self.data, self.last_run)?;
        match self.sizes[..] {
            [first, .., last] => write!(f, "{} sizes from {first} to {last}", self.sizes.len()),
            _ => self.sizes.iter().try_for_each(|n| write!(f, "n = {n}")),
        }
    }
}

fn method(Combination { strategy, format, rounding, .. }: &Combination) -> String {
    format!("{strategy}, {format}, {rounding}")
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

//! A run's judgement as the pages show it: the worst finding, and the changes by cause.

use std::collections::HashSet;

use serde::Serialize;
use sumbench_store::RunId;
use sumbench_track::{
    CauseGroup, Change, Direction, Judgement, Pace, TimeVerdict, TimingFailure, changed_series,
};

use super::table::Entry;
use crate::figures::history::method;

/// The most rows in one table of changes.
pub const MOST_ROWS: usize = 1000;

#[derive(Serialize)]
pub struct JudgementView<'a> {
    /// The worst finding. `None` if trials failed, since the verdict on the bounds reports those.
    worst: Option<String>,
    accepted: bool,
    series: usize,
    new_series: usize,
    changed_series: usize,
    regressions: usize,
    standing: usize,
    slower: usize,
    time_counts: String,
    timing_failures: &'a [TimingFailure],
    groups: Vec<GroupView<'a>>,
    unjudged: [(&'static str, Vec<String>); 3],
    caveats: Vec<String>,
}

impl<'a> JudgementView<'a> {
    pub fn of(judgement: &'a Judgement) -> Self {
        Self {
            worst: judgement.worst().filter(|_| judgement.failures.is_empty()),
            accepted: judgement.accepted,
            series: judgement.series,
            new_series: judgement.new_series,
            changed_series: changed_series(&judgement.changes),
            regressions: regressed_combinations(&judgement.changes),
            standing: judgement.standing_regressions.len(),
            slower: judgement.times_at(Pace::Slower).count(),
            time_counts: judgement.time_counts(),
            timing_failures: &judgement.timing_failures,
            groups: judgement.groups.iter().map(|it| GroupView::of(it, judgement)).collect(),
            unjudged: judgement.unjudged(),
            caveats: judgement.caveats(),
        }
    }
}

/// The number of distinct combinations among the regressions.
pub fn regressed_combinations(changes: &[Change]) -> usize {
    let regressions = changes.iter().filter(|change| change.is_regression());
    regressions.map(|change| &change.combination).collect::<HashSet<_>>().len()
}

#[derive(Serialize)]
struct GroupView<'a> {
    title: String,
    /// The number of changes in the group. `changes` holds at most [`MOST_ROWS`] of them.
    change_count: usize,
    changes: Vec<ChangeView>,
    times: Vec<TimeView<'a>>,
    reproduce: &'a str,
    accept: Option<&'a str>,
}

impl<'a> GroupView<'a> {
    fn of(group: &'a CauseGroup, judgement: &'a Judgement) -> Self {
        let changes = group.changes(judgement);
        Self {
            title: group.title(),
            change_count: changes.len(),
            changes: changes.into_iter().take(MOST_ROWS).map(ChangeView::of).collect(),
            times: group.times(judgement).into_iter().filter_map(TimeView::of).collect(),
            reproduce: &group.reproduce,
            accept: group.accept.as_deref(),
        }
    }
}

#[derive(Serialize)]
pub struct ChangeView {
    method: String,
    against: RunId,
    direction: Direction,
    beyond_noise: bool,
    has_too_few_trials: bool,
    /// The n whose error moved furthest in `direction`, and the old and new mean errors at that n.
    numbers: [Entry; 3],
}

impl ChangeView {
    pub fn of(change: &Change) -> Self {
        let size = change.furthest();
        let [old, new] = [size.old_error, size.new_error].map(Entry::number);
        Self {
            method: method(&change.combination, &change.data) + &change.former_names(),
            against: change.against,
            direction: change.direction,
            beyond_noise: change.beyond_noise,
            has_too_few_trials: change.trials_needed.is_some(),
            numbers: [Entry::count(size.n), old, new],
        }
    }
}

#[derive(Serialize)]
struct TimeView<'a> {
    name: &'a str,
    pace: Pace,
    against: RunId,
    nanoseconds: Entry,
    /// The lower end of the interval, the median and the upper end, as changes in percent.
    percents: [String; 3],
}

impl<'a> TimeView<'a> {
    fn of(TimeVerdict { name, point, .. }: &'a TimeVerdict) -> Option<Self> {
        let ratio = point.ratio?;
        let percent = |factor: f64| format!("{:+.1}%", 100.0 * (factor - 1.0)).replace('-', "−");
        Some(Self {
            name,
            pace: point.pace,
            against: point.reference?,
            nanoseconds: Entry::number(point.seconds * 1e9),
            percents: [ratio.low, ratio.median, ratio.high].map(percent),
        })
    }
}

//! A judgement's findings, gathered by what caused them.

use std::collections::{BTreeSet, HashSet};
use std::mem::discriminant;

use crate::blame::Culprit;
use crate::{Cause, Change, Judgement, Pace, TimeVerdict};

/// The changes of accuracy and time that have one cause.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct CauseGroup {
    /// What changed, likeliest cause first. One that an earlier group names is left out.
    pub causes: Vec<Cause>,
    /// The command that makes and judges these results again.
    pub reproduce: String,
    /// The command that accepts the run, if this group fails it.
    pub accept: Option<String>,
    culprits: BTreeSet<Culprit>,
    /// Indices into the judgement's changes followed by its standing regressions.
    changes: Vec<usize>,
    /// Places in [`Judgement::times`].
    times: Vec<usize>,
}

impl CauseGroup {
    /// Its changes of accuracy, the worst first. `judgement` is the one that has this group.
    pub fn changes<'a>(&self, judgement: &'a Judgement) -> Vec<&'a Change> {
        let change = |&place: &usize| match place.checked_sub(judgement.changes.len()) {
            None => &judgement.changes[place],
            Some(place) => &judgement.standing_regressions[place],
        };
        let mut changes: Vec<&Change> = self.changes.iter().map(change).collect();
        changes.sort_by(|a, b| {
            let by_factor = b.furthest().factor().total_cmp(&a.furthest().factor());
            b.is_regression().cmp(&a.is_regression()).then(by_factor)
        });
        changes
    }

    /// Its changes of time, the slowest first.
    pub fn times<'a>(&self, judgement: &'a Judgement) -> Vec<&'a TimeVerdict> {
        let mut times: Vec<_> = self.times.iter().map(|&place| &judgement.times[place]).collect();
        times.sort_by(|a, b| b.factor().total_cmp(&a.factor()));
        times
    }

    /// The causes as a phrase.
    pub fn title(&self) -> String {
        let phrases: Vec<String> = self.causes.iter().map(ToString::to_string).collect();
        if phrases.is_empty() { "no known cause".into() } else { phrases.join("; ") }
    }

    pub(crate) fn plugins(&self) -> Vec<&str> {
        let names = self.culprits.iter().filter_map(|culprit| match culprit {
            Culprit::Plugin(name) => Some(name.as_str()),
            Culprit::Program => None,
        });
        names.collect()
    }

    /// Less accurate is worse than slower. A group without a regression has `(0, 0.0)`.
    fn severity(&self, judgement: &Judgement) -> (u8, f64) {
        match (self.changes(judgement).first(), self.times(judgement).first()) {
            (Some(change), _) if change.is_regression() => (2, change.furthest().factor()),
            (_, Some(time)) if time.point.pace == Pace::Slower => (1, time.factor()),
            _ => (0, 0.0),
        }
    }
}

/// The groups, worst first. `reproduce` gives a group's command.
pub(crate) fn groups(
    judgement: &Judgement,
    reproduce: impl Fn(&CauseGroup) -> String,
    accept: &str,
) -> Vec<CauseGroup> {
    let mut groups = Vec::new();
    for (place, change) in judgement.all_changes().enumerate() {
        group_for(&mut groups, &change.causes).changes.push(place);
    }
    for (place, time) in judgement.times.iter().enumerate() {
        if matches!(time.point.pace, Pace::Slower | Pace::Faster) {
            group_for(&mut groups, &time.causes).times.push(place);
        }
    }
    let mut ranked: Vec<_> = groups.into_iter().map(|it| (it.severity(judgement), it)).collect();
    ranked.sort_by(|(a, _), (b, _)| b.0.cmp(&a.0).then(b.1.total_cmp(&a.1)));

    let mut said = HashSet::new();
    let complete = |((rank, _), group): ((u8, f64), CauseGroup)| {
        let of_changes = group.changes(judgement).into_iter().flat_map(|change| &change.causes);
        let of_times = group.times(judgement).into_iter().flat_map(|time| &time.causes);
        let mut causes: Vec<Cause> = (of_changes.chain(of_times))
            // A group without culprits has nothing else to be known by.
            .filter(|&cause| {
                said.insert((discriminant(cause), Culprit::of(cause), group.culprits.is_empty()))
            })
            .cloned()
            .collect();
        causes.sort_by_key(|cause| !matches!(cause, Cause::Plugin { .. }));
        let accept = (rank > 0 && !judgement.accepted).then(|| accept.to_owned());
        CauseGroup { causes, reproduce: reproduce(&group), accept, ..group }
    };
    ranked.into_iter().map(complete).collect()
}

/// Groups that share a culprit with these causes become one, so that each is named once.
fn group_for<'a>(groups: &'a mut Vec<CauseGroup>, causes: &[Cause]) -> &'a mut CauseGroup {
    let culprits: BTreeSet<Culprit> = causes.iter().filter_map(Culprit::of).collect();
    let is_related = |group: &mut CauseGroup| {
        group.culprits == culprits || !group.culprits.is_disjoint(&culprits)
    };
    let related = groups.extract_if(.., is_related).reduce(|mut group, other| {
        group.culprits.extend(other.culprits);
        group.changes.extend(other.changes);
        group.times.extend(other.times);
        group
    });
    let mut group = related.unwrap_or_default();
    group.culprits.extend(culprits);
    groups.push_mut(group)
}

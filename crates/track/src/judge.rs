//! Judging a run by those before it.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use sumbench_store::{Pairing, PairingOutcome, PluginInfo, Run, RunId, StoreError};

use crate::blame::Usage;
use crate::cause::{causes_among, plugins_of};
use crate::cells::{SeriesId, Unreadable};
use crate::change::changes;
use crate::{
    AccuracyPoint, AccuracySeries, Cause, CauseGroup, History, Judgement, Pace, TimeVerdict,
    TimingFailure, commands, group,
};

/// Of a series' earlier results, the oldest and this many of the latest are compared against.
const RECENT_RESULTS: usize = 8;

/// Why an earlier run is compared against.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Role {
    /// It is the series' previous run.
    Previous,
    /// It is the last to have results that were since replaced without being accepted.
    Standard,
}

impl History {
    /// Judges a run by those before it. A file of an earlier run that cannot be read is a warning.
    pub fn judge(&self, run: &Run) -> Result<Judgement, StoreError> {
        let id = run.id();
        let positions = || self.accuracy.iter().filter_map(|series| series.position(id));
        let series = match positions().count() {
            // The history leaves out a damaged summary, which must not pass for an empty one.
            0 => run.sweeps()?.iter().map(|sweep| sweep.sizes.len()).sum(),
            count => count,
        };
        let mut judgement = Judgement {
            run: id,
            commit: run.manifest().plan.origin.commit.clone(),
            accepted: self.accepted.contains_key(&id),
            series,
            new_series: positions().filter(|&position| position == 0).count(),
            changes: Vec::new(),
            standing_regressions: Vec::new(),
            failures: run.manifest().failures.clone(),
            times: Vec::new(),
            timing_failures: Vec::new(),
            groups: Vec::new(),
            warnings: self.unreadable.iter().map(ToString::to_string).collect(),
        };
        self.judge_accuracy(run, &mut judgement)?;
        self.judge_times(run, &mut judgement);
        let accept = commands::accept(run, self.commands.get(&id));
        let reproduce = |group: &CauseGroup| self.reproduce(run, &judgement, group);
        judgement.groups = group::groups(&judgement, reproduce, &accept);
        Ok(judgement)
    }

    fn judge_accuracy(&self, run: &Run, judgement: &mut Judgement) -> Result<(), StoreError> {
        let mut damaged = Vec::new();
        let found = 'attempt: loop {
            let mut found = Vec::new();
            for ((role, id), wanted) in self.earlier_results(run.id(), &damaged) {
                match changes(self.run(id).expect("every point has its run"), run, &wanted) {
                    Ok(changes) => found.extend(changes.into_iter().map(|change| (role, change))),
                    Err(Unreadable::New(error)) => return Err(error),
                    Err(Unreadable::Old(error)) => {
                        judgement.warnings.push(error.to_string());
                        damaged.push(id);
                        continue 'attempt;
                    }
                }
            }
            break found;
        };
        if found.is_empty() {
            return Ok(());
        }

        let mut regressed = HashSet::new();
        for (role, change) in found {
            let is_news = change.is_regression() && regressed.insert(change.combination.clone());
            match role {
                Role::Previous => judgement.changes.push(change),
                Role::Standard if is_news => judgement.standing_regressions.push(change),
                Role::Standard => {}
            }
        }
        judgement.changes.sort_by_key(|change| !change.is_regression());

        let is_repeated = |series: &AccuracySeries| series.position(run.id()) > Some(0);
        let combinations = self.accuracy.chunk_by(|a, b| a.combination == b.combination);
        let compared = combinations.filter(|sizes| sizes.iter().any(is_repeated));
        let usage = Usage::of(compared.map(|sizes| plugins_of(&sizes[0].combination)));
        for changes in [&mut judgement.changes, &mut judgement.standing_regressions] {
            usage.narrow(changes.iter_mut().map(|change| &mut change.causes).collect());
        }
        Ok(())
    }

    /// For each earlier run that is needed, the series to compare. Comparing with all the
    /// unaccepted results of a series, not only the last, keeps a regression standing until it is
    /// mended, and catches one that comes in small steps.
    fn earlier_results(
        &self,
        run: RunId,
        damaged: &[RunId],
    ) -> BTreeMap<(Role, RunId), HashSet<SeriesId>> {
        let mut wanted: BTreeMap<_, HashSet<_>> = BTreeMap::new();
        for series in &self.accuracy {
            let Some(at) = series.position(run) else { continue };
            let accepted = |point: &AccuracyPoint| self.accepted.contains_key(&point.run);
            let since = series.points[..at].iter().rposition(accepted).unwrap_or(0);
            let earlier = series.points[since..at].iter().rev();
            let mut seen = HashSet::from([series.points[at].digest]);
            let mut needed = Vec::new();
            for (age, point) in earlier.filter(|point| !damaged.contains(&point.run)).enumerate() {
                if seen.insert(point.digest) {
                    let role = if age == 0 { Role::Previous } else { Role::Standard };
                    needed.push((role, point.run));
                }
            }
            if needed.len() > RECENT_RESULTS {
                needed.drain(RECENT_RESULTS..needed.len() - 1);
            }
            for earlier in needed {
                let id = SeriesId::of(&series.combination, series.n);
                wanted.entry(earlier).or_default().insert(id);
            }
        }
        wanted
    }

    fn judge_times(&self, run: &Run, judgement: &mut Judgement) {
        let id = run.id();
        let mut lost = BTreeSet::new();
        for series in &self.times {
            let Some(&point) = series.points.iter().rfind(|point| point.run == id) else {
                continue;
            };
            let pairing = self.pairings.get(&series.name).and_then(|by_run| by_run.get(&id));
            let moved = pairing.filter(|_| matches!(point.pace, Pace::Slower | Pace::Faster));
            let causes = moved.map(|pairing| self.time_causes(run, pairing)).unwrap_or_default();
            let (name, pairing) = (series.name.clone(), pairing.cloned());
            let due = self.reference_runs(&name, id).first().map(|due| due.id());
            lost.extend(due.zip(point.reference).filter(|(due, used)| due < used));
            judgement.times.push(TimeVerdict { name, point, causes, pairing });
        }
        judgement.warnings.extend(lost.iter().map(|(due, used)| {
            format!("the build of run {due} was not at hand, so times are judged by run {used}")
        }));
        for (name, by_run) in &self.pairings {
            if let Some(PairingOutcome::Failed { message }) = by_run.get(&id).map(|p| &p.outcome) {
                let (name, message) = (name.clone(), message.clone());
                judgement.timing_failures.push(TimingFailure { name, message });
            }
        }

        let compared = judgement.times.iter().filter(|time| time.point.reference.is_some());
        let usage = Usage::of(compared.filter_map(|time| Some(time.pairing.clone()?.plugins)));
        for pace in [Pace::Slower, Pace::Faster] {
            let moved = judgement.times.iter_mut().filter(|time| time.point.pace == pace);
            usage.narrow(moved.map(|time| &mut time.causes).collect());
        }
    }

    /// What differs from the last run that kept the reference's pace, or else from the reference.
    fn time_causes(&self, run: &Run, pairing: &Pairing) -> Vec<Cause> {
        let PairingOutcome::Measured { reference, same_program, .. } = pairing.outcome else {
            return Vec::new();
        };
        let is_used = |plugin: &PluginInfo| {
            pairing.plugins.contains(&plugin.name) && (plugin.outside || !same_program)
        };
        let causes = |old: RunId| {
            let mut causes = causes_among(self.run(old)?, run, is_used);
            // Both builds ran on one CPU.
            causes.retain(|cause| match cause {
                Cause::Cpu { .. } => false,
                Cause::Program { .. } | Cause::Toolchain { .. } => !same_program,
                _ => true,
            });
            Some(causes).filter(|causes| !causes.is_empty())
        };
        let (reference, mut earlier) =
            (RunId(reference), self.pairings[&pairing.name].range(..run.id()));
        let steady = earlier.rfind(|(_, earlier)| Pace::of(&earlier.outcome) == Pace::Steady);
        let steady = steady.map(|(&id, _)| id).filter(|&id| id > reference);
        steady.and_then(causes).or_else(|| causes(reference)).unwrap_or_default()
    }

    fn reproduce(&self, run: &Run, judgement: &Judgement, group: &CauseGroup) -> String {
        let times = group.times(judgement);
        let timed = times.iter().filter_map(|time| Some(time.pairing.as_ref()?.suite.as_str()));
        let changed = group.changes(judgement).into_iter().map(|change| change.suite.as_str());
        let suites = timed.chain(changed).collect();
        commands::reproduce(run, self.commands.get(&run.id()), &suites, !times.is_empty())
    }
}

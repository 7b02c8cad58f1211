//! Sets of trials, which stay small because trials are run in long stretches.

use std::ops::Range;

/// Trials' indices, as ranges in ascending order that neither overlap nor touch.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct TrialSet(Vec<Range<u64>>);

impl TrialSet {
    pub fn ranges(&self) -> &[Range<u64>] {
        &self.0
    }

    pub fn count(&self) -> u64 {
        self.0.iter().map(|range| range.end - range.start).sum()
    }

    pub fn contains(&self, trial: u64) -> bool {
        let next = self.0.partition_point(|range| range.end <= trial);
        self.0.get(next).is_some_and(|range| range.contains(&trial))
    }

    pub fn insert(&mut self, new: Range<u64>) {
        if new.is_empty() {
            return;
        }
        let first = self.0.partition_point(|range| range.end < new.start);
        let after = self.0.partition_point(|range| range.start <= new.end);
        if first == after {
            return self.0.insert(first, new);
        }
        self.0[first] = new.start.min(self.0[first].start)..new.end.max(self.0[after - 1].end);
        self.0.drain(first + 1..after);
    }

    /// The parts of `range` that are not in the set.
    pub fn gaps_in(&self, range: Range<u64>) -> Vec<Range<u64>> {
        let first = self.0.partition_point(|known| known.end <= range.start);
        let (mut gaps, mut start) = (Vec::new(), range.start);
        for known in self.0[first..].iter().take_while(|known| known.start < range.end) {
            gaps.push(start..known.start);
            start = known.end;
        }
        gaps.push(start..range.end);
        gaps.retain(|gap| !gap.is_empty());
        gaps
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_three_ranges_agree_with_a_bit_mask() {
        let ranges = || (0..7).flat_map(|start| (start..=7).map(move |end| start..end));
        let mask = |ranges: &[Range<u64>]| {
            ranges.iter().cloned().flatten().fold(0u32, |mask, trial| mask | 1 << trial)
        };
        for (a, b) in ranges().flat_map(|a| ranges().map(move |b| (a.clone(), b))) {
            for c in ranges() {
                let all = [a.clone(), b.clone(), c];
                let mut set = TrialSet::default();
                all[..2].iter().for_each(|range| set.insert(range.clone()));
                assert_eq!(mask(&set.gaps_in(all[2].clone())), mask(&all[2..]) & !mask(&all[..2]));
                set.insert(all[2].clone());
                assert_eq!(set.count(), u64::from(mask(&all).count_ones()));
                assert!((0..8).all(|trial| set.contains(trial) == (mask(&all) >> trial & 1 == 1)));
                assert!(set.ranges().is_sorted_by(|a, b| a.end < b.start));
            }
        }
    }
}

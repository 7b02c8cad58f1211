//! Finding which values each addition takes, by the method of FPRev (Xie, Gao, Wang and Xue, 2025).
//!
//! A probe sets one term to a huge number, another to its negative, and the rest to 1. Any 1 that
//! is added to either before they cancel is lost, so the result counts the terms outside the least
//! subtree that holds both.

use std::collections::BTreeMap;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use sumbench_core::engine::power_of_two;

use super::probe::{Failed, Prober, Scale, Term, factors};
use super::tree::{Adder, Addition, Kept, Tree};

/// A function that sorts its terms answers as one addition of all of them would, and probing that
/// takes n²/2 calls. So the search stops if, of more than `MOST_FUSED` terms, `MOST_LONE_PIVOTS`
/// random ones in a row each seem to go straight into one addition.
const MOST_FUSED: usize = 256;
const MOST_LONE_PIVOTS: u32 = 8;

/// Terms that make up one or more whole inputs of one addition.
struct Group {
    terms: Vec<usize>,
    /// That addition, by the order of discovery. `None` for the whole tree.
    parent: Option<usize>,
    /// A term under another input of the parent. A 1 at this term is lost only if the probe's two
    /// huge terms first meet in the parent. `None` if the group is known to be a single input.
    witness: Option<usize>,
    /// The last pivot split off few terms, and the first term would probably do so again.
    needs_random_pivot: bool,
    lone_pivots: u32,
}

/// The tree that the probes show, with every value in the working format. `None` if they contradict
/// every tree.
pub(super) fn find(prober: &mut Prober, scale: Scale) -> Result<Option<Tree>, Failed> {
    let n = prober.signature.n;
    let whole = Group {
        terms: (0..n).collect(),
        parent: None,
        witness: None,
        needs_random_pivot: false,
        lone_pivots: 0,
    };
    let mut search = Search { pending: vec![whole], term_parents: vec![0; n], parents: Vec::new() };
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    while let Some(mut group) = search.pending.pop() {
        let choices = if group.needs_random_pivot { group.terms.len() as u64 } else { 1 };
        let pivot = group.terms.remove(random.random_range(0..choices) as usize);
        let Some(levels) = levels(prober, scale, &group, pivot)? else { return Ok(None) };
        if !search.take(&group, pivot, levels, scale) {
            return Ok(None);
        }
    }
    Ok(Some(search.into_tree()))
}

/// Probes each of the group's terms against `pivot`, and groups the terms by how many 1s survive.
/// Only the group and its witness are set to 1, which keeps the counts small. `None` if a result is
/// not a whole count.
fn levels(
    prober: &mut Prober,
    scale: Scale,
    group: &Group,
    pivot: usize,
) -> Result<Option<BTreeMap<usize, Vec<usize>>>, Failed> {
    let mut levels: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    if group.terms.is_empty() {
        return Ok(Some(levels));
    }
    let ones = group.terms.iter().chain(&group.witness).map(|&at| (at, factors(1.0, scale.bottom)));
    let probe = |&other| [(pivot, factors(1.0, scale.top)), (other, factors(-1.0, scale.top))];
    let probes: Vec<[Term; 2]> = group.terms.iter().map(probe).collect();
    for (&term, result) in group.terms.iter().zip(prober.run(ones, &probes)?) {
        let count = result / power_of_two(scale.bottom);
        if count < 0.0 || count.fract() != 0.0 {
            return Ok(None);
        }
        levels.entry(count.min(scale.countable) as usize).or_default().push(term);
    }
    Ok(Some(levels))
}

struct Search {
    pending: Vec<Group>,
    /// For each term, the addition that takes it; `parents` has the same for each addition.
    /// Additions are numbered in order of discovery, from the root.
    term_parents: Vec<usize>,
    parents: Vec<Option<usize>>,
}

impl Search {
    /// Follows the path from the group's parent down to `pivot`: each level is an addition on it.
    /// False if a count is not the number of 1s above its level.
    fn take(
        &mut self,
        group: &Group,
        pivot: usize,
        levels: BTreeMap<usize, Vec<usize>>,
        scale: Scale,
    ) -> bool {
        let mut parent = group.parent;
        let mut above = usize::from(group.witness.is_some());
        for (count, mut terms) in levels {
            let size = terms.len();
            let is_beside_pivot = count == 0 && group.witness.is_some();
            let is_lone = is_beside_pivot && size == group.terms.len() && size > MOST_FUSED;
            let lone_pivots = if is_lone { group.lone_pivots + 1 } else { 0 };
            let expected = if is_beside_pivot { 0 } else { above.min(scale.countable as usize) };
            if count != expected || lone_pivots > MOST_LONE_PIVOTS {
                return false;
            }
            if count == scale.countable as usize {
                // The count is too large for the format to hold exactly. These terms and the pivot
                // are a subtree, which is probed again without the 1s above it.
                terms.insert(0, pivot);
                self.pending.push(Group {
                    terms,
                    parent,
                    witness: None,
                    needs_random_pivot: false,
                    lone_pivots,
                });
                return true;
            }
            if !is_beside_pivot {
                self.parents.push(parent);
                parent = Some(self.parents.len() - 1);
            }
            let needs_random_pivot = 4 * size > 3 * group.terms.len();
            let witness = Some(pivot);
            self.pending.push(Group { terms, parent, witness, needs_random_pivot, lone_pivots });
            above += size;
        }
        self.term_parents[pivot] = parent.expect("of two or more terms, each is under an addition");
        true
    }

    /// Each addition was found before those under it, so they are numbered in reverse.
    fn into_tree(self) -> Tree {
        let n = self.term_parents.len();
        let last = self.parents.len() - 1;
        let empty = Addition { inputs: Vec::new(), kept: Kept::Working, truncates: false };
        let mut additions = vec![empty; last + 1];
        for (term, parent) in self.term_parents.into_iter().enumerate() {
            additions[last - parent].inputs.push(term);
        }
        for (found, parent) in self.parents.into_iter().enumerate() {
            if let Some(parent) = parent {
                additions[last - parent].inputs.push(n + last - found);
            }
        }
        Tree::new(vec![Kept::Working; n], additions, Adder::Exact)
    }
}

//! A tree in words.

use std::collections::BTreeMap;

use super::tree::{Adder, Addition, Kept, Tree};

/// A running total: a chain of additions that takes only terms.
struct Total {
    /// The chain's last addition.
    value: usize,
    /// In the order in which they are added.
    terms: Vec<usize>,
}

impl Tree {
    /// Such as "8 interleaved totals, in blocks of 128, joined in pairs".
    pub fn shape_in_words(&self) -> String {
        let totals = self.totals();
        let longest = totals.iter().map(|total| total.terms.len()).max().unwrap_or(0);
        if longest == self.n() {
            return format!("one running total, {}", direction(&totals[0].terms));
        }
        let is_fused = self.has_fused_additions();
        if longest <= 3 && !is_fused && self.height() == levels_of_pairs(self.n()) {
            return match usual_stride(&totals) {
                Some(1) => "neighbours in pairs, then pairs of those".to_owned(),
                Some(stride) => format!("terms {stride} apart in pairs, then pairs of those"),
                None => "terms in pairs, then pairs of those".to_owned(),
            };
        }
        let Some(stride) = usual_stride(&totals) else {
            let count = totals.len();
            return format!("{count} running totals, joined {}", self.joining(&totals));
        };

        let totals: Vec<Total> = totals.into_iter().filter(|it| it.has_stride(stride)).collect();
        let mut lengths: Vec<usize> = totals.iter().map(|total| total.terms.len()).collect();
        lengths.sort_unstable();
        let longest = lengths[lengths.len() - 1];
        // One last block may be short.
        let is_even = lengths.iter().skip(stride).all(|&length| length == longest);
        let block =
            format!("blocks of {}{}", if is_even { "" } else { "up to " }, longest * stride);
        let parts = match stride {
            1 => format!("a running total in {block}"),
            _ if totals.len() <= stride => format!("{} interleaved totals", totals.len()),
            _ => format!("{stride} interleaved totals, in {block}"),
        };
        let rest = match self.n() - lengths.iter().sum::<usize>() {
            0 => String::new(),
            1 => "; 1 more term is added apart".to_owned(),
            count => format!("; {count} more terms are added apart"),
        };
        format!("{parts}, joined {}{rest}", self.joining(&totals))
    }

    /// A sentence for each thing beyond plain additions to nearest in the working format.
    pub fn arithmetic_in_words(&self, has_products: bool) -> Vec<String> {
        let all = self.additions.len();
        let mut sentences = Vec::new();
        let terms_in = |it: &Addition| it.inputs.iter().filter(|&&input| input < self.n()).count();
        if let Some(block) = self.additions.iter().filter(|it| it.is_fused()).map(terms_in).max() {
            let how = match &self.adder {
                Adder::Exact => String::new(),
                Adder::Aligned(bits) => format!(", each cut to {bits} bits below the largest"),
                Adder::Like(name) => format!(", as in {name}"),
            };
            sentences.push(format!("A fused addition takes a block of {block} terms{how}."));
        }
        let truncating = self.additions.iter().filter(|addition| addition.truncates).count();
        if truncating > 0 {
            sentences.push(format!("{} rounded toward zero.", share(truncating, all, "sum")));
        }
        let sums = self.additions.iter().map(|addition| addition.kept);
        for (fate, count) in fates(sums) {
            sentences.push(format!("{} {fate}.", share(count, all, "sum")));
        }
        let noun = if has_products { "product" } else { "term" };
        for (fate, count) in fates(self.terms.iter().copied()) {
            sentences.push(format!("{} {fate}.", share(count, self.n(), noun)));
        }
        sentences
    }

    fn totals(&self) -> Vec<Total> {
        let mut totals: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for value in self.n()..self.values() {
            let (terms, sums): (Vec<usize>, Vec<usize>) =
                self.inputs(value).iter().partition(|&&input| input < self.n());
            let earlier = match sums[..] {
                [] => Some(Vec::new()),
                [sum] => totals.remove(&sum),
                _ => None,
            };
            if let Some(mut all) = earlier {
                all.extend(terms);
                totals.insert(value, all);
            }
        }
        totals.into_iter().map(|(value, terms)| Total { value, terms }).collect()
    }

    /// How the tree above `totals` adds them.
    fn joining(&self, totals: &[Total]) -> String {
        let height_above = |value: usize, below: Vec<Option<usize>>| {
            let below: Vec<usize> = below.into_iter().flatten().collect();
            let is_total = totals.binary_search_by_key(&value, |total| total.value).is_ok();
            let highest = below.iter().max().copied().or(is_total.then_some(0))?;
            Some(highest + usize::from(below.len() > 1))
        };
        let height = self.fold(|_| None, height_above)[self.root()].unwrap_or(0);
        match totals.len() {
            count if count > 2 && height + 1 == count => "one after another".to_owned(),
            count if height <= levels_of_pairs(count) + usize::from(count > 16) => {
                "in pairs".into()
            }
            _ => format!("by a tree of height {height}"),
        }
    }
}

impl Total {
    fn has_stride(&self, stride: usize) -> bool {
        self.terms.windows(2).all(|pair| pair[0] + stride == pair[1])
    }
}

/// The stride between a running total's successive terms that covers the most terms. `None` if
/// irregular totals cover more.
fn usual_stride(totals: &[Total]) -> Option<usize> {
    let mut terms_by_stride: BTreeMap<Option<usize>, usize> = BTreeMap::new();
    for total in totals {
        let stride = Some(total.terms[1] - total.terms[0]).filter(|&it| total.has_stride(it));
        *terms_by_stride.entry(stride).or_default() += total.terms.len();
    }
    terms_by_stride.into_iter().max_by_key(|&(_, terms)| terms)?.0
}

fn direction(terms: &[usize]) -> &'static str {
    // The two terms of the first addition have no order.
    match terms {
        _ if terms.is_sorted() => "from the first term to the last",
        [first, _, rest @ ..] if rest.iter().copied().eq((0..*first).rev()) => {
            "from the last term to the first"
        }
        _ => "with the terms in an order of its own",
    }
}

fn levels_of_pairs(count: usize) -> usize {
    count.next_power_of_two().ilog2() as usize
}

/// Counts the values that are not kept in the working format, by a phrase such as "rounded to
/// fp16".
fn fates(values: impl Iterator<Item = Kept>) -> BTreeMap<String, usize> {
    let mut counts = BTreeMap::new();
    for fate in values.filter_map(fate) {
        *counts.entry(fate).or_default() += 1;
    }
    counts
}

pub(super) fn fate(kept: Kept) -> Option<String> {
    match kept {
        Kept::Working => None,
        Kept::Exact => Some("fused, and so not rounded".to_owned()),
        Kept::Wider(format) => Some(format!("kept in {format}")),
        Kept::Narrower(format) => Some(format!("rounded to {format}")),
    }
}

/// The subject and verb of a sentence about `count` of `all` things.
fn share(count: usize, all: usize, noun: &str) -> String {
    match count {
        _ if count == all => format!("Every {noun} is"),
        1 => format!("1 of the {all} {noun}s is"),
        _ => format!("{count} of the {all} {noun}s are"),
    }
}

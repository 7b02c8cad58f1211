//! A summation tree: which values each addition takes, and how much of each value is kept.

use sumbench_core::Format;

/// The format in which a term or a sum goes on to the next addition.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kept {
    Working,
    /// A product that is not rounded, as in a fused multiply-add.
    Exact,
    /// A sum that is computed and kept in a wider format than the working one.
    Wider(Format),
    /// A value that is rounded to a narrower format, as the partial sums of split-K may be.
    Narrower(Format),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Addition {
    /// Two values, or more for a fused addition.
    pub inputs: Vec<usize>,
    pub kept: Kept,
    /// The addition rounds toward zero.
    pub truncates: bool,
}

/// How fused and truncating additions treat their inputs.
#[derive(Clone, Debug, PartialEq)]
pub enum Adder {
    /// The inputs are added exactly.
    Exact,
    /// Each input is first cut toward zero to this many bits below the largest exponent.
    Aligned(u32),
    /// As in the model of hardware that has this name.
    Like(String),
}

/// Values are numbered: first the terms, and then the additions, each after its inputs. The
/// numbering is canonical, so two trees are equal if they add alike.
#[derive(Clone, Debug, PartialEq)]
pub struct Tree {
    pub terms: Vec<Kept>,
    pub additions: Vec<Addition>,
    pub adder: Adder,
}

impl Addition {
    pub fn is_fused(&self) -> bool {
        self.inputs.len() > 2
    }
}

impl Tree {
    /// Renumbers `additions`, which use each value once, follow their inputs, and end in the root.
    pub(super) fn new(terms: Vec<Kept>, additions: Vec<Addition>, adder: Adder) -> Self {
        let mut given = Self { terms, additions, adder };
        let first_terms = given.first_terms();
        for addition in &mut given.additions {
            addition.inputs.sort_by_key(|&input| first_terms[input]);
        }
        let n = given.n();
        let mut numbers: Vec<usize> = (0..given.values()).collect();
        let mut additions = Vec::with_capacity(given.additions.len());
        for value in given.post_order().into_iter().filter(|&value| value >= n) {
            numbers[value] = n + additions.len();
            let old = &given.additions[value - n];
            let inputs = old.inputs.iter().map(|&input| numbers[input]).collect();
            additions.push(Addition { inputs, ..*old });
        }
        Self { additions, ..given }
    }

    pub fn n(&self) -> usize {
        self.terms.len()
    }

    /// The number of terms and additions.
    pub(super) fn values(&self) -> usize {
        self.n() + self.additions.len()
    }

    pub(super) fn root(&self) -> usize {
        self.values() - 1
    }

    /// `None` for a term.
    pub(super) fn addition(&self, value: usize) -> Option<&Addition> {
        self.additions.get(value.checked_sub(self.n())?)
    }

    pub(super) fn inputs(&self, value: usize) -> &[usize] {
        self.addition(value).map_or(&[], |addition| &addition.inputs)
    }

    pub(super) fn kept(&self, value: usize) -> Kept {
        self.addition(value).map_or_else(|| self.terms[value], |addition| addition.kept)
    }

    pub(super) fn has_fused_additions(&self) -> bool {
        self.additions.iter().any(Addition::is_fused)
    }

    /// The widest format of the addition `value` and its inputs, unless that is the working one.
    pub(super) fn wider_format(&self, value: usize) -> Option<Format> {
        let wider =
            self.inputs(value).iter().chain([&value]).filter_map(|&it| match self.kept(it) {
                Kept::Wider(format) => Some(format),
                _ => None,
            });
        wider.max_by_key(Format::precision)
    }

    /// The most additions on a path from a term to the result.
    pub fn height(&self) -> usize {
        self.heights()[self.root()]
    }

    pub(super) fn heights(&self) -> Vec<usize> {
        self.fold(|_| 0, |_, below| below.into_iter().max().unwrap_or(0) + 1)
    }

    /// For each value, the least index of a term under it.
    pub(super) fn first_terms(&self) -> Vec<usize> {
        self.fold(|term| term, |_, below| below.into_iter().min().unwrap_or(0))
    }

    /// For each value, the addition that takes it.
    pub(super) fn parents(&self) -> Vec<Option<usize>> {
        let mut parents = vec![None; self.values()];
        for value in self.n()..self.values() {
            self.inputs(value).iter().for_each(|&input| parents[input] = Some(value));
        }
        parents
    }

    /// An item for each value. That of an addition is made from its inputs' items.
    pub(super) fn fold<T: Copy>(
        &self,
        of_term: impl FnMut(usize) -> T,
        mut of_addition: impl FnMut(usize, Vec<T>) -> T,
    ) -> Vec<T> {
        let mut items: Vec<T> = (0..self.n()).map(of_term).collect();
        for value in self.n()..self.values() {
            let below = self.inputs(value).iter().map(|&input| items[input]).collect();
            items.push(of_addition(value, below));
        }
        items
    }

    /// The values, each after its inputs. A chain is as deep as it is long, so this does not
    /// recurse.
    pub(super) fn post_order(&self) -> Vec<usize> {
        let mut order = Vec::with_capacity(self.values());
        let mut pending = vec![self.root()];
        while let Some(value) = pending.pop() {
            order.push(value);
            pending.extend_from_slice(self.inputs(value));
        }
        order.reverse();
        order
    }
}

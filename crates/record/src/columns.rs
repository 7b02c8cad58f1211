//! The facts of many trials, with a column for each fact.

use std::borrow::Cow;
use std::ops::Range;

use crate::Fact;
use crate::word::{NULL, Word};

/// The facts of a recursive sum.
const USUAL_FACTS: usize = 24;

/// The facts of some trials. Each is one word: a float's bits, an integer, or a name's index in a
/// list. A fact that is the same in every trial takes one word, and one that no trial has takes none.
#[derive(Clone, Debug)]
pub struct Columns {
    len: usize,
    /// For each fact, which of the `columns` is its own, counting from 1.
    places: [u8; Fact::COUNT],
    columns: Vec<Column>,
}

#[derive(Clone, Debug)]
enum Column {
    Same(u64),
    Each(Vec<u64>),
}

impl Column {
    /// The words of the `len` trials, with room for `capacity`.
    fn spread(&mut self, len: usize, capacity: usize) -> &mut Vec<u64> {
        if let Self::Same(word) = *self {
            let mut words = Vec::with_capacity(capacity);
            words.resize(len, word);
            *self = Self::Each(words);
        }
        let Self::Each(words) = self else { unreachable!("it was just spread") };
        words.reserve(capacity.saturating_sub(len));
        words
    }
}

impl Columns {
    /// `len` trials of which nothing is known yet.
    pub fn new(len: usize) -> Self {
        Self { len, places: [0; Fact::COUNT], columns: Vec::new() }
    }

    /// Stretches of these columns, one after another.
    pub fn select(&self, stretches: impl IntoIterator<Item = Range<usize>>) -> Self {
        let mut selected = Self::new(0);
        stretches.into_iter().for_each(|stretch| selected.append(self, stretch, 0));
        selected
    }

    /// Appends a stretch of `other`. A column that grows gets room for `capacity` trials at once.
    pub fn append(&mut self, other: &Self, stretch: Range<usize>, capacity: usize) {
        let (len, new_len) = (self.len, self.len + stretch.len());
        for fact in Fact::all().filter(|_| !stretch.is_empty()) {
            let words = match other.column(fact) {
                Column::Same(word) => std::slice::from_ref(word),
                Column::Each(words) => &words[stretch.clone()],
            };
            let is_uniform = words.iter().all(|&word| word == words[0]);
            if is_uniform && matches!(*self.column(fact), Column::Same(own) if own == words[0]) {
                continue;
            }
            let column = self.column_mut(fact);
            if is_uniform && len == 0 {
                *column = Column::Same(words[0]);
            } else {
                let own = column.spread(len, capacity.max(new_len));
                own.extend_from_slice(words);
                own.resize(new_len, words[0]);
            }
        }
        self.len = new_len;
    }

    /// The number of trials.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no trials.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// One fact of the trial at place `at`.
    #[inline]
    pub fn word(&self, fact: Fact, at: usize) -> Option<u64> {
        self.words(fact)(at)
    }

    /// [`Self::word`], for a fact that is a float.
    #[inline]
    pub fn float(&self, fact: Fact, at: usize) -> Option<f64> {
        self.word(fact, at).map(f64::from_bits)
    }

    /// One fact, as a function of a trial's place.
    #[inline]
    pub(crate) fn words(&self, fact: Fact) -> impl Fn(usize) -> Option<u64> {
        let (words, mask) = match self.column(fact) {
            Column::Same(word) => (std::slice::from_ref(word), 0),
            Column::Each(words) => (&words[..], usize::MAX),
        };
        move |at| Some(words[at & mask]).filter(|&word| word != NULL)
    }

    /// The word of one fact in each trial. As a float, a missing one is NaN.
    pub(crate) fn spread(&self, fact: Fact) -> Cow<'_, [u64]> {
        match self.column(fact) {
            Column::Same(word) if self.len == 1 => std::slice::from_ref(word).into(),
            Column::Same(word) => vec![*word; self.len].into(),
            Column::Each(words) => words.into(),
        }
    }

    /// Whether any trial may have the fact.
    pub(crate) fn has(&self, fact: Fact) -> bool {
        self.places[fact.0] > 0
    }

    /// Sets one fact of the trial at place `at`.
    #[inline]
    pub fn set(&mut self, fact: Fact, at: usize, value: impl Word) {
        let (len, word) = (self.len, value.word());
        if word == NULL && !self.has(fact) {
            return;
        }
        match self.column_mut(fact) {
            Column::Each(words) => words[at] = word,
            same if len == 1 => *same = Column::Same(word),
            same => same.spread(len, len)[at] = word,
        }
    }

    /// Sets one fact of every trial. `value_at` may be asked twice about a place.
    #[inline]
    pub fn fill<T: Word>(&mut self, fact: Fact, value_at: impl Fn(usize) -> T) {
        let Some(first) = (self.len > 0).then(|| value_at(0).word()) else { return };
        if !(1..self.len).all(|at| value_at(at).word() == first) {
            let words = (0..self.len).map(|at| value_at(at).word()).collect();
            *self.column_mut(fact) = Column::Each(words);
        } else if first != NULL || self.has(fact) {
            *self.column_mut(fact) = Column::Same(first);
        }
    }

    /// The index of the trial at place `at`.
    #[inline]
    pub fn index(&self, at: usize) -> u64 {
        self.word(Fact::INDEX, at).unwrap_or_default()
    }

    #[inline]
    fn column(&self, fact: Fact) -> &Column {
        let place = usize::from(self.places[fact.0]).wrapping_sub(1);
        self.columns.get(place).unwrap_or(const { &Column::Same(NULL) })
    }

    #[inline]
    fn column_mut(&mut self, fact: Fact) -> &mut Column {
        if !self.has(fact) {
            self.columns.reserve(USUAL_FACTS.saturating_sub(self.columns.len()));
            self.columns.push(Column::Same(NULL));
            self.places[fact.0] = self.columns.len() as u8;
        }
        &mut self.columns[usize::from(self.places[fact.0] - 1)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fact_that_was_the_same_in_every_trial_can_come_to_differ() {
        let filled = |words: &[Option<u64>]| {
            let mut columns = Columns::new(words.len());
            columns.fill(Fact::STAGNATED_AT, |at| words[at]);
            columns
        };
        let parts: [&[Option<u64>]; 5] =
            [&[], &[None; 2], &[Some(3); 3], &[Some(4)], &[Some(3), None, Some(5)]];
        for (first, second) in parts.iter().flat_map(|a| parts.iter().map(move |b| (a, b))) {
            let mut all = filled(first);
            all.append(&filled(second), 0..second.len(), 4);
            let words = (0..all.len()).map(|at| all.word(Fact::STAGNATED_AT, at));
            assert_eq!(Vec::from_iter(words), [*first, *second].concat());
        }
    }
}

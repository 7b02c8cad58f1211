//! Puts off hashing an array until its `data_id` is read, since the hash takes as long as the sum.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use sumbench_record::LazyText;

/// Records keep their numbers until they are hashed. All records together keep at most this many,
/// and other arrays are hashed at once, so that collecting many results does not fill the memory.
const MOST_KEPT_NUMBERS: usize = 1 << 25;

static KEPT_NUMBERS: AtomicUsize = AtomicUsize::new(0);

/// Counts in [`KEPT_NUMBERS`] for as long as it lives.
struct Kept(usize);

impl Drop for Kept {
    fn drop(&mut self) {
        KEPT_NUMBERS.fetch_sub(self.0, Ordering::Relaxed);
    }
}

/// `ids` are those of the same `numbers` under different stages.
pub(super) fn put_off(ids: Vec<LazyText>, numbers: usize) -> Vec<LazyText> {
    let has_room =
        KEPT_NUMBERS.fetch_add(numbers, Ordering::Relaxed) + numbers <= MOST_KEPT_NUMBERS;
    let kept = Arc::new(Kept(numbers));
    let counted = |id: LazyText| {
        if !has_room {
            id.get();
            return id;
        }
        let kept = Arc::clone(&kept);
        LazyText::new(move || {
            drop(kept);
            id.get().to_owned()
        })
    };
    ids.into_iter().map(counted).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arrays_are_let_go_once_they_are_hashed_or_too_many_are_kept() {
        let record = || {
            let array = Arc::new(());
            let is_kept = Arc::downgrade(&array);
            let id = LazyText::new(move || format!("{array:?}"));
            (put_off(vec![id], MOST_KEPT_NUMBERS).remove(0), move || is_kept.strong_count() > 0)
        };
        let (first, is_first_kept) = record();
        let (second, is_second_kept) = record();
        assert!(is_first_kept() && !is_second_kept());
        assert_eq!([first.get(), second.get()], ["()"; 2]);
        let (_third, is_third_kept) = record();
        assert!(!is_first_kept() && is_third_kept());
    }
}

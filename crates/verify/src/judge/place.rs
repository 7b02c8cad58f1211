//! Whether the elements that are outside their tolerance cluster in one region of the result.

use std::ops::Range;

use super::Off;
use super::array::coordinates;

/// Elements count as clustered if the same number of random elements would fit so small a box with
/// at most this probability.
const BY_CHANCE: f64 = 0.01;

/// The bounding box of `off`, in words. `None` for a single element, and for elements that are
/// spread out.
pub(super) fn of(shape: &[usize], off: &[Off]) -> Option<String> {
    let mut indices = off.iter().map(|off| coordinates(shape, off.element));
    let mut ranges: Vec<_> = indices.next()?.into_iter().map(|at| at..at + 1).collect();
    for index in indices {
        for (range, at) in ranges.iter_mut().zip(index) {
            *range = range.start.min(at)..range.end.max(at + 1);
        }
    }
    let shares = ranges.iter().zip(shape).map(|(range, &all)| range.len() as f64 / all as f64);
    let share: f64 = shares.product();
    let count = off.len() as f64;
    let is_together = share <= 0.75 && count * share.powf(count - 1.0) <= BY_CHANCE;
    is_together.then(|| in_words(shape, &ranges))
}

/// Such as "one row, [3, :]" or "a tile, [32:48, 0:16]".
fn in_words(shape: &[usize], ranges: &[Range<usize>]) -> String {
    let axes = || ranges.iter().zip(shape);
    let slices = axes().map(|(range, &all)| match range.len() {
        1 => range.start.to_string(),
        length if length == all => ":".to_owned(),
        _ => format!("{}:{}", range.start, range.end),
    });
    let extents: Vec<_> = axes().map(|(range, &all)| (range.len(), range.len() == all)).collect();
    let what = match extents[..] {
        [.., (_, true), (_, true)] => "part of the batch",
        [.., (1, _), _] => "one row",
        [.., _, (1, _)] => "one column",
        [.., _, (_, true)] => "a band of rows",
        [.., (_, true), _] => "a band of columns",
        [.., _, _] => "a tile",
        _ => "one stretch",
    };
    format!("{what}, [{}]", slices.collect::<Vec<_>>().join(", "))
}

//! Walking down a block in narrow columns, so that what each lane carries from row to row stays
//! in vector registers.

/// Runs `$body` for columns that together cover `$lanes`. In it, `$first` is the column's first
/// lane and the constant `$width` its width, which is one of the falling `$size`s.
macro_rules! for_columns {
    ($lanes:expr, [$($size:tt)*], |$first:ident, $width:ident| $body:block) => {{
        let mut $first = 0;
        $(while $lanes - $first >= $size {
            const $width: usize = $size;
            $body;
            $first += $size;
        })*
    }};
}
pub(crate) use for_columns;

/// The `WIDTH` values of a row from lane `first` on.
#[inline(always)]
pub(crate) fn column<T, const WIDTH: usize>(row: &[T], first: usize) -> &[T; WIDTH] {
    row[first..].first_chunk().expect("the columns lie within the row")
}

/// [`column`], mutably.
#[inline(always)]
pub(crate) fn column_mut<T, const WIDTH: usize>(row: &mut [T], first: usize) -> &mut [T; WIDTH] {
    row[first..].first_chunk_mut().expect("the columns lie within the row")
}

/// The rows that stay in the L1 cache while they are read or written one lane after another.
pub(crate) fn band_rows(lanes: usize) -> usize {
    2048 / lanes
}

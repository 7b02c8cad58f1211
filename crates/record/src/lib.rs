//! What a run measures: the vocabulary that the runner, the store and the report share.

mod cell;
mod columns;
mod entry;
mod fact;
mod field;
mod joiner;
mod json;
mod records;
mod trial;
mod verdict;
mod word;

pub use cell::{Cell, CellKey, Conditions, Failure, OWN_ROUNDING, Results};
pub use field::{bound_column, status_column};
pub use json::{JsonBounds, JsonNumber, Record};
pub use records::Records;
pub use trial::{Trial, Void, is_above, is_informative};
pub use verdict::{Closeness, Finding, Verdict, VerdictBuilder};

// The internals of `Records`, for the crates that fill, store and export them.
#[doc(hidden)]
pub use {
    columns::Columns,
    entry::{CellColumns, Entry, LazyText, RowNames},
    fact::Fact,
    field::{FIELDS, Field, Kind, Presence, Source},
    joiner::Joiner,
    word::Word,
};

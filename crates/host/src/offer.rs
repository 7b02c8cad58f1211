//! What a library offers, as a registry lists it.

use sumbench_core::OptionSpec;

use crate::library::Library;
use crate::tables::Described;

/// Where a name goes, in a suite or on the command line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A rounding scheme.
    Rounding,
    /// A summation strategy, or a routine.
    Strategy,
}

impl Kind {
    /// `rounding` or `strategy`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Rounding => "rounding",
            Self::Strategy => "strategy",
        }
    }
}

/// A scheme, strategy or routine, before its options are set.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Offer<'a> {
    /// Where its name goes.
    pub kind: Kind,
    /// It is a routine, whose kind is [`Kind::Strategy`].
    pub is_routine: bool,
    /// Without options.
    pub name: &'a str,
    /// One line about it.
    pub summary: &'a str,
    /// The options that it takes.
    pub options: &'a [OptionSpec],
    /// Where it came from.
    pub library: &'a Library,
}

pub(crate) fn offer<Table>(
    kind: Kind,
    is_routine: bool,
    entry: &(Described<Table>, Library),
) -> Offer<'_> {
    let (Described { name, summary, options, .. }, library) = entry;
    Offer { kind, is_routine, name, summary, options, library }
}

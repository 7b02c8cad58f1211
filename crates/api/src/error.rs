//! Kinds of error, for callers that handle some and show the rest.

use std::{fmt, io};

use sumbench_input::InputError;
use sumbench_store::StoreError;

use crate::{Error, Stopped};

/// What kind of thing went wrong.
///
/// ```
/// use sumbench_api::ErrorKind;
///
/// let error = sumbench_api::run("no-such-suite.toml").unwrap_err();
/// assert_eq!(ErrorKind::of(&error), ErrorKind::NotFound);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A name, an option, a suite or the data is wrong.
    BadInput,
    /// A file that was named does not exist.
    NotFound,
    /// A file cannot be read or written.
    Io,
    /// The work would not fit in memory, and was not begun.
    TooLarge,
    /// A plugin failed where there is no record to hold the failure.
    Plugin,
    /// The [observer](crate::Observer::stop_flag) stopped the work.
    Stopped,
}

impl ErrorKind {
    /// The kind of an error of this crate.
    pub fn of(error: &Error) -> Self {
        let of_cause = |cause: &(dyn std::error::Error + 'static)| {
            if let Some(Marked { kind, .. }) = cause.downcast_ref() {
                return Some(*kind);
            }
            if let Some(StoreError::Read { .. } | StoreError::Write { .. }) = cause.downcast_ref() {
                return Some(Self::Io);
            }
            let of_reader = cause.downcast_ref::<InputError>().and_then(InputError::io_kind);
            match cause.downcast_ref::<io::Error>().map(io::Error::kind).or(of_reader) {
                Some(io::ErrorKind::NotFound) => Some(Self::NotFound),
                Some(_) => Some(Self::Io),
                None => cause.is::<Stopped>().then_some(Self::Stopped),
            }
        };
        error.chain().find_map(of_cause).unwrap_or(Self::BadInput)
    }

    /// An error of this kind.
    pub(crate) fn error(self, message: impl Into<String>) -> Error {
        Marked { kind: self, message: message.into() }.into()
    }
}

#[derive(Debug)]
struct Marked {
    kind: ErrorKind,
    message: String,
}

impl fmt::Display for Marked {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Marked {}

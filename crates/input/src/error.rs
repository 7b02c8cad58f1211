//! Why a file was refused, and which option would let it be read.

use std::cmp::Ordering;
use std::{fmt, io};

pub(crate) use sumbench_core::engine::counted;

use crate::NumberError;

/// Names the file, the line, the cause and the options that would settle it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InputError {
    source_name: Option<String>,
    line: Option<u64>,
    cause: String,
    remedies: Vec<Remedy>,
    io_kind: Option<io::ErrorKind>,
}

/// An option to set, and when it is the right one.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Remedy {
    /// A field of [`ReadOptions`](crate::ReadOptions).
    option: &'static str,
    /// `None` for an option that is only on or off.
    value: Option<String>,
    /// The verb and the option as the user would write it, such as `pass --skip 1`.
    advice: String,
    purpose: String,
}

/// An option as a TOML key, such as `skip = 1`. An option without a value is set to `true`.
#[doc(hidden)]
pub fn spell_as_key(option: &str, value: Option<&str>) -> String {
    match value {
        None => format!("{option} = true"),
        Some(number) if number.parse::<u64>().is_ok() => format!("{option} = {number}"),
        Some(text) => format!("{option} = {text:?}"),
    }
}

impl InputError {
    pub(crate) fn new(cause: impl Into<String>) -> Self {
        let cause = cause.into();
        Self { source_name: None, line: None, cause, remedies: Vec::new(), io_kind: None }
    }

    pub(crate) fn no_numbers() -> Self {
        Self::new("it holds no numbers")
    }

    pub(crate) fn empty_column(name: &str) -> Self {
        Self::new(format!("column {} has no numbers", quoted(name)))
    }

    pub(crate) fn over_limit(subject_and_verb: &str, limit: impl fmt::Display, unit: &str) -> Self {
        Self::new(format!("{subject_and_verb} more than the limit of {limit} {unit}"))
    }

    pub(crate) fn truncated(what: &str, claimed: u64, held: u64) -> Self {
        Self::damaged(format!("{what} needs {claimed} bytes, and {held} are there"))
    }

    pub(crate) fn damaged(cause: impl fmt::Display) -> Self {
        let cause = cause.to_string().replace(char::is_control, " ");
        Self::new(format!("the file is truncated or damaged: {cause}"))
    }

    /// The file has `count` bytes that its own header does not account for.
    pub(crate) fn trailing(count: u64, what: &str) -> Self {
        Self::new(format!(
            "it has {} after {what}; if several files were joined, name each by itself",
            counted(count, "byte")
        ))
    }

    /// Names the column, tensor or variable at fault.
    pub(crate) fn about(self, noun: &str, name: &str) -> Self {
        Self { cause: format!("{noun} {}: {}", quoted(name), self.cause), ..self }
    }

    pub(crate) fn at_line(self, line: u64) -> Self {
        Self { line: Some(line), ..self }
    }

    pub(crate) fn within(self, source: &impl fmt::Display) -> Self {
        Self { source_name: Some(source.to_string()), ..self }
    }

    /// Advises setting `option` to `value`. An empty value stands for turning the option on.
    pub(crate) fn remedy(
        mut self,
        option: &'static str,
        value: impl ToString,
        purpose: impl Into<String>,
    ) -> Self {
        let value = Some(value.to_string()).filter(|value| !value.is_empty());
        let advice = format!("set {}", spell_as_key(option, value.as_deref()));
        self.remedies.push(Remedy { option, value, advice, purpose: purpose.into() });
        self
    }

    pub(crate) fn advise_skip_missing(self) -> Self {
        self.remedy("skip_missing", "", "to leave out missing values")
    }

    pub(crate) fn has_remedy(&self) -> bool {
        !self.remedies.is_empty()
    }

    /// Writes the options in the message as a front end's users do. `spell` gets the name of a
    /// field of [`ReadOptions`](crate::ReadOptions), and its value unless it is only on or off.
    pub fn spelled(self, spell: impl Fn(&str, Option<&str>) -> String) -> Self {
        self.with_advice("pass", spell)
    }

    /// Writes the options in the message as keys to add to a suite.
    pub fn for_suite(self) -> Self {
        self.with_advice("add", spell_as_key)
    }

    fn with_advice(mut self, verb: &str, spell: impl Fn(&str, Option<&str>) -> String) -> Self {
        for remedy in &mut self.remedies {
            remedy.advice = format!("{verb} {}", spell(remedy.option, remedy.value.as_deref()));
        }
        self
    }

    /// The line of a text that is at fault, counting from 1.
    pub fn line(&self) -> Option<u64> {
        self.line
    }

    /// Why the system could not open or read the file. `None` if the contents are at fault.
    #[doc(hidden)]
    pub fn io_kind(&self) -> Option<io::ErrorKind> {
        self.io_kind
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match (&self.source_name, self.line) {
            (Some(name), Some(line)) => write!(f, "{name}, line {line}: ")?,
            (Some(name), None) => write!(f, "{name}: ")?,
            (None, Some(line)) => write!(f, "line {line}: ")?,
            (None, None) => {}
        }
        f.write_str(&self.cause)?;
        let mut remedies = self.remedies.iter();
        remedies.try_for_each(|remedy| write!(f, "\n  {} {}", remedy.advice, remedy.purpose))
    }
}

impl std::error::Error for InputError {}

impl From<NumberError> for InputError {
    fn from(error: NumberError) -> Self {
        Self::new(error.to_string())
    }
}

impl From<io::Error> for InputError {
    fn from(error: io::Error) -> Self {
        let error = match error.downcast::<Self>() {
            Ok(wrapped) => return wrapped,
            Err(error) => error,
        };
        match error.kind() {
            io::ErrorKind::InvalidData | io::ErrorKind::InvalidInput => Self::damaged(error),
            io::ErrorKind::UnexpectedEof => Self::new("the file is truncated"),
            kind => Self { io_kind: Some(kind), ..Self::new(format!("cannot read it: {error}")) },
        }
    }
}

/// Refuses a file unless it holds exactly the bytes that its header claims for `what`.
pub(crate) fn check_size(what: &str, claimed: u64, held: u64) -> Result<(), InputError> {
    match claimed.cmp(&held) {
        Ordering::Less => Err(InputError::trailing(held - claimed, what)),
        Ordering::Equal => Ok(()),
        Ordering::Greater => Err(InputError::truncated(what, claimed, held)),
    }
}

/// Refuses structs, lists or brackets that are nested deeply enough to exhaust the stack.
pub(crate) fn check_depth(depth: usize) -> Result<(), InputError> {
    const MAX_DEPTH: usize = 64;
    match depth {
        ..=MAX_DEPTH => Ok(()),
        _ => Err(InputError::over_limit("it nests", MAX_DEPTH, "levels")),
    }
}

/// Text from a file, escaped and cut short for a terminal.
pub(crate) fn quoted(text: &str) -> String {
    let short = shortened(text);
    format!("{short:?}{}", if short.len() < text.len() { "..." } else { "" })
}

pub(crate) fn shortened(text: &str) -> &str {
    const MAX_CHARACTERS: usize = 100;
    text.char_indices().nth(MAX_CHARACTERS).map_or(text, |(end, _)| &text[..end])
}

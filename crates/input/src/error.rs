//! Why a file was refused, and what to do about it.

use std::{fmt, io};

/// Names the file, the line, the cause and the options that would settle it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InputError {
    source_name: Option<String>,
    line: Option<u64>,
    cause: String,
    remedies: Vec<Remedy>,
    in_suite: bool,
}

/// An option to set, and when it is the right one.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Remedy {
    option: &'static str,
    /// Empty for a switch.
    value: String,
    purpose: String,
}

impl InputError {
    pub(crate) fn new(cause: impl Into<String>) -> Self {
        let cause = cause.into();
        Self { source_name: None, line: None, cause, remedies: Vec::new(), in_suite: false }
    }

    pub(crate) fn no_numbers() -> Self {
        Self::new("it holds no numbers")
    }

    pub(crate) fn empty_column(name: &str) -> Self {
        Self::new(format!("column {} has no numbers", quoted(name)))
    }

    pub(crate) fn truncated(what: &str, claimed: u64, held: u64) -> Self {
        Self::damaged(format!("{what} needs {claimed} bytes, and {held} are there"))
    }

    pub(crate) fn damaged(cause: impl fmt::Display) -> Self {
        let cause = cause.to_string().replace(char::is_control, " ");
        Self::new(format!("the file is truncated or damaged: {cause}"))
    }

    /// Bytes that the file's own header does not account for.
    pub(crate) fn trailing(count: u64, what: &str) -> Self {
        Self::new(format!(
            "it has {} after {what}; if several files were joined, name each as an argument",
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

    pub(crate) fn remedy(
        mut self,
        option: &'static str,
        value: impl ToString,
        purpose: impl Into<String>,
    ) -> Self {
        self.remedies.push(Remedy { option, value: value.to_string(), purpose: purpose.into() });
        self
    }

    /// Whether no option has been offered yet.
    pub(crate) fn is_open_ended(&self) -> bool {
        self.remedies.is_empty()
    }

    /// Spells the options in the message as a suite's keys, not as command-line flags.
    pub fn for_suite(self) -> Self {
        Self { in_suite: true, ..self }
    }

    /// The line of a text that is at fault, counting from 1.
    pub fn line(&self) -> Option<u64> {
        self.line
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
        for Remedy { option, value, purpose } in &self.remedies {
            match (self.in_suite, value.parse::<u64>()) {
                (false, _) if value.is_empty() => write!(f, "\n  pass --{option} {purpose}")?,
                (true, _) if value.is_empty() => {
                    write!(f, "\n  add {} = true {purpose}", option.replace('-', "_"))?;
                }
                (false, _) => write!(f, "\n  pass --{option} {value} {purpose}")?,
                (true, Ok(_)) => write!(f, "\n  add {option} = {value} {purpose}")?,
                (true, Err(_)) => write!(f, "\n  add {option} = \"{value}\" {purpose}")?,
            }
        }
        Ok(())
    }
}

impl std::error::Error for InputError {}

impl From<io::Error> for InputError {
    fn from(error: io::Error) -> Self {
        let error = match error.downcast::<Self>() {
            Ok(own) => return own,
            Err(error) => error,
        };
        match error.kind() {
            io::ErrorKind::InvalidData | io::ErrorKind::InvalidInput => Self::damaged(error),
            io::ErrorKind::UnexpectedEof => Self::new("the file is truncated"),
            _ => Self::new(format!("cannot read it: {error}")),
        }
    }
}

/// A file's own text, made safe and short enough for a terminal.
pub(crate) fn quoted(text: &str) -> String {
    let short = shortened(text);
    format!("{short:?}{}", if short.len() < text.len() { "..." } else { "" })
}

pub(crate) fn shortened(text: &str) -> &str {
    const LONGEST: usize = 100;
    text.char_indices().nth(LONGEST).map_or(text, |(end, _)| &text[..end])
}

/// "1 line", "2 lines".
pub(crate) fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

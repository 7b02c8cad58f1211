//! Names of the form `NAME` or `NAME:key=value,key=value`.

use std::fmt;

/// A name that could not be understood. The message says what to write instead.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NameError(pub(crate) String);

impl fmt::Display for NameError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for NameError {}

impl From<String> for NameError {
    fn from(message: String) -> Self {
        Self(message)
    }
}

/// A parsed name, in lower case.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Name {
    /// The part before the colon.
    pub base: String,
    /// The keys and values after the colon. No key comes twice.
    pub settings: Vec<(String, String)>,
}

impl Name {
    /// A value that is itself a name with options goes in parentheses.
    pub fn parse(text: &str) -> Result<Self, NameError> {
        let lower = text.to_lowercase().replace('\u{2212}', "-");
        let mut settings: Vec<(String, String)> = Vec::new();
        for setting in Self::settings_of(&lower) {
            let Some((key, _)) = setting.split_once('=') else {
                return Err(NameError(format!(
                    "in `{text}`, `{}` is not key=value: write NAME:key=value,key=value",
                    setting.trim()
                )));
            };
            let key = key.trim();
            if settings.iter().any(|(seen, _)| seen == key) {
                return Err(NameError(format!("`{text}` sets `{key}` twice: keep one")));
            }
            settings.push((key.to_owned(), Self::value_of(setting).to_owned()));
        }
        Ok(Self { base: Self::base_of(&lower).to_owned(), settings })
    }

    /// The part of `text` before the colon, in its own letter case.
    pub fn base_of(text: &str) -> &str {
        text.split_once(':').map_or(text, |(base, _)| base).trim()
    }

    /// The value of one `key=value`, in its own letter case and without its parentheses.
    pub fn value_of(setting: &str) -> &str {
        let value = setting.split_once('=').map_or("", |(_, value)| value.trim());
        value.strip_prefix('(').and_then(|value| value.strip_suffix(')')).unwrap_or(value)
    }

    /// Each `key=value` after the colon, in its own letter case.
    pub fn settings_of(text: &str) -> impl Iterator<Item = &str> {
        text.split_once(':').into_iter().flat_map(|(_, rest)| split_outside_parentheses(rest))
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.base)?;
        for (index, (key, value)) in self.settings.iter().enumerate() {
            let separator = if index == 0 { ':' } else { ',' };
            let (open, close) = if value.contains(':') { ("(", ")") } else { ("", "") };
            write!(f, "{separator}{key}={open}{value}{close}")?;
        }
        Ok(())
    }
}

fn split_outside_parentheses(text: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0i64;
    text.split(move |c| {
        depth += i64::from(c == '(') - i64::from(c == ')');
        c == ',' && depth == 0
    })
}

/// The error for a `what` that is not among `choices`: it suggests the nearest and lists all.
pub fn unknown(what: &str, given: &str, choices: &[&str]) -> NameError {
    let likeness = |choice: &&&str| (strsim::jaro_winkler(given, choice) * 1e6) as u32;
    let completions: Vec<&str> =
        choices.iter().copied().filter(|choice| choice.starts_with(&format!("{given}-"))).collect();
    let completions = (!completions.is_empty()).then(|| completions.join("` or `"));
    let nearest = || choices.iter().rev().max_by_key(likeness).map(|&choice| choice.to_owned());
    match completions.or_else(nearest) {
        Some(nearest) => suggest(what, given, &nearest, choices),
        None => NameError(format!("unknown {what} `{given}`; there are none to choose from")),
    }
}

/// [`unknown`] where the choice that was `meant` is known.
pub fn suggest(what: &str, given: &str, meant: &str, choices: &[&str]) -> NameError {
    let choices = choices.join(", ");
    NameError(format!(
        "unknown {what} `{given}`; did you mean `{meant}`? The choices are: {choices}"
    ))
}

/// A number as canonical names spell it. The text parses back to the same bits.
pub fn number_text(number: f64) -> String {
    let (plain, scientific) = (format!("{number}"), format!("{number:e}"));
    if plain.len() > scientific.len() + 2 { scientific } else { plain }
}

/// "1 line", "2 lines".
pub fn counted(count: impl fmt::Display, noun: &str) -> String {
    let count = count.to_string();
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn case_and_spaces_do_not_matter() {
        let name = Name::parse(" FABsum: Size = 4, accumulator=(Custom:precision=9,emax=20)");
        let canonical = "fabsum:size=4,accumulator=(custom:precision=9,emax=20)";
        assert_eq!(name.unwrap().to_string(), canonical);
    }

    #[test]
    fn commas_in_parentheses_do_not_split() {
        let name = "fabsum:accumulator=(custom:precision=9,emax=20),size=4";
        let settings = ["accumulator=(custom:precision=9,emax=20)", "size=4"];
        assert_eq!((Name::base_of(name), Name::base_of("kahan")), ("fabsum", "kahan"));
        assert!(Name::settings_of(name).eq(settings));
    }

    #[test]
    fn malformed_settings_are_named() {
        assert!(Name::parse("blocked:4").unwrap_err().0.contains("`4` is not key=value"));
        assert!(Name::parse("a:b=1,b=2").unwrap_err().0.contains("`b` twice"));
    }

    #[test]
    fn the_nearest_choice_is_suggested() {
        let error = unknown("strategy", "kahn", &["recursive", "kahan", "pairwise"]);
        assert!(error.0.contains("did you mean `kahan`"), "{error}");
        assert!(error.0.ends_with("recursive, kahan, pairwise"), "{error}");
    }

    #[test]
    fn numbers_are_spelled_as_people_write_them() {
        let spelled = [-1.0, 0.5, 1000.0, 1e4, 1e6, 0.001, 1e-9, 123456.0].map(number_text);
        assert_eq!(spelled, ["-1", "0.5", "1000", "10000", "1e6", "0.001", "1e-9", "123456"]);
    }
}

//! Parsers for values that several commands take.

use std::ffi::OsString;
use std::path::PathBuf;
use std::str::FromStr;

use anyhow::ensure;
use sumbench_api::files::parse_number;
use sumbench_api::{Format, NameError, Suite};

use crate::output;

/// A format. If its name has several meanings, this says which was taken.
pub fn format<F: FromStr<Err = NameError>>(name: &str) -> Result<F, NameError> {
    Format::remark_on(name).into_iter().for_each(output::note);
    name.parse()
}

/// clap takes `-1e-3` and `-inf` for flags, so the numbers given to `round` get a Unicode minus.
pub fn protect_negative_numbers(arguments: impl IntoIterator<Item = OsString>) -> Vec<OsString> {
    let mut arguments: Vec<OsString> = arguments.into_iter().collect();
    for argument in arguments.iter_mut().skip_while(|argument| **argument != "round") {
        let number = argument.to_str().filter(|text| parse_number(text).is_ok());
        if let Some(magnitude) = number.and_then(|number| number.strip_prefix('-')) {
            *argument = format!("\u{2212}{magnitude}").into();
        }
    }
    arguments
}

/// Refuses `-` for more than one of a command's files.
pub fn check_standard_input<'a>(paths: impl Iterator<Item = &'a PathBuf>) -> anyhow::Result<()> {
    ensure!(paths.filter(|path| *path == "-").count() < 2, "only one file can be standard input");
    Ok(())
}

/// A failure probability.
pub fn delta(text: &str) -> Result<f64, String> {
    let value = text.parse().ok().filter(|&delta| 0.0 < delta && delta < 1.0);
    value.ok_or_else(|| "it must be above 0 and below 1, such as 0.05".to_owned())
}

/// A number of trials.
pub fn trials(text: &str) -> Result<u64, String> {
    count(text, Suite::MAX_TRIALS)
}

/// A whole number from 1 to `most`. Takes `1e6` as well as `1000000`.
pub fn count(text: &str, most: u64) -> Result<u64, String> {
    let from_real = || text.parse().ok().filter(|x: &f64| x.fract() == 0.0).map(|x| x as u64);
    let value = text.parse().ok().or_else(from_real).filter(|value| (1..=most).contains(value));
    value.ok_or_else(|| format!("it must be a whole number from 1 to {most}"))
}

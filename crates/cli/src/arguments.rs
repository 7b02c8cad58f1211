//! Parsers for values that several commands take.

use sumbench_runner::Suite;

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

//! What happened to a sum, in plain words.

use sumbench_record::{CellKey, Failure, Finding, Trial, Void};
use sumbench_runner::comparison::{Choice, Fit, Given};

use crate::output::{exact_number, marked, short_number};

pub fn size(given: &Given) -> String {
    match given.non_finite {
        0 => given.n.to_string(),
        count => format!("{} ({count} infinite or nan)", given.n),
    }
}

pub fn condition(given: &Given) -> String {
    if given.condition.is_nan() { "none".to_owned() } else { short_number(given.condition) }
}

pub fn fit(fit: &Fit) -> String {
    let inputs = |count: u64, one: &str, many: &str| match count {
        1 => format!("1 input {one}"),
        _ => format!("{count} inputs {many}"),
    };
    let mut parts = Vec::new();
    if fit.too_large > 0 {
        let (misfits, largest) = (inputs(fit.too_large, "does", "do"), fit.format.largest());
        parts.push(format!("{misfits} not fit (the largest value is {})", exact_number(largest)));
    }
    if fit.rounded == 0 {
        parts.push("no input is rounded".to_owned());
    } else if fit.error.is_finite() {
        parts.push(format!("rounding the inputs gives an error of {}", short_number(fit.error)));
    } else if fit.too_large == 0 {
        parts.push(inputs(fit.rounded, "is rounded", "are rounded"));
    }
    if fit.too_small > 0 {
        parts.push(format!("{} zero", inputs(fit.too_small, "becomes", "become")));
    }
    parts.join("; ")
}

/// Rounded down, so that it never claims too much.
pub fn digits(choice: &Choice) -> String {
    match choice.digits() {
        f64::INFINITY => "exact".to_owned(),
        _ if !choice.total_error.is_finite() => "-".to_owned(),
        digits => format!("{:.1}", (digits * 10.0).floor() / 10.0),
    }
}

pub fn bound(choice: &Choice) -> String {
    match choice.bound {
        None => "none".to_owned(),
        Some(bound) if !choice.worst.is_informed_by(&bound) => "uninformative".to_owned(),
        Some(bound) if bound.id.is_deterministic() => marked(&short_bound(bound.value), bound.id),
        Some(bound) => {
            let confidence = confidence(choice.cell.conditions.delta);
            marked(&format!("{} at {confidence}", short_bound(bound.value)), bound.id)
        }
    }
}

/// `1 - delta`, as a percentage where that is short and exact.
pub fn confidence(delta: f64) -> String {
    let percent = format!("{:.2}", 100.0 * delta).parse().unwrap_or(0.0_f64);
    if (percent / (100.0 * delta) - 1.0).abs() < 1e-12 {
        format!(
            "{}%",
            format!("{:.2}", 100.0 - percent).trim_end_matches('0').trim_end_matches('.')
        )
    } else {
        format!("1 - {delta:e}")
    }
}

/// Three digits, rounded up so that they are a bound too.
pub fn short_bound(value: f64) -> String {
    let shown = short_number(value);
    if shown.parse().is_ok_and(|shown: f64| shown < value) {
        short_number(value + 0.5 * 10_f64.powf(value.log10().floor() - 2.0))
    } else {
        shown
    }
}

pub fn remarks(choice: &Choice) -> String {
    let trials = &choice.cell.trials;
    let remark = |describe: fn(&Trial) -> Option<String>| {
        let text = describe(choice.worst).or_else(|| trials.iter().find_map(describe))?;
        let count = trials.iter().filter_map(describe).count();
        let share = format!(" (in {count} of {} trials)", trials.len());
        Some(if count == trials.len() { text } else { text + &share })
    };
    let (least, greatest) = choice.range;
    let spread = (least < greatest)
        .then(|| format!("from {} to {}", exact_number(least), exact_number(greatest)));
    [remark(stall), remark(escape), spread].into_iter().flatten().collect::<Vec<_>>().join("; ")
}

fn stall(trial: &Trial) -> Option<String> {
    Some(format!("stalls at input {}", trial.stagnated_at?))
}

/// How a trial left the range of its format.
fn escape(trial: &Trial) -> Option<String> {
    Some(match (trial.void?, trial.overflowed_at) {
        (Void::NonFiniteInput, Some(_)) => "an input does not fit".to_owned(),
        (Void::NonFiniteInput, None) => "an input is infinite or nan".to_owned(),
        (Void::Overflow, Some(input)) => format!("overflows at input {input}"),
        (Void::Saturation, Some(input)) => format!("saturates at input {input}"),
        (Void::Underflow, _) => "underflows".to_owned(),
        (other, _) => other.name().to_owned(),
    })
}

pub fn fault(Finding { key, tally }: &Finding) -> String {
    let (bound, exceeded, trials) = (tally.id.name(), tally.exceeded, tally.trials);
    format!("fault: {}: the proved bound {bound} broke in {exceeded} of {trials} trials", cell(key))
}

pub fn failure(failure: &Failure) -> String {
    format!("failed: {}: {}", cell(&failure.key), failure.message)
}

fn cell(CellKey { data, format, strategy, rounding, .. }: &CellKey) -> String {
    format!("{data}, {format}, {strategy}, {rounding}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shortened_bound_is_still_a_bound() {
        let shown = [0.0, 1.25, 1.231, 1.239, 9.991e-7, 12345.0].map(short_bound);
        assert_eq!(shown, ["0", "1.25", "1.24", "1.24", "1.00e-6", "1.24e4"]);
    }

    #[test]
    fn a_probability_is_never_rounded_to_certainty() {
        assert_eq!([0.05, 0.1, 0.001, 1e-9].map(confidence), ["95%", "90%", "99.9%", "1 - 1e-9"]);
    }
}

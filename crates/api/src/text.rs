//! Numbers and tables as the commands print them.

pub use sumbench_core::engine::counted;
pub use sumbench_report::aligned;

/// The shortest text that reads back to the same bits.
pub fn exact_number(x: f64) -> String {
    if x.is_nan() { "nan".to_owned() } else { format!("{x:?}") }
}

/// Three significant digits.
pub fn short_number(x: f64) -> String {
    match x.abs() {
        0.0 => "0".to_owned(),
        0.01..1000.0 => format!("{x:.*}", (2.0 - x.abs().log10().floor()) as usize),
        _ if x.is_finite() => format!("{x:.2e}"),
        _ => exact_number(x),
    }
}

/// `1 - delta`, rounded down, and as a percentage where that is short.
pub fn confidence(delta: f64) -> String {
    let delta = short_bound(delta).parse().unwrap_or(delta);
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

/// Three digits, rounded up so that the text is a bound too.
pub fn short_bound(value: f64) -> String {
    let shown = short_number(value);
    if shown.parse().is_ok_and(|shown: f64| shown < value) {
        short_number(value + 0.5 * 10_f64.powf(value.log10().floor() - 2.0))
    } else {
        shown
    }
}

/// A bound's name or value, with a dagger if the bound is unrefereed.
pub fn marked(text: &str, is_unrefereed: bool) -> String {
    format!("{text}{}", if is_unrefereed { " †" } else { "" })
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
        assert_eq!([0.05 / 3.0, 0.05 / 70.0].map(confidence), ["98.33%", "1 - 7.15e-4"]);
    }
}

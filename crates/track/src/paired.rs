//! Whether one set of errors is larger than another by more than chance.
//!
//! Two runs of a series sum the same data in each trial, so their errors come in pairs.

use statrs::distribution::{ContinuousCDF, StudentsT};

/// The chance that a comparison of two equally accurate runs is called a regression.
pub const FALSE_ALARM_RATE: f64 = 1e-3;

/// `(|new| - |old|) / (|new| + |old|)`: from -1 for far better to 1 for far worse. It has no
/// unit, so sizes can be pooled, and it is bounded, so no one trial decides.
pub fn contrast(old: f64, new: f64) -> f64 {
    let size = |error: f64| if error.is_nan() { f64::INFINITY } else { error.abs() };
    let (old, new) = (size(old), size(new));
    match old + new {
        _ if old == new => 0.0,
        total if total.is_finite() => (new - old) / total,
        _ if old.max(new).is_finite() => contrast(old / 2.0, new / 2.0),
        _ => (new - old).signum(),
    }
}

/// The one-sided p-value of Student's test that independent contrasts have a mean above zero.
/// Where they all agree, as with fixed data and a deterministic scheme, there is no noise and the
/// sign decides.
pub fn chance_of_looking_worse(contrasts: &[f64]) -> f64 {
    let Some(&first) = contrasts.first() else { return 1.0 };
    if contrasts.iter().all(|&contrast| contrast == first) {
        return if first > 0.0 { 0.0 } else { 1.0 };
    }
    let count = contrasts.len() as f64;
    let mean = contrasts.iter().sum::<f64>() / count;
    let variance = contrasts.iter().map(|x| (x - mean) * (x - mean)).sum::<f64>() / (count - 1.0);
    let student = StudentsT::new(0.0, 1.0, count - 1.0).expect("there are two or more contrasts");
    student.sf(mean / (variance / count).sqrt())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn contrast_orders_errors_of_every_kind() {
        assert_eq!(contrast(1.0, -3.0), 0.5);
        assert_eq!(contrast(3.0, 1.0), -0.5);
        assert_eq!(contrast(0.0, -0.0), 0.0);
        assert_eq!(contrast(0.0, 5e-324), 1.0);
        assert_eq!(contrast(2f64.powi(1022), 3.0 * 2f64.powi(1022)), 0.5);
        assert_eq!(contrast(f64::MAX, f64::NAN), 1.0);
        assert_eq!(contrast(f64::INFINITY, 1.0), -1.0);
        assert_eq!(contrast(f64::INFINITY, f64::NAN), 0.0);
    }

    #[test]
    fn the_p_value_is_students() {
        // t = 2 sqrt(3) on 2 degrees of freedom, where P(T > t) = (1 - t / sqrt(2 + t^2)) / 2.
        let expected = (1.0 - (12.0f64 / 14.0).sqrt()) / 2.0;
        assert!((chance_of_looking_worse(&[0.1, 0.2, 0.3]) - expected).abs() < 1e-12);
        assert_eq!(chance_of_looking_worse(&[0.01]), 0.0);
        assert_eq!(chance_of_looking_worse(&[-0.01, -0.01]), 1.0);
    }
}

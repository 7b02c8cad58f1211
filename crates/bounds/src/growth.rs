//! Exponential factors, applied so that a result overflows only if its true value does. Each is a
//! function of the `scale`, so that a row of trials shares the work on the factor.
//!
//! `libm` gives the same bits on every platform, which the standard library does not promise.

use libm::{exp, expm1, log};

/// `scale * exp(exponent)`.
pub(crate) fn times_exp(exponent: f64) -> impl Fn(f64) -> f64 {
    let factor = exp(exponent);
    move |scale| match scale {
        0.0 => 0.0,
        _ if factor.is_finite() => scale * factor,
        _ => exp(exponent + log(scale)),
    }
}

/// `scale * (exp(exponent) - 1)`.
pub(crate) fn times_exp_m1(exponent: f64) -> impl Fn(f64) -> f64 {
    let factor = expm1(exponent);
    move |scale| if factor.is_finite() { scale * factor } else { times_exp(exponent)(scale) }
}

/// `scale * (1 + ratio + ... + ratio^(terms - 1))`.
pub(crate) fn times_geometric(ratio: f64, terms: f64) -> impl Fn(f64) -> f64 {
    let exponent = terms * log(ratio);
    let step = ratio - 1.0;
    let factor = if ratio == 1.0 { terms } else { expm1(exponent) / step };
    move |scale| match terms {
        0.0 => 0.0,
        _ if factor.is_finite() => scale * factor,
        _ => times_exp(exponent - log(step))(scale),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_geometric_series_is_continuous_at_ratio_one() {
        for ratio in [1.0f64.next_down(), 1.0, 1.0f64.next_up()] {
            assert!((times_geometric(ratio, 9.0)(2.0) - 18.0).abs() < 1e-12);
        }
    }

    #[test]
    fn a_small_scale_brings_a_huge_factor_back_into_range() {
        let value = times_exp_m1(400.0 * std::f64::consts::LN_10)(1e-300);
        assert!((value / 1e100 - 1.0).abs() < 1e-12);
        assert!((times_geometric(0.9, 1.0)(1e308) / 1e308 - 1.0).abs() < 1e-12);
        assert_eq!(times_exp_m1(f64::INFINITY)(0.0), 0.0);
    }
}

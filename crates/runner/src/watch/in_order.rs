//! Adds magnitudes in vectors, with the bits of adding them one after another.
//!
//! While a total stays in one binade, adding a term rounds that term to a multiple of the total's
//! gap. Only at a tie does that depend on the total. The rounded terms add up exactly, in any order.

/// The terms that are added at a time. One tie sends them all to the slow loop.
const STRETCH: usize = 128;

/// `total` plus the term of each number in turn. Neither `total` nor a term is negative.
#[inline(always)]
pub(super) fn add_in_order(mut total: f64, numbers: &[f64], term: impl Fn(f64) -> f64) -> f64 {
    let in_turn = |total, numbers: &[f64]| numbers.iter().fold(total, |sum, &x| sum + term(x));
    let (stretches, rest) = numbers.as_chunks::<STRETCH>();
    for stretch in stretches {
        let binade = f64::from_bits(total.to_bits() & f64::INFINITY.to_bits());
        let half_gap = binade * (f64::EPSILON / 2.0);
        // Gaps are counted in integers, since the compiler may reorder their sum.
        let mut next = total.to_bits();
        let mut trouble = 0;
        for &x in stretch {
            let shifted = binade + term(x);
            let gaps = shifted.to_bits().wrapping_sub(binade.to_bits());
            let is_tie = (term(x) - (shifted - binade)).abs() == half_gap;
            next = next.wrapping_add(gaps);
            trouble |= if is_tie { u64::MAX } else { gaps };
        }
        let is_in_binade = (trouble | (next ^ total.to_bits())) >> 52 == 0 && total.is_finite();
        total = if is_in_binade { f64::from_bits(next) } else { in_turn(total, stretch) };
    }
    in_turn(total, rest)
}

#[cfg(test)]
mod tests {
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};
    use sumbench_core::engine::power_of_two;

    use super::*;

    #[test]
    fn the_bits_are_those_of_a_plain_loop() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        let oddities = [f64::NAN, f64::INFINITY, f64::MAX, 5e-324, 0.0];
        for case in 0..4000 {
            // Few bits near the total's gap make ties, and large terms leave the binade.
            let exponent = [-1000, -30, 0, 1023][case % 4];
            let total = if case % 50 == 0 { 0.0 } else { rng.random_range(1.0..2.0) };
            let total = total * power_of_two(exponent);
            let bits = rng.random_range(1..=40);
            let unit = power_of_two(exponent) * power_of_two(-bits - rng.random_range(4..58));
            let number = |_| rng.random_range(-(1_i64 << bits)..1 << bits) as f64 * unit;
            let mut numbers: Vec<f64> = (0..300).map(number).collect();
            if case % 7 == 0 {
                numbers[case % 300] = oddities[case % 5];
            }
            let plain = numbers.iter().fold(total, |sum, x| sum + x.abs());
            let ours = add_in_order(total, &numbers, f64::abs);
            assert!(ours == plain || (ours.is_nan() && plain.is_nan()), "case {case}");
        }
    }
}

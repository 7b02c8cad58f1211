//! Draws the inputs of a row of trials, block by block.
//!
//! `libm` gives the same bits on every platform, which the standard library does not promise.

use std::f64::consts::PI;

use sumbench_core::engine::power_of_two;

use super::ill_conditioned::IllConditioned;
use super::shuffle::Shuffle;
use super::{Data, Kind};
use crate::random::{Generators, Lanes, MAX_LANES};

pub(crate) struct Source<'a> {
    lanes: Lanes,
    state: State<'a>,
}

enum State<'a> {
    Uniform { generators: Box<Generators>, centre: f64, radius: f64 },
    Normal { generators: Box<Generators>, mean: f64, sd: f64, exponentiate: bool },
    Constant(f64),
    Harmonic,
    IllConditioned(Vec<IllConditioned>),
    InOrder(&'a [f64]),
    Shuffled(&'a [f64], Vec<Shuffle>),
}

impl<'a> Source<'a> {
    /// A source of `n` inputs for each lane.
    pub fn new(data: &'a Data, n: u64, lanes: &Lanes) -> Self {
        let generators = || Box::new(Generators::new(lanes, "data"));
        let normal = |mean, sd, exponentiate| State::Normal {
            generators: generators(),
            mean,
            sd,
            exponentiate,
        };
        let state = match data.kind {
            Kind::Uniform { low, high } => {
                let (centre, radius) = centre_and_radius(low, high);
                State::Uniform { generators: generators(), centre, radius }
            }
            Kind::Normal { mean, sd } => normal(mean, sd, false),
            Kind::Lognormal { mu, sigma } => normal(mu, sigma, true),
            Kind::Constant { value } => State::Constant(value),
            Kind::Harmonic => State::Harmonic,
            Kind::IllConditioned { condition } => {
                State::IllConditioned(IllConditioned::for_each_lane(condition, n, lanes))
            }
            Kind::Values { ref values, shuffled: false } => State::InOrder(values),
            Kind::Values { ref values, shuffled: true } => {
                let order = |lane| Shuffle::new(values.len() as u64, lanes.key("order", lane));
                State::Shuffled(values, (0..lanes.count).map(order).collect())
            }
        };
        Self { lanes: *lanes, state }
    }

    /// Fills `rows` with the inputs from index `first` on, which is where the last call ended.
    pub fn fill(&mut self, first: u64, rows: &mut [f64]) {
        let rows = (first..).zip(rows.chunks_exact_mut(self.lanes.count));
        match &mut self.state {
            &mut State::Uniform { ref mut generators, centre, radius } => self.lanes.simd.run(
                #[inline(always)]
                || {
                    for (_, row) in rows {
                        for (lane, x) in (0..MAX_LANES).zip(row) {
                            *x = centre + radius * signed_unit(generators.next(lane));
                        }
                    }
                },
            ),
            State::Normal { generators, mean, sd, exponentiate } => each(rows, |_, lane| {
                let x =
                    *mean + *sd * standard_normal([generators.next(lane), generators.next(lane)]);
                if *exponentiate { libm::exp(x) } else { x }
            }),
            State::Constant(value) => each(rows, |_, _| *value),
            State::Harmonic => each(rows, |index, _| 1.0 / (index + 1) as f64),
            State::IllConditioned(trials) => each(rows, |index, lane| trials[lane].input(index)),
            State::InOrder(values) => each(rows, |index, _| values[index as usize]),
            State::Shuffled(values, orders) => {
                each(rows, |index, lane| values[orders[lane].index(index) as usize]);
            }
        }
    }
}

#[inline(always)]
fn each<'a>(
    rows: impl Iterator<Item = (u64, &'a mut [f64])>,
    mut input: impl FnMut(u64, usize) -> f64,
) {
    for (index, row) in rows {
        for (lane, x) in row.iter_mut().enumerate() {
            *x = input(index, lane);
        }
    }
}

/// The radius is rounded down, so that no draw falls outside the interval.
fn centre_and_radius(low: f64, high: f64) -> (f64, f64) {
    let centre = low.midpoint(high);
    let mut radius = (high - centre).min(centre - low);
    while centre + radius > high || centre - radius < low {
        radius = radius.next_down();
    }
    (centre, radius)
}

/// Uniform on [-1, 1], symmetric, and never zero. All 64 bits are used: with only 53, short sums
/// in fp64 would be exact far too often.
#[inline(always)]
pub(super) fn signed_unit(bits: u64) -> f64 {
    // Each half becomes the last bits of a power of two, which is then taken away again.
    let (coarse, fine) = (power_of_two(21), power_of_two(-11));
    let high = f64::from_bits(coarse.to_bits() | bits >> 32) - (coarse + 1.0);
    let low = f64::from_bits(fine.to_bits() | (bits & 0xffff_ffff)) - (fine - power_of_two(-64));
    high + low
}

/// Box and Muller's transform.
fn standard_normal([first, second]: [u64; 2]) -> f64 {
    (-2.0 * libm::log(signed_unit(first).abs())).sqrt() * libm::cos(PI * signed_unit(second))
}

#[cfg(test)]
mod tests {
    use sumbench_core::ExactSum;
    use sumbench_core::engine::SimdLevel;

    use super::*;

    fn draw(name: &str, n: usize) -> Vec<f64> {
        let lanes = Lanes { seed: 1, stream: 0, first_trial: 0, count: 1, simd: SimdLevel::best() };
        let mut values = vec![0.0; n];
        Source::new(&Data::generator(name).unwrap(), n as u64, &lanes).fill(0, &mut values);
        values
    }

    fn assert_moments(values: impl Iterator<Item = f64> + Clone, mean: f64, sd: f64) {
        let n = values.clone().count() as f64;
        let scores = values.map(|x| (x - mean) / sd);
        assert!((scores.clone().sum::<f64>() / n).abs() < 5.0 / n.sqrt());
        assert!((scores.map(|z| z * z).sum::<f64>() / n - 1.0).abs() < 7.0 / n.sqrt());
    }

    #[test]
    fn the_unit_interval_is_symmetric() {
        assert_eq!(signed_unit(1 << 63), power_of_two(-64));
        for bits in [0, 1 << 63, 0x1234_5678_9abc_def0] {
            assert_eq!(signed_unit(bits), -signed_unit(!bits));
        }
    }

    #[test]
    fn random_generators_have_their_moments() {
        let uniform = draw("uniform:low=0.1,high=0.7", 50_000);
        assert!(uniform.iter().all(|x| (0.1..=0.7).contains(x)));
        assert_moments(uniform.into_iter(), 0.4, 0.6 / 12f64.sqrt());
        assert_moments(draw("normal:mean=3,sd=2", 50_000).into_iter(), 3.0, 2.0);
        assert_moments(draw("lognormal:mu=1,sigma=0.5", 50_000).into_iter().map(f64::ln), 1.0, 0.5);
    }

    #[test]
    fn ill_conditioned_data_has_its_condition() {
        for (condition, n) in [(1.0, 10), (1.5, 3), (1e3, 4), (1e6, 1001), (1e30, 1000)] {
            let values = draw(&format!("ill-conditioned:condition={condition}"), n);
            let magnitude: f64 = values.iter().map(|x| x.abs()).sum();
            let measured = magnitude / ExactSum::from_iter(values).value();
            assert!((measured / condition - 1.0).abs() < 1e-12, "{measured} for {condition}");
        }
    }
}

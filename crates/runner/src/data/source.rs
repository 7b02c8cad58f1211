//! Draws the inputs of a row of trials, block by block.
//!
//! `libm` gives the same bits on every platform, which the standard library does not promise.

use std::f64::consts::PI;

use super::ill_conditioned::IllConditioned;
use super::shuffle::Shuffle;
use super::{Data, Kind};
use crate::random::{Generators, Lanes};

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
        let generators = || Box::new(Generators::new(lanes));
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

    /// Fills `block` with the inputs from index `first` on, which is where the last call ended.
    pub fn fill(&mut self, first: u64, block: &mut [f64]) {
        let lanes = self.lanes.count;
        match &mut self.state {
            State::Uniform { generators, centre, radius } => {
                generators.fill_uniform(block, *centre, *radius)
            }
            State::Normal { generators, mean, sd, exponentiate } => {
                let mut units = vec![0.0; 2 * block.len()];
                generators.fill_uniform(&mut units, 0.0, 1.0);
                each(first, block, lanes, |index, lane| {
                    let pair = &units[2 * (index - first) as usize * lanes + lane..];
                    let x = *mean + *sd * standard_normal(pair[0], pair[lanes]);
                    if *exponentiate { libm::exp(x) } else { x }
                });
            }
            State::Constant(value) => each(first, block, lanes, |_, _| *value),
            State::Harmonic => each(first, block, lanes, |index, _| 1.0 / (index + 1) as f64),
            State::IllConditioned(trials) => {
                each(first, block, lanes, |index, lane| trials[lane].input(index))
            }
            State::InOrder(values) => each(first, block, lanes, |index, _| values[index as usize]),
            State::Shuffled(values, orders) => {
                each(first, block, lanes, |index, lane| values[orders[lane].index(index) as usize]);
            }
        }
    }
}

#[inline(always)]
fn each(first: u64, block: &mut [f64], lanes: usize, mut input: impl FnMut(u64, usize) -> f64) {
    for (index, row) in (first..).zip(block.chunks_exact_mut(lanes)) {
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

/// Box and Muller's transform of two numbers that are uniform on [-1, 1].
fn standard_normal(first: f64, second: f64) -> f64 {
    (-2.0 * libm::log(first.abs().max(f64::MIN_POSITIVE))).sqrt() * libm::cos(PI * second)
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

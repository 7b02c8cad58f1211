//! The mean of a scheme's errors, over all numbers and at single ones.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, RngExt, SeedableRng};
use sumbench_core::Format;
use sumbench_core::engine::{MAX_LANES, OneStep, Op, PluginError, SimdLevel, power_of_two};
use sumbench_host::Scheme;

use crate::{Outcome, format, refuted};

/// The roundings for the overall mean, and for the odds at each single number.
const OVERALL_SAMPLES: usize = 1 << 22;
const SINGLE_SAMPLES: usize = 1 << 18;
/// In standard errors: the interval that is shown, which is of 99.9%, and the one that a promise
/// is held to. The latter fails an unbiased scheme about once in a million.
const SHOWN: f64 = 3.29;
const ALLOWED: f64 = 6.0;

/// The gap between the values of fp32 from 1 to 2, where the measurements are taken.
const GAP: f64 = power_of_two(-23);
/// The ends show a scheme that cuts the fraction short, and the middle one that bends the odds.
const FRACTIONS: [f64; 9] =
    [0.5, 0.25, 0.75, 0.375, 0.9375, 0.0625, 0.007_812_5, 1.0 / 4096.0, 4095.0 / 4096.0];

pub fn is_as_promised(scheme: &Scheme) -> Outcome {
    let mut meter = Meter::new(scheme);
    let [outward, upward] = meter.overall()?;
    let measured = format!(
        "the mean error in gaps is {} away from zero and {} upward (99.9% confidence)",
        outward.show(),
        upward.show()
    );
    let promises = scheme.promises();
    if !promises.unbiased {
        return Ok(format!("none is promised; {measured}"));
    }
    let objection = match meter.biased_number()? {
        Some(counterexample) => counterexample,
        None if promises.random_bits < 32 => too_few_bits(promises.random_bits),
        None if outward.is_biased() || upward.is_biased() => "on average it is not".to_owned(),
        None => return Ok(format!("unbiased overall and at single numbers; {measured}")),
    };
    refuted(format!("it claims to be unbiased, but {objection}; {measured}"))
}

/// Whatever its state, a scheme's odds are a multiple of 2^-bits.
fn too_few_bits(bits: u32) -> String {
    format!("{bits} random bits cannot give the odds 2^-{}, and it takes 32", bits + 1)
}

#[derive(Default)]
struct Mean {
    count: f64,
    sum: f64,
    squares: f64,
}

impl Mean {
    fn add(&mut self, x: f64) {
        self.count += 1.0;
        self.sum += x;
        self.squares += x * x;
    }

    fn value(&self) -> f64 {
        self.sum / self.count
    }

    fn standard_error(&self) -> f64 {
        ((self.squares / self.count - self.value().powi(2)).max(0.0) / self.count).sqrt()
    }

    fn is_biased(&self) -> bool {
        self.value().abs() > ALLOWED * self.standard_error()
    }

    fn show(&self) -> String {
        format!("{:+.4} ± {:.4}", self.value(), SHOWN * self.standard_error())
    }
}

struct Meter<'a> {
    scheme: &'a Scheme,
    fp32: Format,
    rng: Xoshiro256PlusPlus,
    state: Vec<u64>,
}

impl<'a> Meter<'a> {
    fn new(scheme: &'a Scheme) -> Self {
        let state = vec![0; MAX_LANES * scheme.promises().state_words as usize];
        Self { scheme, fp32: format("fp32"), rng: Xoshiro256PlusPlus::seed_from_u64(2), state }
    }

    fn add(&mut self, a: &[f64], b: &[f64]) -> Result<Vec<f64>, PluginError> {
        let random = [(); MAX_LANES].map(|()| self.rng.next_u32());
        let Self { scheme, fp32, state, .. } = self;
        let simd = SimdLevel::best();
        OneStep { scheme: *scheme, format: fp32, simd, random: &random, state }.apply(Op::Add, a, b)
    }

    /// The errors away from zero and upward, with the sign, parity and fraction all uniform.
    fn overall(&mut self) -> Result<[Mean; 2], PluginError> {
        let [mut outward, mut upward] = [Mean::default(), Mean::default()];
        for _ in 0..OVERALL_SAMPLES / MAX_LANES {
            let (mut a, mut b) = ([0.0; MAX_LANES], [0.0; MAX_LANES]);
            for (a, b) in a.iter_mut().zip(&mut b) {
                let sign = if self.rng.random() { 1.0 } else { -1.0 };
                *a = sign * (1.0 + GAP * f64::from(self.rng.next_u32() >> 10));
                *b = sign * GAP * f64::from(self.rng.random::<f32>());
            }
            for (lane, result) in self.add(&a, &b)?.into_iter().enumerate() {
                let error = ((result - a[lane]) - b[lane]) / GAP;
                outward.add(error * a[lane].signum());
                upward.add(error);
            }
        }
        Ok([outward, upward])
    }

    /// A number that goes away from zero too often or too seldom. The promise holds whatever came
    /// before, so the state is put back each time: errors that only cancel later do not count.
    fn biased_number(&mut self) -> Result<Option<String>, PluginError> {
        let used = self.state.chunks(self.scheme.promises().state_words.max(1) as usize).next();
        let mut states =
            vec![vec![0; self.state.len()], used.unwrap_or_default().repeat(MAX_LANES)];
        states.dedup();
        for state in states {
            for fraction in FRACTIONS {
                for a in [1.0, 1.0 + GAP, -1.0, -1.0 - GAP] {
                    let b = (fraction * GAP).copysign(a);
                    let odds = self.odds(a, b, &state)?;
                    let noise = (fraction * (1.0 - fraction) / SINGLE_SAMPLES as f64).sqrt();
                    if (odds - fraction).abs() > ALLOWED * noise {
                        return Ok(Some(format!(
                            "in fp32, {a:?} + {b:?} lies {fraction} of the way to the next value \
                             and went there in {odds:.5} of {SINGLE_SAMPLES} roundings"
                        )));
                    }
                }
            }
        }
        Ok(None)
    }

    fn odds(&mut self, a: f64, b: f64, state: &[u64]) -> Result<f64, PluginError> {
        let mut moved = 0;
        for _ in 0..SINGLE_SAMPLES / MAX_LANES {
            self.state.copy_from_slice(state);
            let results = self.add(&[a; MAX_LANES], &[b; MAX_LANES])?;
            moved += results.into_iter().filter(|&result| result != a).count();
        }
        Ok(moved as f64 / SINGLE_SAMPLES as f64)
    }
}

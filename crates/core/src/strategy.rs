//! What a summation strategy is: an order of operations on values that it never sees.

use crate::engine::{Machine, PluginError, Program, RawStep, Recorder, Rows, SimdLevel};
use crate::engine::{record_result, round_inputs};
use crate::tape::record_block_of_n;
use crate::{Format, Rounding, Tape, Value};

/// How a strategy arranges its additions. The host verifies it by watching.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shape {
    /// One input after another. Hallman's bounds cover it, besides those of any tree.
    Recursive,
    /// Only additions and roundings, with each input and each result used once.
    Tree,
    /// Anything else. It has only the bound that it brings.
    Other,
}

/// What the host knows of one trial, for a strategy's own bound. `s_k` is the exact sum of the
/// first k inputs.
///
/// To stay within binary64, the host may scale `sum`, the magnitudes and the norms by one power of
/// two, and scale the bound back.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Facts {
    /// The number of inputs.
    pub n: u64,
    /// The unit roundoff of the working format.
    pub u: f64,
    /// The largest relative error of one rounding: u to nearest, otherwise 2u.
    pub v: f64,
    /// `s_n`.
    pub sum: f64,
    /// The sum of `|x_k|` over all inputs.
    pub magnitude: f64,
    /// The sum of `|x_k|` for k from 2 to n.
    pub tail_magnitude: f64,
    /// The sum of `|s_k|` for k from 2 to n - 1.
    pub partial_magnitude: f64,
    /// The probability with which a probabilistic bound may fail.
    pub delta: f64,
    /// The 2-norm of `x_k` for k from 2 to n.
    pub tail_norm: f64,
    /// The 2-norm of `s_k` for k from 2 to n.
    pub partial_norm: f64,
}

/// A summation strategy. It writes its operations on a [`Tape`], which the host then runs on a
/// whole row of trials, in any format and under any scheme.
pub trait Strategy {
    /// How the additions are arranged.
    fn shape(&self) -> Shape;

    /// Whether the order depends on the number of inputs, which [`Tape::n`] then gives. Such a
    /// strategy takes a pass over the data for each size, where others share one.
    fn knows_n() -> bool
    where
        Self: Sized,
    {
        false
    }

    /// Takes the input `x`, which has `index` inputs before it.
    fn push<'a>(&self, tape: &'a Tape<'a>, index: u64, x: Value<'a>);

    /// The sum of the `n >= 1` inputs so far. Registers set here are forgotten afterwards.
    fn result<'a>(&self, tape: &'a Tape<'a>, n: u64) -> Value<'a>;

    /// For [`Shape::Other`]: a bound on the error that holds under any faithful scheme, barring
    /// overflow and underflow. `None` where it has none.
    fn worst_case(&self, _facts: &Facts) -> Option<f64> {
        None
    }

    /// For [`Shape::Other`]: a bound on the error that holds under any unbiased scheme but for the
    /// probability [`Facts::delta`], barring overflow and underflow. `None` where it has none.
    fn probabilistic(&self, _facts: &Facts) -> Option<f64> {
        None
    }
}

impl Format {
    /// One trial of `strategy` on `values`, with all random bits zero: for a plugin's own tests.
    /// `wide` holds the values of the strategy's format options.
    ///
    /// # Panics
    /// If the strategy's operations are not valid in these formats.
    pub fn sum(
        &self,
        strategy: &impl Strategy,
        scheme: &impl Rounding,
        wide: &[Format],
        values: &[f64],
    ) -> f64 {
        if values.is_empty() {
            return 0.0;
        }
        let formats = [&[*self], wide].concat();
        let mut machine = Machine::new(&formats, 1, scheme.promises(), SimdLevel::Portable);
        let mut rows = Rows::default();
        let mut run = |program: &Program, inputs: &[f64]| {
            let rows = rows.reserve(program.rows());
            round_inputs(self, SimdLevel::Portable, inputs, &mut rows[..inputs.len()], |_| {});
            machine.run(scheme, program, rows, &vec![0; program.roundings()])?;
            Ok(program.output_row().map_or(0.0, |row| rows[row]))
        };
        let (n, mut program) = (values.len() as u64, Program::default());
        let mut sum = || -> Result<f64, PluginError> {
            for (first, block) in (0..).step_by(BLOCK).zip(values.chunks(BLOCK)) {
                program.record_block(&OfSize { strategy, n }, first, block.len())?;
                run(&program, block)?;
            }
            program.record_result(&OfSize { strategy, n }, n)?;
            run(&program, &[])
        };
        sum().unwrap_or_else(|error| panic!("{error}"))
    }
}

/// The inputs that [`Format::sum`] takes at a time, since a program's length is limited.
const BLOCK: usize = 64;

struct OfSize<'a, S> {
    strategy: &'a S,
    n: u64,
}

impl<S: Strategy> Recorder for OfSize<'_, S> {
    fn block(&self, first: u64, inputs: u32, steps: &mut [RawStep]) -> Result<u32, PluginError> {
        Ok(record_block_of_n(self.strategy, Some(self.n), first, inputs, steps))
    }

    fn result(&self, n: u64, steps: &mut [RawStep]) -> Result<u32, PluginError> {
        Ok(record_result(self.strategy, n, steps))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{NearestEven, Register};

    /// Five steps for each input, as Kahan's sum has. It skips the last input if it knows n.
    struct Wordy<const KNOWS_N: bool>(Register);

    impl<const KNOWS_N: bool> Strategy for Wordy<KNOWS_N> {
        fn shape(&self) -> Shape {
            Shape::Other
        }

        fn knows_n() -> bool {
            KNOWS_N
        }

        fn push<'a>(&self, tape: &'a Tape<'a>, index: u64, x: Value<'a>) {
            if !KNOWS_N || index + 1 < tape.n() {
                tape.accumulate(self.0, x + x - x + x - x);
            }
        }

        fn result<'a>(&self, tape: &'a Tape<'a>, _: u64) -> Value<'a> {
            tape.get(self.0)
        }
    }

    #[test]
    fn a_sum_may_be_longer_than_one_program() {
        let (ones, last) = (vec![1.0; 300_000], Register(127));
        assert_eq!(Format::FP32.sum(&Wordy::<false>(last), &NearestEven, &[], &ones), 300_000.0);
        assert_eq!(Format::FP32.sum(&Wordy::<true>(last), &NearestEven, &[], &ones), 299_999.0);
    }

    #[test]
    #[should_panic = "there is no register 128: they are 0 to 127"]
    fn a_register_past_the_last_is_named() {
        Format::FP32.sum(&Wordy::<false>(Register(128)), &NearestEven, &[], &[1.0]);
    }
}

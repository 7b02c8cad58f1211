//! What a summation strategy is: an order of operations on values that it never sees.

use crate::engine::{Machine, Program, Rows, SimdLevel, round_inputs};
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
/// To stay within binary64, the host may scale the last four fields by one power of two, and
/// scale the bound back.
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
}

/// A summation strategy. It writes its operations on a [`Tape`], which the host then runs on a
/// whole row of trials, in any format and under any scheme.
pub trait Strategy {
    /// How the additions are arranged.
    fn shape(&self) -> Shape;

    /// Takes the input `x`, which has `index` inputs before it.
    fn push<'a>(&self, tape: &'a Tape<'a>, index: u64, x: Value<'a>);

    /// The sum of the `n >= 1` inputs so far. Registers set here are forgotten afterwards.
    fn result<'a>(&self, tape: &'a Tape<'a>, n: u64) -> Value<'a>;

    /// For [`Shape::Other`]: a bound on the error that holds under any faithful scheme, barring
    /// overflow and underflow. `None` where it has none.
    fn worst_case(&self, _facts: &Facts) -> Option<f64> {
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
        let mut run = |program: &Program| {
            let mut rows = Rows::default();
            let rows = rows.reserve(program.rows().max(values.len()));
            round_inputs(self, SimdLevel::Portable, values, &mut rows[..values.len()], |_| {});
            machine.run(scheme, program, rows, &vec![0; program.roundings()])?;
            Ok(program.output_row().map_or(0.0, |row| rows[row]))
        };
        let mut program = Program::default();
        (program.record_block(strategy, 0, values.len()).and_then(|()| run(&program)))
            .and_then(|_| program.record_result(strategy, values.len() as u64))
            .and_then(|()| run(&program))
            .unwrap_or_else(|fault| panic!("{fault}"))
    }
}

//! A summation strategy: an order of operations on values that the strategy never sees.

use crate::tape::{Tape, Value};

/// How a strategy arranges its additions. The host verifies the shape from the recorded steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shape {
    /// One input after another. Hallman's bounds cover it, besides those of any tree.
    Recursive,
    /// Only additions and roundings, with each input and each result used once.
    Tree,
    /// Anything else. Such a strategy has no bounds but those that it supplies itself.
    Other,
}

/// The order in which a strategy is given its inputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Order {
    /// As the data has them.
    AsGiven,
    /// From the smallest magnitude to the largest. Equal magnitudes keep their order.
    Increasing,
    /// From the largest magnitude to the smallest. Equal magnitudes keep their order.
    Decreasing,
}

impl Order {
    /// Sorts `items` by the magnitude of their `value`. NaN counts as larger than infinity.
    #[doc(hidden)]
    pub fn sort<T>(self, items: &mut [T], value: impl Fn(&T) -> f64) {
        let magnitude = |item: &T| value(item).abs().to_bits().min(f64::INFINITY.to_bits() + 1);
        match self {
            Self::AsGiven => {}
            Self::Increasing => items.sort_by_key(magnitude),
            Self::Decreasing => items.sort_by_key(|item| !magnitude(item)),
        }
    }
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

    /// Asks the host to sort the inputs first. The host then holds each trial in memory, and takes
    /// a pass over the data for each size.
    fn order(&self) -> Order {
        Order::AsGiven
    }

    /// Promises that from the index p on, `push` writes the same operations every p inputs. The host
    /// then reuses one block's steps for the next, which saves time when there are few trials.
    fn period(&self) -> Option<u64> {
        None
    }

    /// Promises that `push` depends on the index only through its trailing ones, as the carries of
    /// a binary counter do. The host then reuses the steps of all but the last input of a block.
    fn counts_in_binary(&self) -> bool {
        false
    }

    /// Takes the input `x`, which has `index` inputs before it.
    fn push<'a>(&self, tape: &'a Tape<'a>, index: u64, x: Value<'a>);

    /// The sum of the `n >= 1` inputs so far. Registers set here are forgotten afterwards.
    fn result<'a>(&self, tape: &'a Tape<'a>, n: u64) -> Value<'a>;

    /// For [`Shape::Other`]: a bound on the error that holds under any faithful scheme, barring
    /// overflow and underflow. `None` where the strategy has no such bound.
    fn worst_case(&self, _facts: &Facts) -> Option<f64> {
        None
    }

    /// For [`Shape::Other`]: a bound on the error that holds under any unbiased scheme except with
    /// probability [`Facts::delta`], barring overflow and underflow. `None` where the strategy has
    /// no such bound.
    fn probabilistic(&self, _facts: &Facts) -> Option<f64> {
        None
    }
}

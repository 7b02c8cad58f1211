//! What `sumbench compare` was asked about, and what it measured beside the records.

use serde::{Deserialize, Serialize};

/// A scheme, strategy or routine that a report opens with.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Candidate {
    /// The suite that has it beside its rivals.
    pub suite: String,
    /// In its canonical spelling.
    pub name: String,
    /// The rival that it is followed against from size to size.
    pub reference: String,
    /// For a scheme that could be measured.
    pub profile: Option<SchemeProfile>,
}

/// What a scheme promises, and what one rounding of it does. Errors are in gaps.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SchemeProfile {
    /// It may change a representable value.
    pub moves_exact: bool,
    /// It promises to be unbiased.
    pub unbiased: bool,
    /// It keeps state.
    pub has_state: bool,
    /// The bias that it promises to keep within.
    pub promised_bias: Option<f64>,
    /// The roundings that were measured.
    pub samples: u64,
    /// The mean error away from zero.
    pub outward: Interval,
    /// The mean error toward positive infinity.
    pub upward: Interval,
    /// The variance of the error, given the number's sign.
    pub variance: Interval,
    /// Fractions, each with the odds that a positive and a negative number go away from zero.
    pub odds: Vec<(f64, [Interval; 2])>,
}

/// A measured number between the ends of its 99.9% confidence interval.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Interval {
    /// The lower end.
    pub low: f64,
    /// What was measured.
    pub value: f64,
    /// The upper end.
    pub high: f64,
}

impl Interval {
    /// Whether the measurement could be of `value`.
    pub fn contains(&self, value: f64) -> bool {
        (self.low..=self.high).contains(&value)
    }
}

//! Ranking the usual causes by how well they fit a result.

use std::fmt;

use anyhow::Result;
use sumbench_verify::judge::{Fit, Judge};

use super::causes;
use super::kernel::Simulator;

/// Wrong elements count as isolated if at most this share of all elements is outside its tolerance.
const FEW: f64 = 0.25;

/// A kind of fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// The operands were cut to a narrower format, such as tf32.
    Operands,
    /// The products were rounded to a narrower format than the accumulator's.
    Products,
    /// The accumulator is narrower than claimed.
    Accumulator,
    /// Partial sums were rounded to a narrower format.
    PartialSums,
    /// A matrix unit kept fewer bits than the format that it returns.
    TensorCore,
    /// The result was truncated, saturated or rounded twice.
    ResultRounding,
    /// The first term, the last ones or the bias was left out.
    MissingTerm,
    /// The answer is in range, but a value on the way to it was not.
    Overflow,
    /// Some elements are wrong and the others right, which no arithmetic explains.
    Isolated,
}

/// How well a cause fits. Earlier ones are stronger. None is a proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Evidence {
    /// Its simulation gives the result's bits on every sampled element.
    Bits,
    /// Its simulation gives the result to within the tolerance, on nearly every sampled element.
    Values,
    /// Its simulation gives the result to within the tolerance, but only on the wrong elements.
    ValuesWhereOff,
    /// The only evidence is the position and the small number of the wrong elements.
    Pattern,
    /// Its simulation errs by about as much.
    Size,
}

/// A cause that fits a result. It displays as one line.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Explanation {
    /// The kind of fault.
    pub cause: Cause,
    /// The fault, such as "the operands are truncated to tf32".
    pub words: String,
    /// How well it fits.
    pub evidence: Evidence,
    /// The number of elements on which it was simulated.
    pub sampled: usize,
}

impl Cause {
    /// Its name in JSON and Python, such as `partial-sums`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Operands => "operands",
            Self::Products => "products",
            Self::Accumulator => "accumulator",
            Self::PartialSums => "partial-sums",
            Self::TensorCore => "tensor-core",
            Self::ResultRounding => "result-rounding",
            Self::MissingTerm => "missing-term",
            Self::Overflow => "overflow",
            Self::Isolated => "isolated",
        }
    }

    /// The evidence that `fit` gives for this cause, and a distance that ranks equal evidence.
    fn weigh(self, fit: Fit) -> Option<(Evidence, f64)> {
        // A similar size of error is evidence only for causes whose effect depends on the order of
        // additions. Any other cause would have reproduced the result's values.
        let depends_on_order =
            matches!(self, Self::Accumulator | Self::PartialSums | Self::TensorCore);
        if fit.has_bits {
            Some((Evidence::Bits, 0.0))
        } else if fit.has_values {
            Some((Evidence::Values, fit.residual))
        } else if fit.has_values_where_off && self == Self::MissingTerm {
            Some((Evidence::ValuesWhereOff, fit.residual))
        } else {
            fit.unlikeness.filter(|_| depends_on_order).map(|distance| (Evidence::Size, distance))
        }
    }
}

impl Evidence {
    /// Its name in JSON and Python, such as `bits`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Bits => "bits",
            Self::Values => "values",
            Self::ValuesWhereOff => "values-where-off",
            Self::Pattern => "pattern",
            Self::Size => "size",
        }
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { words, sampled, .. } = self;
        let sample = format!("{sampled} sampled element{}", if *sampled == 1 { "" } else { "s" });
        match self.evidence {
            Evidence::Bits => write!(f, "{words} (gives the result's bits on {sample})"),
            Evidence::Values => write!(f, "{words} (accounts for the errors of {sample})"),
            Evidence::ValuesWhereOff => write!(f, "{words}, but only in the elements that are off"),
            Evidence::Pattern => f.write_str(words),
            Evidence::Size => {
                write!(f, "{words} (gives errors of this size, but not these errors)")
            }
        }
    }
}

/// The best fit of each cause, best first. Weak evidence is left out where there is strong.
pub(super) fn find(judge: &Judge, simulator: &Simulator) -> Result<Vec<Explanation>> {
    if judge.off.is_empty() {
        return Ok(Vec::new());
    }
    let sample = judge.sample_of_all();
    let sampled = sample.terms.len();
    let mut fits = Vec::new();
    for causes::Suspect { cause, words, kernel } in causes::suspects(judge, &sample) {
        let computed = simulator.run(&kernel, &sample.terms)?;
        let weight = computed.and_then(|computed| cause.weigh(judge.fit(&sample, &computed)));
        if let Some((evidence, distance)) = weight {
            fits.push((Explanation { cause, words, evidence, sampled }, distance));
        }
    }
    fits.sort_by(|(a, from_a), (b, from_b)| {
        a.evidence.cmp(&b.evidence).then(from_a.total_cmp(from_b))
    });

    let mut best: Vec<Explanation> = Vec::new();
    let has_strong = fits.first().is_some_and(|(first, _)| first.evidence < Evidence::Pattern);
    for (explanation, _) in fits {
        let is_outweighed = has_strong && explanation.evidence == Evidence::Size;
        if !is_outweighed && best.iter().all(|known| known.cause != explanation.cause) {
            best.push(explanation);
        }
    }
    // If a right kernel overflows, so do the faulty ones, and their fit means nothing.
    if best.first().is_some_and(|first| first.cause == Cause::Overflow) {
        best.truncate(1);
    }
    let is_few = judge.off.len() as f64 <= FEW * judge.exact.len() as f64;
    let lie_together = judge.place().is_some();
    if !has_strong && (lie_together || is_few && best.is_empty()) {
        best.insert(0, isolated(judge));
    }
    Ok(best)
}

fn isolated(judge: &Judge) -> Explanation {
    let are_zero = judge.off.iter().all(|off| judge.result(off.element) == 0.0);
    let words = match (judge.off.len(), are_zero) {
        (1, false) => "one element is wrong and the rest are right: look at indices and races",
        (_, false) => "some elements are wrong and the rest are right: look at indices and masks",
        (_, true) => "every wrong element is zero, as if it were never written",
    };
    let words = words.to_owned();
    Explanation { cause: Cause::Isolated, words, evidence: Evidence::Pattern, sampled: 0 }
}

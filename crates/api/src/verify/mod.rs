//! Is a sum or a matrix product that was computed elsewhere wrong, or only rounded?
//!
//! ```
//! use sumbench_api::verify::{Array, Claim, Verdict};
//!
//! let x = Array::from(&[1f32, 2.0, 3.0, 4.0][..]).shape(&[2, 2]);
//! let y = &[0.1f32, 0.2][..];
//! sumbench_api::assert_rounding(Claim::product(&[0.5f32, 1.1][..], x.clone(), y));
//!
//! let wrong = sumbench_api::verify(Claim::product(&[0.1f32, 0.3][..], x, y))?;
//! assert_eq!(wrong.verdict, Verdict::Impossible);
//! assert_eq!(wrong.explanations[0].words, "the last term is missing");
//! # Ok::<(), sumbench_api::Error>(())
//! ```

mod causes;
mod explanation;
mod json;
mod kernel;
mod setting;
mod words;

use anyhow::{Error, Result};
use sumbench_core::Format;
use sumbench_verify::judge::Judge;
#[doc(inline)]
pub use sumbench_verify::judge::{Array, Claim};

use crate::plugins::Plugins;
use crate::{FloatMode, Observer, Silent};
pub use explanation::{Cause, Evidence, Explanation};
use kernel::Simulator;

/// What a result's distance from the exact answer means. Later ones are worse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Verdict {
    /// Every element is as near as kernels with that accumulator get. This is a rule of thumb.
    Rounding,
    /// Some element is further off than that, but it is not proved that no order gives it.
    Unexplained,
    /// No order of additions gives some element, under any faithful rounding. This is proved.
    Impossible,
}

impl Verdict {
    /// `rounding`, `unexplained` or `impossible`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Rounding => "rounding",
            Self::Unexplained => "unexplained",
            Self::Impossible => "impossible",
        }
    }
}

/// One element of a result.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Element {
    /// One index for each axis, counting from 0.
    pub index: Vec<usize>,
    /// What the kernel gave.
    pub result: f64,
    /// The exact answer.
    pub exact: f64,
    /// The error that it is allowed, before the result's own rounding.
    pub tolerance: f64,
}

/// The judgement of a result. It displays as a few lines for a person.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verification {
    /// The verdict on the worst element.
    pub verdict: Verdict,
    /// The accumulator's format.
    pub format: Format,
    /// The format that the result was rounded to.
    pub result_format: Format,
    /// The shape of the result, and of `exact` and `tolerance`.
    pub shape: Vec<usize>,
    /// Each element's answer, computed far more accurately than the accumulator could.
    pub exact: Vec<f64>,
    /// The error that each element is allowed, before the result's own rounding.
    pub tolerance: Vec<f64>,
    /// How many times wider the tolerances were made for the errors of simulated correct kernels.
    pub widening: f64,
    /// Every finite result within its tolerance has `|result - exact| <= atol + rtol |exact|`.
    pub atol: f64,
    /// See `atol`.
    pub rtol: f64,
    /// The number of elements that are outside their tolerance.
    pub off: usize,
    /// The region in which the elements outside their tolerance cluster, if they do, such as "one
    /// row, [3, :]".
    pub place: Option<String>,
    /// The element with the largest error relative to its tolerance. Under [`Verdict::Impossible`],
    /// the furthest for which that is proved.
    pub worst: Option<Element>,
    /// The usual causes that fit, best first.
    pub explanations: Vec<Explanation>,
}

impl Verification {
    /// Whether the verdict is [`Verdict::Rounding`].
    pub fn is_ok(&self) -> bool {
        self.verdict == Verdict::Rounding
    }

    /// Judges `claim`. It is an error, and no verdict, if its shapes or formats do not fit.
    pub fn of(claim: Claim, plugins: &Plugins, observer: &dyn Observer) -> Result<Self> {
        let _mode = FloatMode::DEFAULT.enter();
        let mut judge = Judge::new(claim).map_err(Error::msg)?;
        let simulator = Simulator { plugins, observer, result_format: judge.result_format() };
        let worst = judge.sample_of_worst();
        if !worst.terms.is_empty() {
            let mut computed = Vec::new();
            for kernel in causes::right_kernels(&judge, &worst) {
                computed.extend(simulator.run(&kernel, &worst.terms)?);
            }
            judge.widen(&worst, &computed);
        }

        let explanations = explanation::find(&judge, &simulator)?;
        let suspects_fp8_unit = explanations.iter().any(|it| it.cause == Cause::TensorCore);
        let impossible = judge.find_impossible(suspects_fp8_unit);
        let worst = impossible.or(judge.off.first().map(|off| off.element));
        let [atol, rtol] = judge.allclose();
        Ok(Self {
            verdict: match (impossible, worst) {
                (Some(_), _) => Verdict::Impossible,
                (None, Some(_)) => Verdict::Unexplained,
                (None, None) => Verdict::Rounding,
            },
            format: judge.format(),
            result_format: judge.result_format(),
            shape: judge.shape().to_vec(),
            widening: judge.widening,
            atol: rounded_up(atol),
            rtol: rounded_up(rtol),
            off: judge.off.len(),
            place: judge.place(),
            worst: worst.map(|element| Element {
                index: judge.index_of(element),
                result: judge.result(element),
                exact: judge.exact[element],
                tolerance: judge.tolerance[element],
            }),
            explanations,
            exact: judge.exact,
            tolerance: judge.tolerance,
        })
    }
}

/// Judges `claim`, with the stock plugins for its simulations.
pub fn verify(claim: Claim) -> Result<Verification> {
    Verification::of(claim, Plugins::stock()?, &Silent)
}

/// For a kernel's test.
///
/// # Panics
/// Unless the verdict is [`Verdict::Rounding`], with the words of the [`Verification`].
#[track_caller]
pub fn assert_rounding(claim: Claim) {
    match verify(claim) {
        Ok(verification) => assert!(verification.is_ok(), "{verification}"),
        Err(error) => panic!("{error:#}"),
    }
}

/// A number of two digits that is at least `x`, to be copied into a test.
fn rounded_up(x: f64) -> f64 {
    // Rounding to two digits loses at most 5%, so the second try is at least `x`.
    let up = |x: f64| format!("{x:.1e}").parse().unwrap_or(x);
    if up(x) >= x { up(x) } else { up(1.055 * x) }
}

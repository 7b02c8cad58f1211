//! The verdict on one time.

use serde::Serialize;

/// How a time compares with that of its reference build.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Pace {
    /// It has no reference: it is the first, or was timed alone.
    Learning,
    /// No slower.
    Steady,
    /// Faster, beyond noise and the tolerance.
    Faster,
    /// Neither a pass nor an alarm: it was too noisy to judge, or the reference could not be run.
    Suspect,
    /// Slower, beyond noise and the tolerance.
    Slower,
}

//! What a command tells by its exit status.

/// How a command ended, short of bad usage or input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Fine,
    /// A proved bound broke, something regressed, or a check or a cell failed.
    Finding,
}

impl Outcome {
    pub fn finding_if(found: bool) -> Self {
        if found { Self::Finding } else { Self::Fine }
    }
}

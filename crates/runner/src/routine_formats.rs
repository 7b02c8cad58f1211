//! Calling a routine, as a pass, a matrix product and a timing all do.

use sumbench_core::engine::PluginError;
use sumbench_core::{Computed, Element, Format};
use sumbench_host::Routine;

/// The formats in which a routine is called.
#[derive(Clone, Copy)]
pub(crate) struct RoutineFormats {
    pub working: Format,
    /// The formats of x and y in a dot product. `None` in a sum.
    pub operands: Option<[Format; 2]>,
}

impl RoutineFormats {
    /// Whether the routine gets its arrays as `f32`. Arrays of the other type cost a copy per call.
    pub fn gets_f32(&self) -> bool {
        self.operands.unwrap_or([self.working; 2]).iter().all(Routine::gets_f32)
    }

    /// A sum ignores `y` and `initial`.
    pub fn call<T: Element>(
        &self,
        routine: &Routine,
        [x, y]: [&[T]; 2],
        initial: Option<f64>,
    ) -> Result<Computed, PluginError> {
        match &self.operands {
            Some(operands) => routine.dot_mixed(&self.working, operands.each_ref(), x, y, initial),
            None => routine.sum(&self.working, x),
        }
    }
}

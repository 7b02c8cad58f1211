//! The speed of a routine alone, on arrays that are made beforehand.

use std::hint::black_box;

use sumbench_core::engine::{PluginError, SimdLevel, round_inputs};
use sumbench_core::{Element, Format};
use sumbench_host::Routine;

use crate::data::{Data, Source};
use crate::random::Lanes;
use crate::routine_formats::RoutineFormats;

/// Short arrays are summed repeatedly, up to this many elements, to hide the clock's cost.
const LEAST_ELEMENTS: usize = 1 << 16;

/// Calls of a routine on uniform data.
pub struct RoutineCalls {
    routine: Routine,
    formats: RoutineFormats,
    /// The elements of one array. A dot product has two, one after the other.
    n: usize,
    values: Values,
}

/// The arrays, in the type that the routine takes, so that no call converts them.
enum Values {
    F32(Vec<f32>),
    F64(Vec<f64>),
}

impl RoutineCalls {
    /// Sums of `n` elements, or dot products if `operands` has the formats of x and y.
    pub fn new(
        format: &Format,
        routine: &Routine,
        operands: Option<[Format; 2]>,
        n: usize,
    ) -> Self {
        let n = n.max(1);
        let stored = operands.unwrap_or([*format; 2]);
        let lanes = Lanes::new(1, 1);
        let uniform = Data::generator("uniform:low=-1,high=1").expect("this generator exists");
        let mut raw = vec![0.0; if operands.is_some() { 2 * n } else { n }];
        Source::new(&uniform, 0, &lanes).fill(0, &mut raw);
        let mut rounded = vec![0.0; raw.len()];
        for ((raw, rounded), format) in raw.chunks(n).zip(rounded.chunks_mut(n)).zip(&stored) {
            round_inputs(format, SimdLevel::best(), raw, rounded, |_| {});
        }
        let formats = RoutineFormats { working: *format, operands };
        let values = match formats.gets_f32() {
            true => Values::F32(rounded.iter().map(|&x| x as f32).collect()),
            false => Values::F64(rounded),
        };
        Self { routine: routine.clone(), formats, n, values }
    }

    /// The elements that one call of `run` takes. A product counts as one.
    pub fn inputs(&self) -> u64 {
        LEAST_ELEMENTS.next_multiple_of(self.n) as u64
    }

    /// Calls the routine once, or on short arrays several times.
    pub fn run(&self) -> Result<(), PluginError> {
        (0..LEAST_ELEMENTS.div_ceil(self.n)).try_for_each(|_| match &self.values {
            Values::F32(values) => self.call(values),
            Values::F64(values) => self.call(values),
        })
    }

    fn call<T: Element>(&self, values: &[T]) -> Result<(), PluginError> {
        let (x, y) = black_box(values).split_at(self.n);
        black_box(self.formats.call(&self.routine, [x, y], None)?);
        Ok(())
    }
}

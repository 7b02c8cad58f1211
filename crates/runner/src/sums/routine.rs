//! Calls a routine on the rows of two matrices of operands. The rows are the arrays that it wants,
//! so they need not pass through lanes and back.

use std::ops::Range;

use rayon::prelude::*;
use sumbench_core::Format;
use sumbench_host::{FloatMode, Routine};

use super::{Control, Sums};
use crate::pass::OUT_OF_REACH;
use crate::random::Lanes;
use crate::routine_formats::RoutineFormats;
use crate::stages::{Stages, Vector};
use crate::watch::{ExactDot, is_lost};

pub(super) struct Caller<'a> {
    routine: &'a Routine,
    operands: &'a Sums,
    formats: RoutineFormats,
    stages: &'a Stages,
    /// Both matrices, if the routine gets them as `f32`.
    singles: Option<[Vec<f32>; 2]>,
}

impl<'a> Caller<'a> {
    pub fn new(
        routine: &'a Routine,
        operands: &'a Sums,
        format: &Format,
        stages: &'a Stages,
    ) -> Self {
        let single =
            |at: usize| operands.vectors[at].0.values().iter().map(|&x| x as f32).collect();
        let factors = stages.operands.values_of_each(format);
        let formats = RoutineFormats { working: *format, operands: Some(factors) };
        let singles = formats.gets_f32().then(|| [0, 1].map(single));
        Self { routine, operands, formats, stages, singles }
    }

    /// The result, the exact value and the error of each dot product at these places.
    pub fn results(&self, places: Range<usize>, control: Control) -> Result<Vec<[f64; 3]>, String> {
        let values = self.stages.operands.values(&self.formats.working);
        let lanes = Lanes::new(0, 1);
        let result = |place: usize| {
            let _mode = FloatMode::DEFAULT.enter();
            control.check()?;
            let [x, y] =
                Vector::BOTH.map(|it| self.operands.numbers(it, place).unwrap_or_default());
            if self.singles.is_none() && x.iter().zip(y).any(|(&x, &y)| is_lost(x, y)) {
                return Err(OUT_OF_REACH.to_owned());
            }
            let initial = self.operands.initial(place).map(|x| self.formats.working.nearest(x));
            let computed = self.stages.store(self.call(place, [x, y], initial)?).0;
            let mut exact = ExactDot::new(&lanes, &values);
            exact.take(x, Some(y));
            exact.take(initial.as_slice(), None);
            let exact = exact.sum(0);
            (control.progress)(self.operands.inputs());
            Ok([computed, exact.value(), exact.error_of(computed)])
        };
        places.into_par_iter().map(result).collect()
    }

    fn call(&self, place: usize, [x, y]: [&[f64]; 2], initial: Option<f64>) -> Result<f64, String> {
        let computed = match &self.singles {
            Some(singles) => {
                let row = |at: usize| self.operands.vectors[at].1.row_of(place);
                let [x, y] = [0, 1].map(|at| &singles[at][row(at) * x.len()..][..x.len()]);
                self.formats.call(self.routine, [x, y], initial)
            }
            None => self.formats.call(self.routine, [x, y], initial),
        };
        computed.map(|computed| computed.value).map_err(|error| error.to_string())
    }
}

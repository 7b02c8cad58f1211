//! Whole trials in memory, for the routines that are called on them.

use std::borrow::Cow;

use sumbench_core::Computed;
use sumbench_core::engine::PluginError;
use sumbench_host::Routine;

use crate::columns::band_rows;
use crate::data::Stored;
use crate::routine_formats::RoutineFormats;

/// Each trial's x and y; y stays empty in a plain sum.
type Vectors<'a, T> = Vec<[Cow<'a, [T]>; 2]>;

pub(super) struct Arrays<'a> {
    formats: RoutineFormats,
    lanes: usize,
    /// The numbers that each trial has taken of x and of y.
    lengths: [usize; 2],
    values: Values<'a>,
}

enum Values<'a> {
    Single(Vectors<'a, f32>),
    Double(Vectors<'a, f64>),
}

impl<'a> Arrays<'a> {
    /// Room for `n` inputs in each of `trials`, which come in rows of `lanes`. A vector that is
    /// `given` is the operands of every trial, and is not copied if it has the routine's type.
    pub fn new(
        formats: RoutineFormats,
        given: [Option<Stored<'a>>; 2],
        trials: usize,
        lanes: usize,
        n: usize,
    ) -> Self {
        fn room<T: Clone>(
            given: [Option<&[T]>; 2],
            trials: usize,
            n: [usize; 2],
        ) -> Vectors<'_, T> {
            let vector =
                |at: usize| given[at].map_or_else(|| Vec::with_capacity(n[at]).into(), Cow::from);
            (0..trials).map(|_| [0, 1].map(vector)).collect()
        }
        let n = [n, if formats.operands.is_some() { n } else { 0 }];
        let values = if formats.gets_f32() {
            let singles = |it| if let Some(Stored::Singles(all)) = it { Some(all) } else { None };
            Values::Single(room(given.map(singles), trials, n))
        } else {
            let doubles = |it| if let Some(Stored::Doubles(all)) = it { Some(all) } else { None };
            Values::Double(room(given.map(doubles), trials, n))
        };
        Self { formats, lanes, lengths: [0; 2], values }
    }

    /// Appends rows to one vector of every trial: 0 is x, and 1 is y.
    pub fn append(&mut self, vector: usize, rows: &[f64]) {
        fn append<T: Clone>(
            all: &mut Vectors<T>,
            vector: usize,
            rows: &[f64],
            lanes: usize,
            to: impl Fn(f64) -> T,
        ) {
            for (lane, vectors) in all.iter_mut().enumerate() {
                if let Cow::Owned(own) = &mut vectors[vector] {
                    own.extend(rows.chunks_exact(lanes).map(|row| to(row[lane])));
                }
            }
        }
        self.lengths[vector] += rows.len() / self.lanes;
        for rows in rows.chunks(band_rows(self.lanes) * self.lanes) {
            match &mut self.values {
                Values::Single(all) => append(all, vector, rows, self.lanes, |x| x as f32),
                Values::Double(all) => append(all, vector, rows, self.lanes, |x| x),
            }
        }
    }

    /// The routine's result on one trial's inputs so far.
    pub fn compute(
        &self,
        routine: &Routine,
        lane: usize,
        initial: Option<f64>,
    ) -> Result<Computed, PluginError> {
        let Self { formats, lengths, .. } = self;
        match &self.values {
            Values::Single(all) => {
                formats.call(routine, [0, 1].map(|at| &all[lane][at][..lengths[at]]), initial)
            }
            Values::Double(all) => {
                formats.call(routine, [0, 1].map(|at| &all[lane][at][..lengths[at]]), initial)
            }
        }
    }
}

//! The sums of magnitudes that `worst-case` and strategies' own bounds are made of.

use sumbench_core::engine::{Persist, SimdLevel, Visit, persist_optional, power_of_two};
use sumbench_core::{Facts, persist_fields};

use super::PerLane;
use super::in_order::add_in_order;
use super::norm::Norm;
use crate::columns::{column, column_mut, for_columns};
use crate::random::Lanes;

/// Dividing the inputs by this keeps any sum of fewer than 2^64 partial sums within binary64.
const SCALE: f64 = power_of_two(128);

pub(super) struct Magnitudes {
    lanes: usize,
    simd: SimdLevel,
    can_overflow: bool,
    plain: Sums,
    /// The same sums of the inputs over [`SCALE`]. They begin with the first extreme input, and only
    /// in formats whose plain sums can overflow.
    scaled_down: Option<Box<Sums>>,
}

#[derive(Clone, Default)]
struct Sums {
    /// The magnitude of the first input.
    first: PerLane,
    /// The sum of the magnitudes of the other inputs.
    tail: PerLane,
    /// Only for the bounds that strategies bring.
    partials: Option<Box<Partials>>,
}

#[derive(Clone, Default)]
struct Partials {
    /// The latest partial sum, s_k.
    running: PerLane,
    /// The sum of the magnitudes of the partial sums, without the first and the latest.
    magnitude: PerLane,
    /// The 2-norm of the inputs after the first.
    tail_norm: Norm<2>,
    /// The 2-norm of the partial sums after the first.
    norm: Norm<2>,
}

impl Persist for Magnitudes {
    fn persist(&mut self, visit: Visit) {
        let Self { plain, scaled_down, lanes: _, simd: _, can_overflow: _ } = self;
        plain.persist(visit);
        persist_optional(scaled_down, visit);
    }
}

impl Persist for Sums {
    fn persist(&mut self, visit: Visit) {
        let Self { first, tail, partials } = self;
        first.persist(visit);
        tail.persist(visit);
        persist_optional(partials, visit);
    }
}

persist_fields!(Partials: running, magnitude, tail_norm, norm);

impl Magnitudes {
    /// Inputs lie below 2^(`emax` + 2).
    pub fn new(emax: i32, lanes: &Lanes, with_partial_sums: bool) -> Self {
        let plain = Sums { partials: with_partial_sums.then(Box::default), ..Sums::default() };
        let can_overflow = emax + 128 > 1023;
        Self { lanes: lanes.count, simd: lanes.simd, can_overflow, plain, scaled_down: None }
    }

    pub fn take(&mut self, first: u64, rows: &[f64], is_extreme: bool) {
        let lanes = self.lanes;
        if is_extreme && self.can_overflow && self.scaled_down.is_none() {
            self.scaled_down = Some(Box::new(self.plain.scaled_down()));
        }
        let scaled_down = self.scaled_down.as_deref_mut().map(|sums| (sums, 1.0 / SCALE));
        for (sums, scale) in [(&mut self.plain, 1.0)].into_iter().chain(scaled_down) {
            let (head, rest) = rows.split_at(if first == 0 { lanes } else { 0 });
            for (lane, x) in head.iter().enumerate() {
                sums.first.0[lane] = (x * scale).abs();
                sums.partials.iter_mut().for_each(|it| it.running.0[lane] = x * scale);
            }
            self.simd.run(
                #[inline(always)]
                || {
                    // Two calls, so that the compiler drops the multiplication by 1.
                    if scale == 1.0 {
                        sums.take(first.max(1), rest, lanes, 1.0, is_extreme);
                    } else {
                        sums.take(first.max(1), rest, lanes, scale, true);
                    }
                },
            );
        }
    }

    /// A lane's sums, and the power of two that is their unit. The unit is 1 unless evaluating a
    /// bound on the plain sums would overflow or underflow.
    #[inline]
    pub fn facts(&self, lane: usize, sum: f64) -> (Facts, f64) {
        let plain = self.plain.facts(lane, sum, 1.0);
        // Tests the largest total that the partial sums could have, so that the unit is the same
        // whether or not they are tracked.
        let may_overflow = (plain.magnitude * power_of_two(64)).is_infinite();
        match &self.scaled_down {
            Some(scaled_down) if may_overflow => (scaled_down.facts(lane, sum / SCALE, 1.0), SCALE),
            _ if plain.magnitude < power_of_two(-800) => {
                (self.plain.facts(lane, sum, SCALE), 1.0 / SCALE)
            }
            _ => (plain, 1.0),
        }
    }
}

impl Sums {
    /// The sums of moderate inputs scale exactly.
    fn scaled_down(&self) -> Self {
        let mut sums = self.clone();
        let scale = |values: &mut [f64], by: f64| values.iter_mut().for_each(|x| *x /= by);
        scale(&mut sums.first.0, SCALE);
        scale(&mut sums.tail.0, SCALE);
        if let Some(partials) = &mut sums.partials {
            scale(&mut partials.running.0, SCALE);
            scale(&mut partials.magnitude.0, SCALE);
            scale(partials.tail_norm.ordinary(), SCALE * SCALE);
            scale(partials.norm.ordinary(), SCALE * SCALE);
        }
        sums
    }

    /// Takes the inputs from index `first >= 1` on.
    #[inline(always)]
    fn take(&mut self, first: u64, rows: &[f64], lanes: usize, scale: f64, is_extreme: bool) {
        if let Some(partials) = &mut self.partials {
            partials.take(first, rows, lanes, scale, is_extreme);
        }
        if lanes == 1 {
            self.tail.0[0] = add_in_order(self.tail.0[0], rows, |x| (x * scale).abs());
            return;
        }
        for_columns!(lanes, [32 16 8 4 1], |start, WIDTH| {
            let mut sums: [f64; WIDTH] = *column(&self.tail.0, start);
            for row in rows.chunks_exact(lanes) {
                let inputs = column::<_, WIDTH>(row, start);
                sums.iter_mut().zip(inputs).for_each(|(sum, x)| *sum += (x * scale).abs());
            }
            *column_mut(&mut self.tail.0, start) = sums;
        });
    }

    #[inline]
    fn facts(&self, lane: usize, sum: f64, scale: f64) -> Facts {
        let mut facts = Facts::default();
        facts.sum = sum * scale;
        facts.tail_magnitude = self.tail.0[lane] * scale;
        facts.magnitude = self.first.0[lane] * scale + facts.tail_magnitude;
        if let Some(partials) = &self.partials {
            facts.partial_magnitude = partials.magnitude.0[lane] * scale;
            facts.tail_norm = partials.tail_norm.value(lane, scale);
            facts.partial_norm = partials.norm.value(lane, scale);
        }
        facts
    }
}

impl Partials {
    /// A partial sum enters `magnitude` only when the next input comes, because `magnitude` leaves
    /// out the final sum.
    #[inline(always)]
    fn take(&mut self, first: u64, rows: &[f64], lanes: usize, scale: f64, is_extreme: bool) {
        // The vector loop neither skips s_1 nor scales extreme numbers, so those rows go first.
        let slow_rows = if is_extreme { rows.len() / lanes } else { usize::from(first == 1) };
        let (slow, rows) = rows.split_at(rows.len().min(slow_rows * lanes));
        for (index, row) in (first..).zip(slow.chunks_exact(lanes)) {
            let counts = if index >= 2 { 1.0 } else { 0.0 };
            for (lane, x) in row.iter().enumerate() {
                self.magnitude.0[lane] += counts * self.running.0[lane].abs();
                self.running.0[lane] += x * scale;
                self.tail_norm.add(lane, x * scale, 1.0);
                self.norm.add(lane, self.running.0[lane], 1.0);
            }
        }
        let (tail_norm, partial_norm) = (self.tail_norm.ordinary(), self.norm.ordinary());
        for_columns!(lanes, [16 8 4 1], |start, WIDTH| {
            let mut running: [f64; WIDTH] = *column(&self.running.0, start);
            let mut partials: [f64; WIDTH] = *column(&self.magnitude.0, start);
            let mut input_squares: [f64; WIDTH] = *column(tail_norm, start);
            let mut sum_squares: [f64; WIDTH] = *column(partial_norm, start);
            for row in rows.chunks_exact(lanes) {
                for (lane, x) in column::<_, WIDTH>(row, start).iter().enumerate() {
                    partials[lane] += running[lane].abs();
                    running[lane] += x * scale;
                    input_squares[lane] += Norm::<2>::term(x * scale);
                    sum_squares[lane] += Norm::<2>::term(running[lane]);
                }
            }
            *column_mut(&mut self.running.0, start) = running;
            *column_mut(&mut self.magnitude.0, start) = partials;
            *column_mut(tail_norm, start) = input_squares;
            *column_mut(partial_norm, start) = sum_squares;
        });
    }
}

//! The sums of magnitudes that the worst-case bounds are made of.

use sumbench_core::engine::{SimdLevel, power_of_two};
use sumbench_core::{Facts, Format};

use super::PerLane;
use crate::columns::{column, column_mut, for_columns};
use crate::random::Lanes;

/// Scaling by this brings any sum of fewer than 2^64 partial sums back into range.
const RESCUE: f64 = power_of_two(128);

pub(super) struct Magnitudes {
    lanes: usize,
    simd: SimdLevel,
    with_partial_sums: bool,
    plain: Sums,
    /// The same sums of scaled-down inputs, for formats in which the plain ones can overflow.
    shrunk: Option<Box<Sums>>,
}

#[derive(Clone)]
struct Sums {
    first: PerLane,
    tail: PerLane,
    running: PerLane,
    partials: PerLane,
}

impl Magnitudes {
    pub fn new(format: &Format, lanes: &Lanes, with_partial_sums: bool) -> Self {
        let zero = PerLane::all(0.0);
        let plain = Sums { first: zero, tail: zero, running: zero, partials: zero };
        let shrunk = (format.largest() * RESCUE).is_infinite().then(|| Box::new(plain.clone()));
        Self { lanes: lanes.count, simd: lanes.simd, with_partial_sums, plain, shrunk }
    }

    pub fn take(&mut self, first: u64, rows: &[f64]) {
        let (lanes, with_partial_sums) = (self.lanes, self.with_partial_sums);
        let shrunk = self.shrunk.as_deref_mut().map(|sums| (sums, 1.0 / RESCUE));
        for (sums, scale) in [(&mut self.plain, 1.0)].into_iter().chain(shrunk) {
            self.simd.run(
                #[inline(always)]
                || sums.take(first, rows, lanes, scale, with_partial_sums),
            );
        }
    }

    /// A lane's sums, and the power of two that they are multiples of. It is 1 unless a bound
    /// made of them would overflow or underflow on the way.
    pub fn facts(&self, lane: usize, sum: f64) -> (Facts, f64) {
        let plain = self.plain.facts(lane, sum, 1.0);
        // The largest that the partial sums could be, so that the choice does not depend on
        // whether they are kept.
        let may_overflow = (plain.magnitude * power_of_two(64)).is_infinite();
        match &self.shrunk {
            Some(shrunk) if may_overflow => (shrunk.facts(lane, sum / RESCUE, 1.0), RESCUE),
            _ if plain.magnitude < power_of_two(-800) => {
                (self.plain.facts(lane, sum, RESCUE), 1.0 / RESCUE)
            }
            _ => (plain, 1.0),
        }
    }
}

impl Sums {
    #[inline(always)]
    fn take(&mut self, first: u64, rows: &[f64], lanes: usize, scale: f64, with_partials: bool) {
        let (head, rows) = rows.split_at(if first == 0 { lanes } else { 0 });
        for (lane, x) in head.iter().enumerate() {
            (self.first.0[lane], self.running.0[lane]) = ((x * scale).abs(), x * scale);
        }
        for_columns!(lanes, 32, |start, WIDTH| {
            let mut sums: [f64; WIDTH] = *column(&self.tail.0, start);
            for row in rows.chunks_exact(lanes) {
                let inputs = column::<_, WIDTH>(row, start);
                sums.iter_mut().zip(inputs).for_each(|(sum, x)| *sum += (x * scale).abs());
            }
            *column_mut(&mut self.tail.0, start) = sums;
        });
        if with_partials {
            self.take_partials(first.max(1), rows, lanes, scale);
        }
    }

    /// Each partial sum is counted when the next input comes, since the last is left out.
    #[inline(always)]
    fn take_partials(&mut self, first: u64, rows: &[f64], lanes: usize, scale: f64) {
        for (index, row) in (first..).zip(rows.chunks_exact(lanes)) {
            let counts = if index >= 2 { 1.0 } else { 0.0 };
            for ((running, partials), x) in
                self.running.0.iter_mut().zip(&mut self.partials.0).zip(row)
            {
                *partials += counts * running.abs();
                *running += x * scale;
            }
        }
    }

    fn facts(&self, lane: usize, sum: f64, scale: f64) -> Facts {
        let mut facts = Facts::default();
        facts.sum = sum * scale;
        facts.tail_magnitude = self.tail.0[lane] * scale;
        facts.magnitude = self.first.0[lane] * scale + facts.tail_magnitude;
        facts.partial_magnitude = self.partials.0[lane] * scale;
        facts
    }
}

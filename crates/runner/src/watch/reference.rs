//! The exact sum, kept in plain binary64 for as long as that is known to be exact.

use sumbench_core::engine::{MAX_LANES, SimdLevel, power_of_two};
use sumbench_core::{ExactSum, Format};

use super::PerLane;
use crate::columns::{column, column_mut, for_columns};
use crate::random::Lanes;

pub(super) struct Reference {
    simd: SimdLevel,
    /// Each lane's sum is its head plus its spill. A head starts at -0, which changes no sum.
    heads: PerLane,
    spills: Vec<ExactSum>,
    largest: f64,
    /// Every sum of the format's values below this is a binary64 number.
    exact_below: f64,
}

impl Reference {
    pub fn new(format: &Format, lanes: &Lanes) -> Self {
        Self {
            simd: lanes.simd,
            heads: PerLane::all(-0.0),
            spills: vec![ExactSum::default(); lanes.count],
            largest: format.largest(),
            exact_below: power_of_two((format.quantum_exponent() + 52).min(1023)),
        }
    }

    pub fn take(&mut self, rows: &[f64]) {
        let (lanes, before) = (self.spills.len(), self.heads);
        let heads = &mut self.heads.0[..lanes];
        let room = self.exact_below - (rows.len() / lanes) as f64 * self.largest;
        let lost = &mut [0; MAX_LANES][..lanes];
        let any_lost = self.simd.run(
            #[inline(always)]
            || {
                if heads.iter().fold(true, |all, head| all & (head.abs() < room)) {
                    add_rows(heads, rows);
                    return false;
                }
                add_rows_checked(heads, lost, rows);
                lost.iter().fold(0, |any, lost| any | lost) != 0
            },
        );
        if !any_lost {
            return;
        }
        for lane in (0..lanes).filter(|&lane| lost[lane] != 0) {
            let spill = &mut self.spills[lane];
            spill.add(before.0[lane]);
            rows[lane..].iter().step_by(lanes).for_each(|&x| spill.add(x));
            heads[lane] = -0.0;
        }
    }

    pub fn sum(&self, lane: usize) -> ExactSum {
        let mut sum = self.spills[lane].clone();
        sum.add(self.heads.0[lane]);
        sum
    }
}

#[inline(always)]
fn add_rows(heads: &mut [f64], rows: &[f64]) {
    let lanes = heads.len();
    for_columns!(lanes, 32, |first, WIDTH| {
        let mut sums: [f64; WIDTH] = *column(heads, first);
        for row in rows.chunks_exact(lanes) {
            sums.iter_mut().zip(column::<_, WIDTH>(row, first)).for_each(|(sum, x)| *sum += x);
        }
        *column_mut(heads, first) = sums;
    });
}

/// Leaves `lost` at zero in the lanes whose additions were all exact and finite.
#[inline(always)]
fn add_rows_checked(heads: &mut [f64], lost: &mut [u64], rows: &[f64]) {
    let lanes = heads.len();
    for_columns!(lanes, 16, |first, WIDTH| {
        let (mut sums, mut residues) = (*column::<_, WIDTH>(heads, first), [0; WIDTH]);
        for row in rows.chunks_exact(lanes) {
            for (lane, &x) in column::<_, WIDTH>(row, first).iter().enumerate() {
                let (before, sum) = (sums[lane], sums[lane] + x);
                // Taking away the larger operand is exact, and gives the other only if the sum
                // was. A sum that is not finite leaves NaN.
                residues[lane] |= ((sum - before) - x).to_bits() | ((sum - x) - before).to_bits();
                sums[lane] = sum;
            }
        }
        *column_mut(heads, first) = sums;
        // Without the sign, which a zero may have.
        *column_mut(lost, first) = residues.map(|bits| bits << 1);
    });
}

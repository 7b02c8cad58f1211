//! The exact sum, kept in two binary64 numbers for as long as that is known to be exact.
//!
//! All numbers in a block are multiples of the last place of the smallest one. So the block's
//! binary64 sum is exact if the magnitudes span few binades, and its compensated sum is exact over
//! many more. Whatever is left goes to a long accumulator, the spill.

use sumbench_core::engine::{
    Persist, SimdLevel, Visit, error_of_sum, persist_optional, power_of_two,
};
use sumbench_core::{ExactSum, Format};

use super::PerLane;
use crate::columns::{column, column_mut, for_columns};
use crate::random::Lanes;

/// No sum of numbers below this overflows.
const CEILING: f64 = power_of_two(900);

/// The order of exact additions does not matter, so a single trial is spread over this many lanes.
const SPREAD_LANES: usize = 16;

/// Each lane's sum is its high part, its low part and its spill together.
pub(super) struct Reference {
    simd: SimdLevel,
    is_one_trial: bool,
    /// Starts at -0, so that a sum of negative zeros keeps its sign.
    high: PerLane,
    low: PerLane,
    spills: Vec<Option<Box<ExactSum>>>,
}

/// Limits on the bits of some numbers, which follow from their format.
#[derive(Clone, Copy)]
pub(crate) struct Digits {
    /// The most significant bits that one number has.
    pub precision: u32,
    /// The number of binary places in which any finite one can have a bit, widened to include 2^0.
    pub span: i32,
}

impl Digits {
    /// The limits for a product of `factors` values of `format`.
    pub fn of(format: &Format, factors: u32) -> Self {
        let span = (format.emax() + 1).max(0) - format.quantum_exponent().min(0);
        Self { precision: (factors * format.precision()).min(53), span: factors as i32 * span }
    }
}

/// One trial's exact sum.
pub(crate) enum Exact {
    Double(f64),
    Long(Box<ExactSum>),
}

/// The sums of one block, and the range of its magnitudes other than zero.
struct BlockSums {
    high: PerLane,
    low: PerLane,
    least: PerLane,
    greatest: PerLane,
}

impl Reference {
    pub fn new(lanes: &Lanes) -> Self {
        let high = PerLane::all(-0.0);
        let low = PerLane::all(0.0);
        let is_one_trial = lanes.count == 1;
        let spills = vec![None; if is_one_trial { SPREAD_LANES } else { lanes.count }];
        Self { simd: lanes.simd, is_one_trial, high, low, spills }
    }

    /// Adds rows of numbers. Returns whether each is zero, NaN, or between `1 / limit` and `limit`
    /// in magnitude.
    pub fn take(&mut self, rows: &[f64], digits: Digits, limit: f64) -> bool {
        let (whole, rest) = rows.split_at(rows.len() - rows.len() % self.spills.len());
        let mut is_within = whole.is_empty() || self.take_rows(whole, digits, limit);
        if !rest.is_empty() {
            let mut last = [-0.0; SPREAD_LANES];
            last[..rest.len()].copy_from_slice(rest);
            is_within &= self.take_rows(&last, digits, limit);
        }
        is_within
    }

    fn take_rows(&mut self, rows: &[f64], digits: Digits, limit: f64) -> bool {
        let lanes = self.spills.len();
        let count = (rows.len() / lanes) as f64;
        // 2^(53 - precision), the headroom that binary64 has over one input.
        let spare = power_of_two(53 - digits.precision as i32);
        self.simd.run(
            #[inline(always)]
            || {
                if count <= power_of_two((53 - digits.span).max(-1)) {
                    let mut block = BlockSums::of::<false>(rows, lanes);
                    if block.high.0[..lanes].iter().fold(true, |all, &sum| all & sum.is_finite()) {
                        self.absorb(&mut block);
                        return true;
                    }
                }
                let mut block = BlockSums::of::<true>(rows, lanes);
                let is_within = (0..lanes).fold(true, |all, lane| {
                    all & (block.greatest.0[lane] < limit) & (block.least.0[lane] * limit > 1.0)
                });
                if !(0..lanes)
                    .fold(true, |all, lane| all & block.is_within_ratio(lane, spare / count))
                {
                    block.add_with_errors(rows, lanes);
                    let reach = spare * power_of_two(52) / (count * count);
                    for lane in 0..lanes {
                        if !block.is_within_ratio(lane, reach) {
                            self.spill(lane, rows[lane..].iter().step_by(lanes));
                            (block.high.0[lane], block.low.0[lane]) = (-0.0, 0.0);
                        }
                    }
                }
                self.absorb(&mut block);
                is_within
            },
        )
    }

    /// Adds a block's sums to the high and low parts, and spills what those cannot hold.
    #[inline(always)]
    fn absorb(&mut self, block: &mut BlockSums) {
        let lanes = self.spills.len().min(self.high.0.len());
        let mut any_left = false;
        for lane in 0..lanes {
            let (high, carried) = two_sum(self.high.0[lane], block.high.0[lane]);
            let (low, first) = two_sum(self.low.0[lane], carried);
            let (low, second) = two_sum(low, block.low.0[lane]);
            (self.high.0[lane], self.low.0[lane]) = (high, low);
            (block.high.0[lane], block.low.0[lane]) = (first, second);
            any_left |= (first != 0.0) | (second != 0.0);
        }
        for lane in (0..lanes).take_while(|_| any_left) {
            let left = [block.high.0[lane], block.low.0[lane]];
            if left != [0.0; 2] {
                self.spill(lane, left.iter());
            }
        }
    }

    #[cold]
    fn spill<'a>(&mut self, lane: usize, values: impl Iterator<Item = &'a f64>) {
        let spill = self.spills[lane].get_or_insert_default();
        values.for_each(|&x| spill.add(x));
    }

    pub fn sum(&self, lane: usize) -> Exact {
        if !self.is_one_trial && self.low.0[lane] == 0.0 && self.spills[lane].is_none() {
            return Exact::Double(self.high.0[lane]);
        }
        let mut sum = Box::<ExactSum>::default();
        for lane in if self.is_one_trial { 0..SPREAD_LANES } else { lane..lane + 1 } {
            self.spills[lane].iter().for_each(|spill| sum.add_sum(spill));
            sum.add(self.high.0[lane]);
            // A low part of +0 would take the sign from a sum of -0.
            sum.add(if self.low.0[lane] == 0.0 { -0.0 } else { self.low.0[lane] });
        }
        Exact::Long(sum)
    }
}

impl Persist for Reference {
    fn persist(&mut self, visit: Visit) {
        let Self { high, low, spills, simd: _, is_one_trial: _ } = self;
        high.persist(visit);
        low.persist(visit);
        spills.iter_mut().for_each(|spill| persist_optional(spill, visit));
    }
}

impl Exact {
    /// Rounded once to binary64.
    pub fn value(&self) -> f64 {
        match self {
            Self::Double(sum) => *sum,
            Self::Long(sum) => sum.value(),
        }
    }

    /// `computed` minus the sum, rounded once. A zero is +0.
    pub fn error_of(&self, computed: f64) -> f64 {
        match self {
            Self::Double(sum) => (computed - sum) + 0.0,
            Self::Long(sum) => sum.error_of(computed),
        }
    }
}

impl BlockSums {
    #[inline(always)]
    fn of<const WITH_RANGE: bool>(rows: &[f64], lanes: usize) -> Self {
        let zero = PerLane::all(0.0);
        let mut block = Self { high: zero, low: zero, least: zero, greatest: zero };
        for_columns!(lanes, [16 8 4 1], |first, WIDTH| {
            let mut sums = [-0.0; WIDTH];
            let mut least = [f64::INFINITY; WIDTH];
            let mut greatest = [0.0; WIDTH];
            for row in rows.chunks_exact(lanes) {
                for (lane, &x) in column::<_, WIDTH>(row, first).iter().enumerate() {
                    sums[lane] += x;
                    if WITH_RANGE {
                        let size = x.abs();
                        let unless_zero = if x == 0.0 { f64::INFINITY } else { size };
                        least[lane] =
                            if unless_zero < least[lane] { unless_zero } else { least[lane] };
                        greatest[lane] = if size > greatest[lane] { size } else { greatest[lane] };
                    }
                }
            }
            *column_mut(&mut block.high.0, first) = sums;
            *column_mut(&mut block.least.0, first) = least;
            *column_mut(&mut block.greatest.0, first) = greatest;
        });
        block
    }

    /// Whether a lane's magnitudes are below [`CEILING`], and within `ratio / 2` of each other.
    #[inline(always)]
    fn is_within_ratio(&self, lane: usize, ratio: f64) -> bool {
        let (least, greatest) = (self.least.0[lane], self.greatest.0[lane]);
        (2.0 * greatest <= least * ratio) & (greatest < CEILING) & !self.high.0[lane].is_nan()
    }

    /// Adds the rows again, and totals the errors of those additions.
    #[inline(always)]
    fn add_with_errors(&mut self, rows: &[f64], lanes: usize) {
        for_columns!(lanes, [16 8 4 1], |first, WIDTH| {
            let (mut sums, mut errors) = ([-0.0; WIDTH], [0.0; WIDTH]);
            for row in rows.chunks_exact(lanes) {
                for (lane, &x) in column::<_, WIDTH>(row, first).iter().enumerate() {
                    let (sum, error) = two_sum(sums[lane], x);
                    (sums[lane], errors[lane]) = (sum, errors[lane] + error);
                }
            }
            *column_mut(&mut self.low.0, first) = errors;
        });
    }
}

#[inline(always)]
fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    (sum, error_of_sum(a, b, sum))
}

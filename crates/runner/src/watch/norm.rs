//! Norms of numbers from anywhere in the range of binary64.

use sumbench_core::engine::{MAX_LANES, Persist, Visit, persist_optional, power_of_two};

use super::PerLane;

/// The safe range is from 2^-400 to 2^400. Sums of the squares of such numbers stay within binary64.
pub(super) const SAFE_EXPONENT: i32 = 400;
/// Brings a number from outside the safe range into it.
const SCALE: f64 = power_of_two(650);

/// The 1-norm or the 2-norm in each lane, by Blue's three sums: of tiny values scaled up, of
/// ordinary ones, and of huge ones scaled down.
#[derive(Clone, Default)]
pub(super) struct Norm<const P: u8> {
    ordinary: PerLane,
    /// Only once there is such a value.
    tiny_and_huge: Option<Box<[PerLane; 2]>>,
}

impl<const P: u8> Norm<P> {
    /// A number's magnitude for the 1-norm, and its square for the 2-norm.
    #[inline(always)]
    pub fn term(x: f64) -> f64 {
        if P == 1 { x.abs() } else { x * x }
    }

    /// The unscaled sums. A caller may add the term of a zero or of a number in the safe range.
    #[inline(always)]
    pub fn ordinary(&mut self) -> &mut [f64; MAX_LANES] {
        &mut self.ordinary.0
    }

    /// Adds `value * weight` to the norm, whatever the size of `value`.
    #[inline(always)]
    pub fn add(&mut self, lane: usize, value: f64, weight: f64) {
        let (sums, scale) = match value.abs() {
            0.0 => return,
            size if size < power_of_two(-SAFE_EXPONENT) => {
                (&mut self.tiny_and_huge.get_or_insert_default()[0], SCALE)
            }
            size if size > power_of_two(SAFE_EXPONENT) => {
                (&mut self.tiny_and_huge.get_or_insert_default()[1], 1.0 / SCALE)
            }
            _ => (&mut self.ordinary, 1.0),
        };
        sums.0[lane] += Self::term(value * scale * weight);
    }

    /// One lane's norm, times the power of two `scale`.
    #[inline]
    pub fn value(&self, lane: usize, scale: f64) -> f64 {
        let root = |sum: &PerLane| if P == 1 { sum.0[lane] } else { sum.0[lane].sqrt() };
        let ordinary = root(&self.ordinary) * scale;
        let Some([tiny, huge]) = self.tiny_and_huge.as_ref().map(|it| it.each_ref().map(root))
        else {
            return ordinary;
        };
        let (upper, lower) = (huge * (SCALE * scale), tiny * (scale / SCALE));
        match P {
            // The 1-norm goes into a deterministic bound, so a part that underflows is rounded up.
            1 => upper + ordinary + if tiny > 0.0 { lower.next_up() } else { 0.0 },
            _ => libm::hypot(libm::hypot(upper, ordinary), lower),
        }
    }
}

impl<const P: u8> Persist for Norm<P> {
    fn persist(&mut self, visit: Visit) {
        let Self { ordinary, tiny_and_huge } = self;
        ordinary.persist(visit);
        persist_optional(tiny_and_huge, visit);
    }
}

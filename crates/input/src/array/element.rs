//! The types of an array's elements, and how their bits are decoded.

use half::{bf16, f16};
use sumbench_core::engine::power_of_two;

use crate::InputError;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Element {
    F64,
    F32,
    F16,
    Bf16,
    Small(SmallFloat),
    /// A power of two, with no sign and no fraction.
    E8m0,
    Bool,
    /// Two's complement, of this many bytes.
    Signed(usize),
    Unsigned(usize),
}

/// A float of at most 8 bits: a sign, an exponent and a fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct SmallFloat {
    exponent_bits: u8,
    fraction_bits: u8,
    bias: u8,
    specials: Specials,
}

/// Which bit patterns stand for infinity or NaN.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Specials {
    /// The top exponent is for infinity and NaN.
    Ieee,
    /// NaN has all its exponent and fraction bits set. There is no infinity.
    LastIsNan,
    /// NaN takes the place of -0.
    MinusZeroIsNan,
    None,
}

impl Element {
    pub(crate) const E5M2: Self = Self::small(5, 2, 15, Specials::Ieee);
    pub(crate) const E5M2_FNUZ: Self = Self::small(5, 2, 16, Specials::MinusZeroIsNan);
    pub(crate) const E4M3: Self = Self::small(4, 3, 7, Specials::LastIsNan);
    pub(crate) const E4M3_IEEE: Self = Self::small(4, 3, 7, Specials::Ieee);
    pub(crate) const E4M3_FNUZ: Self = Self::small(4, 3, 8, Specials::MinusZeroIsNan);
    pub(crate) const E4M3_B11_FNUZ: Self = Self::small(4, 3, 11, Specials::MinusZeroIsNan);
    pub(crate) const E3M4: Self = Self::small(3, 4, 3, Specials::Ieee);
    pub(crate) const E3M2: Self = Self::small(3, 2, 3, Specials::None);
    pub(crate) const E2M3: Self = Self::small(2, 3, 1, Specials::None);
    pub(crate) const E2M1: Self = Self::small(2, 1, 1, Specials::None);

    const fn small(exponent_bits: u8, fraction_bits: u8, bias: u8, specials: Specials) -> Self {
        Self::Small(SmallFloat { exponent_bits, fraction_bits, bias, specials })
    }

    pub(crate) fn bits(self) -> usize {
        match self {
            Self::F64 => 64,
            Self::F32 => 32,
            Self::F16 | Self::Bf16 => 16,
            Self::Small(float) => usize::from(1 + float.exponent_bits + float.fraction_bits),
            Self::E8m0 | Self::Bool => 8,
            Self::Signed(bytes) | Self::Unsigned(bytes) => 8 * bytes,
        }
    }

    pub(crate) fn bytes(self) -> usize {
        self.bits().div_ceil(8)
    }

    /// An element of less than a byte that is stored in a whole byte must leave the rest zero.
    pub(super) fn check_width(self, bits: u64) -> Result<(), InputError> {
        match self.bits() {
            width @ ..8 if bits >> width != 0 => Err(InputError::new(format!(
                "its bytes are not numbers of {width} bits, one to a byte"
            ))),
            _ => Ok(()),
        }
    }

    /// Decodes an element. If it is an integer that binary64 cannot hold, `rounded` is incremented.
    #[inline]
    pub(crate) fn decode(self, bits: u64, rounded: &mut u64) -> f64 {
        match self {
            Self::F64 => f64::from_bits(bits),
            Self::F32 => f32::from_bits(bits as u32).into(),
            Self::F16 => f16::from_bits(bits as u16).to_f64_const(),
            Self::Bf16 => bf16::from_bits(bits as u16).to_f64_const(),
            Self::Small(float) => float.decode(bits),
            Self::E8m0 if bits == 0xff => f64::NAN,
            Self::E8m0 => power_of_two(bits as i32 - 127),
            Self::Bool => f64::from(bits != 0),
            Self::Unsigned(_) => from_integer(bits.into(), rounded),
            Self::Signed(bytes) => {
                let unused = 64 - 8 * bytes;
                from_integer(((bits << unused) as i64 >> unused).into(), rounded)
            }
        }
    }
}

impl SmallFloat {
    #[inline]
    fn decode(self, bits: u64) -> f64 {
        let Self { exponent_bits, fraction_bits, bias, specials } = self;
        let sign = 1 << (exponent_bits + fraction_bits);
        let magnitude = bits & (sign - 1);
        let exponent = magnitude >> fraction_bits;
        let fraction = bits & ((1 << fraction_bits) - 1);
        let is_top = exponent + 1 == 1 << exponent_bits;
        let size = match specials {
            Specials::Ieee if is_top && fraction == 0 => f64::INFINITY,
            Specials::Ieee if is_top => f64::NAN,
            Specials::LastIsNan if magnitude == sign - 1 => f64::NAN,
            Specials::MinusZeroIsNan if bits == sign => f64::NAN,
            _ => {
                let significand = fraction | u64::from(exponent > 0) << fraction_bits;
                let last_place = exponent.max(1) as i32 - i32::from(bias + fraction_bits);
                significand as f64 * power_of_two(last_place)
            }
        };
        if bits & sign == 0 { size } else { -size }
    }
}

/// Converts an integer to binary64, and increments `rounded` if the conversion is inexact.
#[inline]
pub(crate) fn from_integer(integer: i128, rounded: &mut u64) -> f64 {
    if integer.unsigned_abs() >> f64::MANTISSA_DIGITS == 0 {
        return integer as i64 as f64;
    }
    let value = integer as f64;
    *rounded += u64::from(value as i128 != integer);
    value
}

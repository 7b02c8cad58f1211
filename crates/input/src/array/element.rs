//! The types of an array's elements, and their values.

use half::{bf16, f16};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Element {
    F64,
    F32,
    F16,
    Bf16,
    /// The top byte of an fp16.
    E5m2,
    /// OCP's: no infinity, and NaN where all bits but the sign are set.
    E4m3,
    /// A bias larger by one, no infinity, and NaN in the place of -0.
    E5m2Fnuz,
    E4m3Fnuz,
    /// A bare exponent.
    E8m0,
    Bool,
    /// Two's complement, of this many bytes.
    Signed(usize),
    Unsigned(usize),
}

impl Element {
    pub(crate) fn bytes(self) -> usize {
        match self {
            Self::F64 => 8,
            Self::F32 => 4,
            Self::F16 | Self::Bf16 => 2,
            Self::E5m2 | Self::E4m3 | Self::E5m2Fnuz | Self::E4m3Fnuz | Self::E8m0 | Self::Bool => {
                1
            }
            Self::Signed(bytes) | Self::Unsigned(bytes) => bytes,
        }
    }

    /// The value of `bits`. An integer that has to be rounded is counted in `rounded`.
    #[inline]
    pub(crate) fn decode(self, bits: u64, rounded: &mut u64) -> f64 {
        match self {
            Self::F64 => f64::from_bits(bits),
            Self::F32 => f32::from_bits(bits as u32).into(),
            Self::F16 => f16::from_bits(bits as u16).to_f64_const(),
            Self::Bf16 => bf16::from_bits(bits as u16).to_f64_const(),
            Self::E5m2 => f16::from_bits((bits as u16) << 8).to_f64_const(),
            Self::E4m3 if bits & 0x7f == 0x7f => f64::NAN,
            Self::E4m3 => finite_byte(bits, 3, 7),
            Self::E5m2Fnuz | Self::E4m3Fnuz if bits == 0x80 => f64::NAN,
            Self::E5m2Fnuz => finite_byte(bits, 2, 16),
            Self::E4m3Fnuz => finite_byte(bits, 3, 8),
            Self::E8m0 if bits == 0xff => f64::NAN,
            Self::E8m0 => power_of_two(bits as i64 - 127),
            Self::Bool => f64::from(bits != 0),
            Self::Unsigned(_) => from_integer(bits.into(), rounded),
            Self::Signed(bytes) => {
                let unused = 64 - 8 * bytes;
                from_integer(((bits << unused) as i64 >> unused).into(), rounded)
            }
        }
    }
}

/// An integer as binary64, counted in `rounded` if that changes it.
#[inline]
pub(crate) fn from_integer(integer: i128, rounded: &mut u64) -> f64 {
    if integer.unsigned_abs() >> f64::MANTISSA_DIGITS == 0 {
        return integer as i64 as f64;
    }
    let value = integer as f64;
    *rounded += u64::from(value as i128 != integer);
    value
}

fn finite_byte(bits: u64, fraction_bits: u32, bias: i64) -> f64 {
    let exponent = ((bits & 0x7f) >> fraction_bits) as i64;
    let fraction = bits & ((1 << fraction_bits) - 1);
    let significand = fraction | u64::from(exponent > 0) << fraction_bits;
    let size = significand as f64 * power_of_two(exponent.max(1) - bias - i64::from(fraction_bits));
    if bits & 0x80 == 0 { size } else { -size }
}

fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

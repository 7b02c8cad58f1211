//! The type that a user names for an array of raw bytes.

use std::fmt;
use std::str::FromStr;

use sumbench_core::Format;

use super::element::Element;
use crate::InputError;
use crate::error::quoted;

/// The types of ml_dtypes that are formats.
const TYPES: [(&str, Element); 11] = [
    ("bfloat16", Element::Bf16),
    ("float8_e5m2", Element::E5M2),
    ("float8_e5m2fnuz", Element::E5M2_FNUZ),
    ("float8_e4m3fn", Element::E4M3),
    ("float8_e4m3", Element::E4M3_IEEE),
    ("float8_e4m3fnuz", Element::E4M3_FNUZ),
    ("float8_e4m3b11fnuz", Element::E4M3_B11_FNUZ),
    ("float8_e3m4", Element::E3M4),
    ("float6_e3m2fn", Element::E3M2),
    ("float6_e2m3fn", Element::E2M3),
    ("float4_e2m1fn", Element::E2M1),
];
const SCALE: &str = "float8_e8m0fnu";

/// A type that NumPy saves as raw bytes: bfloat16, or a float of 8 bits or fewer. Parse one from
/// any name of its format, such as `bf16` or `float8_e4m3fn`. It displays as ml_dtypes names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Dtype {
    name: &'static str,
    pub(super) element: Element,
}

impl Dtype {
    /// Two types go by the name e4m3, and the same bytes mean other numbers in each.
    pub(super) fn remark(self) -> Option<String> {
        let largest = match self.element {
            Element::E4M3 => 448,
            Element::E4M3_IEEE => 240,
            _ => return None,
        };
        Some(format!("read its bytes as {self}, which ends at {largest}"))
    }
}

impl FromStr for Dtype {
    type Err = InputError;

    fn from_str(name: &str) -> Result<Self, InputError> {
        if ["e8m0", "e8m0fnu"].iter().any(|ending| name.to_lowercase().ends_with(ending)) {
            return Ok(Self { name: SCALE, element: Element::E8m0 });
        }
        let format = name.parse::<Format>().ok();
        let found =
            TYPES.iter().find(|(known, _)| format.is_some() && known.parse().ok() == format);
        found.map(|&(name, element)| Self { name, element }).ok_or_else(|| {
            let choices = TYPES.map(|(name, _)| name).join(", ");
            let name = quoted(name);
            InputError::new(format!(
                "{name} is no type of raw bytes; those are {choices} and {SCALE}"
            ))
        })
    }
}

impl fmt::Display for Dtype {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.name)
    }
}

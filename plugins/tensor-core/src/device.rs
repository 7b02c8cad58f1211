//! What each GPU's units take, and their parameters, from Khattak and Mikaitis's models.

use sumbench_plugin::Format;

use crate::unit::{Output, Unit};

pub const NAMES: &[&str] = &["h100", "v100", "a100", "ada", "b200"];

/// An operand format, by its name, precision, emin and emax.
type Operands = (&'static str, u32, i32, i32);

const FP16: Operands = ("fp16", 11, -14, 15);
const BF16: Operands = ("bf16", 8, -126, 127);
const TF32: Operands = ("tf32", 11, -126, 127);
const E4M3: Operands = ("e4m3", 4, -6, 8);
const E5M2: Operands = ("e5m2", 3, -14, 15);

/// The operands, N, F, and whether the result may be fp16 as well as fp32.
type Mode = (Operands, usize, i32, bool);

const V100: &[Mode] = &[(FP16, 4, 23, true)];
const A100: &[Mode] = &[(FP16, 8, 24, true), (BF16, 8, 24, false), (TF32, 4, 24, false)];
const ADA: &[Mode] = &[A100[0], A100[1], A100[2], (E4M3, 16, 13, true), (E5M2, 16, 13, true)];
const B200: &[Mode] = &[(FP16, 16, 25, true), (BF16, 16, 25, false), (TF32, 8, 25, false)];
const H100: &[Mode] = &[B200[0], B200[1], B200[2], (E4M3, 32, 13, false), (E5M2, 32, 13, false)];

pub struct Device {
    modes: &'static [Mode],
    fp32_floor: i32,
    fp16_floor: i32,
}

impl Device {
    /// `name` is one of [`NAMES`].
    pub fn named(name: &str) -> Self {
        let (modes, fp32_floor, fp16_floor) = match name {
            // Neither an fp16 product nor an fp32 value has an exponent below -126.
            "v100" => (V100, -126, -19),
            "a100" => (A100, -132, -20),
            "ada" => (ADA, -132, -20),
            "h100" => (H100, -133, -21),
            "b200" => (B200, -133, -21),
            _ => unreachable!("the host checks the option against the choices"),
        };
        Self { modes, fp32_floor, fp16_floor }
    }

    /// The unit for these formats, or why there is none.
    pub fn unit(&self, format: &Format, operands: Option<&Format>) -> Result<Unit, String> {
        let operands =
            operands.ok_or("it takes only dot products; to sum, take `constant` as y")?;
        let key = (operands.precision(), operands.emin(), operands.emax());
        let mode = self.modes.iter().find(|&&((_, p, emin, emax), ..)| (p, emin, emax) == key);
        let &((name, ..), block, fraction_bits, has_fp16) = mode.ok_or_else(|| {
            let names: Vec<&str> = self.modes.iter().map(|&((name, ..), ..)| name).collect();
            format!("the operands of this device are {}", names.join(", "))
        })?;
        let (output, floor) = match *format {
            Format::FP32 if operands.width() == 8 => (Output::Fp32 { bits: 14 }, self.fp32_floor),
            Format::FP32 => (Output::Fp32 { bits: 24 }, self.fp32_floor),
            Format::FP16 if has_fp16 => (Output::Fp16, self.fp16_floor),
            _ if has_fp16 => {
                return Err(format!("this device adds {name} products in fp32 or fp16"));
            }
            _ => return Err(format!("this device adds {name} products in fp32")),
        };
        Ok(Unit { block, fraction_bits, floor, operand_emin: operands.emin(), output })
    }
}

//! A model of the dot products of NVIDIA's tensor cores. docs/arithmetic.md defines it.

mod device;
mod products;
mod unit;

use sumbench_plugin::{Arrays, Computed, Format, OptionSpec, Plugin, Routine, Task};

use device::Device;
use unit::Total;

struct TensorCore {
    device: Device,
    /// After this many products the unit starts again from 0.
    promote: Option<usize>,
}

impl Routine for TensorCore {
    fn takes(&self, format: &Format, operands: Option<&Format>) -> Result<(), String> {
        self.device.unit(format, operands).map(drop)
    }

    fn compute(&self, task: &Task) -> Result<Computed, String> {
        let unit = self.device.unit(task.format, task.operands)?;
        let Arrays::DotF32(x, y) = task.arrays else {
            return Err("it takes only dot products".to_owned());
        };
        let len = self.promote.unwrap_or(usize::MAX);
        let mut pieces = x.chunks(len).zip(y.chunks(len));
        let (first_x, first_y) = pieces.next().unwrap_or_default();
        let mut total = unit.dot(first_x, first_y, task.initial.unwrap_or(0.0));
        for (x, y) in pieces {
            let piece = unit.dot(x, y, 0.0);
            let value = f64::from(total.value as f32 + piece.value as f32);
            let rounding = value.abs() * Format::FP32.unit_roundoff();
            total = Total { value, bound: total.bound + piece.bound + rounding };
        }
        // Only an fp32 total of fp16 pieces is changed by the rounding.
        let value = task.format.nearest(total.value) + 0.0;
        let bound = total.bound + (value - total.value).abs();
        // The bound was itself summed in binary64, in a few additions for each product at most.
        let margin = 1.0 + 4.0 * (x.len() + 2) as f64 * f64::EPSILON;
        let computed = Computed::new(value);
        Ok(if value.is_finite() { computed.with_bound(bound * margin) } else { computed })
    }
}

const OPTIONS: &[OptionSpec] = &[
    OptionSpec::choice("device", "The GPU", device::NAMES),
    OptionSpec::integer("promote", "Products between additions in fp32; 0 for none", 0, 0, 1 << 30),
];

fn register(plugin: &mut Plugin) {
    plugin.routine("tensor-core", "A dot product as an NVIDIA GPU does it", OPTIONS, |options| {
        let promote = Some(options.integer("promote") as usize).filter(|&products| products > 0);
        TensorCore { device: Device::named(options.choice("device")), promote }
    });
}

sumbench_plugin::export!(register);

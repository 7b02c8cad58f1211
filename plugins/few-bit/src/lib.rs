//! The stochastic modes of IEEE P3109. Each cuts the fraction to N bits in its own way, adds N
//! random bits, and goes away from zero on a carry.

use sumbench_plugin::{HALF, Inexact, OptionSpec, Options, Plugin, Promises, Rounding};

enum Cut {
    Truncate,
    /// Mode B keeps one more bit and adds half a unit to the random ones, which comes to this.
    HalfUp,
    HalfEven,
}

struct FewBit {
    bits: u32,
    cut: Cut,
}

impl Rounding for FewBit {
    fn promises(&self) -> Promises {
        // The bias is what cutting the fraction can lose: a unit, or half of one.
        let unit = 1.0 / (1u64 << self.bits) as f64;
        let bias = if matches!(self.cut, Cut::Truncate) { unit } else { unit / 2.0 };
        Promises::FAITHFUL.with_random_bits(self.bits).with_bias(bias)
    }

    fn away(&self, value: Inexact) -> bool {
        let (kept, rest) = (value.fraction >> (64 - self.bits), value.fraction << self.bits);
        let up = match self.cut {
            Cut::Truncate => false,
            Cut::HalfUp => rest >= HALF,
            Cut::HalfEven => rest > HALF - (kept & 1),
        };
        kept + u64::from(up) + u64::from(value.random) >= 1 << self.bits
    }
}

const BITS: &[OptionSpec] = &[OptionSpec::integer("bits", "Random bits per rounding", 8, 1, 32)];

fn make(options: &Options, cut: Cut) -> FewBit {
    FewBit { bits: options.integer("bits") as u32, cut }
}

fn register(plugin: &mut Plugin) {
    let summary = |cut: &str| format!("At random, with the fraction {cut} to a few bits");
    plugin.rounding("stochastic-a", &summary("truncated"), BITS, |o| make(o, Cut::Truncate));
    plugin.rounding("stochastic-b", &summary("rounded half up"), BITS, |o| make(o, Cut::HalfUp));
    plugin
        .rounding("stochastic-c", &summary("rounded half even"), BITS, |o| make(o, Cut::HalfEven));
}

sumbench_plugin::export!(register);

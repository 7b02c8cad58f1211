//! The schemes that ignore how far a number lies between its neighbours.

use sumbench_plugin::{Inexact, Plugin, Promises, Rounding};

#[derive(Clone, Copy)]
enum Toward {
    Zero,
    Positive,
    Negative,
    Odd,
}

impl Rounding for Toward {
    fn promises(&self) -> Promises {
        let faithful = Promises::FAITHFUL;
        match self {
            Self::Zero | Self::Odd => faithful.stopping_positive().stopping_negative(),
            Self::Positive => faithful.stopping_negative(),
            Self::Negative => faithful.stopping_positive().cancelling_to_negative_zero(),
        }
    }

    fn away(&self, value: Inexact) -> bool {
        match self {
            Self::Zero => false,
            Self::Positive => !value.negative,
            Self::Negative => value.negative,
            Self::Odd => !value.odd,
        }
    }
}

fn register(plugin: &mut Plugin) {
    plugin.rounding("toward-zero", "Truncation", &[], |_| Toward::Zero);
    plugin.rounding("toward-positive", "Upward", &[], |_| Toward::Positive);
    plugin.rounding("toward-negative", "Downward", &[], |_| Toward::Negative);
    plugin.rounding("to-odd", "To the neighbour with an odd significand", &[], |_| Toward::Odd);
}

sumbench_plugin::export!(register);

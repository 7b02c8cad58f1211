//! Holds rounding schemes and summation strategies to their promises. Every check is seeded, and
//! runs the plugin's code in this process.
//!
//! ```
//! let plugins = sumbench_host::Registry::load(&sumbench_stock::unpack_plugins()?)?;
//! let kahan = plugins.strategy("kahan")?;
//! for property in sumbench_check::STRATEGY_PROPERTIES {
//!     assert!(property.check(&kahan).is_ok(), "{}", property.name());
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod model;
mod scheme;
mod strategy;
mod sums;

use sumbench_core::Format;
use sumbench_core::engine::PluginError;
use sumbench_host::{Scheme, Strategy};

/// What was measured, or a counterexample.
type Outcome = Result<String, PluginError>;

/// One thing that must be true of a scheme or of a strategy.
pub struct Property<Subject> {
    name: &'static str,
    check: fn(&Subject) -> Outcome,
}

impl<Subject> Property<Subject> {
    /// One word for it.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Tells what was measured if the property holds, and gives a counterexample if not.
    pub fn check(&self, subject: &Subject) -> Result<String, String> {
        (self.check)(subject).map_err(|fault| fault.to_string())
    }
}

/// All that is checked of a rounding scheme.
pub const SCHEME_PROPERTIES: &[Property<Scheme>] = &[
    Property { name: "representable", check: scheme::results::are_representable },
    Property { name: "accuracy", check: scheme::results::are_as_close_as_promised },
    Property { name: "bias", check: scheme::bias::is_as_promised },
    Property { name: "repeatable", check: scheme::routes::repeat },
    Property { name: "lanes", check: scheme::routes::lanes_are_independent },
    Property { name: "kernel", check: scheme::routes::kernel_agrees_with_decision },
];

/// All that is checked of a summation strategy.
pub const STRATEGY_PROPERTIES: &[Property<Strategy>] = &[
    Property { name: "inputs", check: strategy::inputs::count_once },
    Property { name: "blocks", check: strategy::blocks::give_one_result },
    Property { name: "shape", check: strategy::shape::is_as_declared },
    Property { name: "bound", check: strategy::bound::holds },
];

fn format(name: &str) -> Format {
    name.parse().expect("the checks name only formats that exist")
}

/// Equal to the bit, with all NaNs alike.
fn same(a: f64, b: f64) -> bool {
    a.to_bits() == b.to_bits() || (a.is_nan() && b.is_nan())
}

fn refuted<T>(counterexample: String) -> Result<T, PluginError> {
    Err(PluginError::new(counterexample))
}

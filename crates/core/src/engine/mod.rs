//! The machinery that sumbench's own crates share. It is not a stable interface.

mod batch;
mod chain;
mod choose;
mod inputs;
mod kernel;
mod machine;
mod one_lane;
mod one_step;
mod plugin_error;
mod program;
mod rows;
pub(crate) mod scalar;
mod short_path;
mod simd;
pub(crate) mod step;

pub use batch::{Batch, Kernel};
pub use chain::Chain;
pub use inputs::round_inputs;
pub use kernel::{MAX_LANES, run_batch, run_batch_in_two_passes};
pub use machine::Machine;
pub use one_step::OneStep;
pub use plugin_error::PluginError;
pub use program::{MAX_FORMATS, Part, Program, Recorder};
pub use rows::{Registers, Rows, split_row};
pub use scalar::{Events, Rounded, add, power_of_two, round, two_sum};
pub use simd::SimdLevel;
pub use step::{Op, REGISTERS, RawStep, Step};

pub use crate::name::{Name, number_text, unknown};
pub use crate::options::{OptionKind, OptionValue};
pub use crate::tape::{record_block, record_block_of_n, record_result};

//! The machinery that sumbench's own crates share. It is not a stable interface.

mod batch;
mod chain;
mod choose;
mod general_path;
mod inputs;
mod kernel;
mod long_path;
mod machine;
mod one_lane;
mod one_step;
mod persist;
mod plugin_error;
mod program;
mod rows;
pub(crate) mod scalar;
mod short_path;
mod simd;
pub(crate) mod step;
mod two_sum_path;

pub use batch::{Batch, Kernel};
pub use chain::Chain;
pub use inputs::round_inputs;
pub use kernel::{RowCalls, run_batch, run_batch_by_rows};
pub use long_path::{Questions, lanes_in};
pub use machine::Machine;
pub use one_step::OneStep;
pub use persist::{Persist, Visit, persist_growing, persist_optional};
pub use plugin_error::PluginError;
pub use program::{MAX_FORMATS, Part, Program, Recorder};
pub use rows::{MAX_LANES, Registers, Rows, split_row};
pub use scalar::{Events, Rounded, add, error_of_sum, power_of_two, round, two_sum};
pub use simd::SimdLevel;
pub use step::{Op, REGISTERS, RawStep, Step};

pub use crate::name::{Name, number_text, unknown};
pub use crate::options::{OptionKind, OptionValue};
pub use crate::tape::{record_block, record_block_of_n, record_result};

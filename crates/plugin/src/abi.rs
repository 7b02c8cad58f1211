//! The C ABI. `include/sumbench.h` documents each item, and a test checks that the header matches
//! this file.
//!
//! A structure that starts with `size` may gain fields at its end; no other change is allowed.

#![allow(missing_docs, reason = "the header is the documentation")]

use std::any::Any;
use std::ffi::{c_char, c_void};

pub use sumbench_core::engine::{Events, OptionValue, RawStep, Step};

pub const VERSION: u32 = 1;
pub const ENTRY_SYMBOL: &str = "sumbench_plugin_entry";

pub const OPTION_INTEGER: u32 = 0;
pub const OPTION_REAL: u32 = 1;
pub const OPTION_CHOICE: u32 = 2;
pub const OPTION_FORMAT: u32 = 3;
pub const OPTION_ANY_FORMAT: u32 = 4;

pub const FAITHFUL: u32 = 0;
pub const NEAREST: u32 = 1;
pub const MOVES_EXACT: u32 = 2;

pub const UNBIASED: u32 = 1;
pub const STOPS_POSITIVE: u32 = 2;
pub const STOPS_NEGATIVE: u32 = 4;
pub const CANCELS_TO_NEGATIVE_ZERO: u32 = 8;
pub const WIDE_VIEW: u32 = 16;

pub const CHOICE_ODD: u64 = 1;
pub const CHOICE_NEGATIVE: u64 = 2;

pub const OVERFLOW_INF: u32 = 0;
pub const OVERFLOW_NAN: u32 = 1;
pub const OVERFLOW_SATURATE: u32 = 2;

pub const SHAPE_OTHER: u32 = 0;
pub const SHAPE_TREE: u32 = 1;
pub const SHAPE_RECURSIVE: u32 = 2;

pub const ORDER_AS_GIVEN: u32 = 0;
pub const ORDER_INCREASING: u32 = 1;
pub const ORDER_DECREASING: u32 = 2;

/// In place of a bound or a bias, any negative number says that there is none.
pub const NONE: f64 = -1.0;

/// Zero for success.
pub type Status = i32;
pub type Instance = *const c_void;
pub type Entry = unsafe extern "C" fn() -> *const PluginTable;
/// Creates an instance. `Declared` is an output: a scheme's promises, or a strategy's shape.
pub type Create<Declared> = unsafe extern "C" fn(
    *const c_void,
    *const OptionValue,
    *mut Instance,
    *mut Declared,
    *mut Error,
) -> Status;
pub type Destroy = unsafe extern "C" fn(Instance);
pub type Decide = unsafe extern "C" fn(Instance, *const Choices, *mut Error) -> Status;
pub type Run = unsafe extern "C" fn(Instance, *const Batch, *mut u32, *mut Error) -> Status;
pub type WriteBlock = unsafe extern "C" fn(Instance, u64, u32, *mut Tape, *mut Error) -> Status;
pub type WriteBlockOfN =
    unsafe extern "C" fn(Instance, u64, u64, u32, *mut Tape, *mut Error) -> Status;
pub type WriteResult = unsafe extern "C" fn(Instance, u64, *mut Tape, *mut Error) -> Status;
pub type Bound = unsafe extern "C" fn(Instance, *const Facts, *mut f64, *mut Error) -> Status;
pub type Bias = unsafe extern "C" fn(Instance) -> f64;
pub type Order = unsafe extern "C" fn(Instance) -> u32;
pub type Period = unsafe extern "C" fn(Instance) -> u64;
pub type Flag = unsafe extern "C" fn(Instance) -> u32;
pub type CreateRoutine =
    unsafe extern "C" fn(*const c_void, *const OptionValue, *mut Instance, *mut Error) -> Status;
pub type Takes =
    unsafe extern "C" fn(Instance, *const Format, *const Format, *mut u32, *mut Error) -> Status;
pub type TakesMixed = unsafe extern "C" fn(
    Instance,
    *const Format,
    *const Format,
    *const Format,
    *mut u32,
    *mut Error,
) -> Status;
pub type Compute = unsafe extern "C" fn(Instance, *const Task, *mut Computed, *mut Error) -> Status;

#[repr(C)]
pub struct Error {
    pub message: [u8; 512],
}

impl Error {
    /// As much of `text` as fits.
    pub fn new(text: &str) -> Self {
        let mut message = [0; 512];
        let len = text.floor_char_boundary(message.len() - 1);
        message[..len].copy_from_slice(&text.as_bytes()[..len]);
        Self { message }
    }
}

#[derive(Clone, Copy)]
#[repr(C)]
pub struct OptionTable {
    pub size: u32,
    pub kind: u32,
    pub name: *const c_char,
    pub help: *const c_char,
    pub initial: OptionValue,
    pub min: OptionValue,
    pub max: OptionValue,
    pub text: *const c_char,
    pub hides_default: u32,
}

#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct Promises {
    pub accuracy: u32,
    pub flags: u32,
    pub random_bits: u32,
    pub state_words: u32,
}

#[repr(C)]
pub struct Choices {
    pub size: u32,
    pub count: u32,
    pub state_words: u32,
    pub fraction: *const u64,
    pub flags: *const u64,
    pub random: *const u32,
    pub state: *mut u64,
    pub away: *mut u64,
    pub kept: *const u64,
    pub gap: *const f64,
    pub a: *const f64,
    pub b: *const f64,
    pub precision: u32,
}

#[derive(Clone, Copy)]
#[repr(C)]
pub struct RoundingTable {
    pub size: u32,
    pub option_count: u32,
    pub name: *const c_char,
    pub summary: *const c_char,
    pub options: *const OptionTable,
    pub context: *const c_void,
    pub promises: Promises,
    pub create: Option<Create<Promises>>,
    pub destroy: Option<Destroy>,
    pub decide: Option<Decide>,
    pub run: Option<Run>,
    pub bias: Option<Bias>,
    pub run_any_operands: Option<Run>,
}

#[derive(Clone, Copy)]
#[repr(C)]
pub struct PluginTable {
    pub abi_version: u32,
    pub size: u32,
    pub version: *const c_char,
    pub rounding_count: u32,
    pub strategy_count: u32,
    pub roundings: *const *const RoundingTable,
    pub strategies: *const *const StrategyTable,
    pub routine_count: u32,
    pub routines: *const *const RoutineTable,
    pub abbreviations: *const c_char,
}

#[repr(C)]
pub struct Format {
    pub size: u32,
    pub precision: u32,
    pub emin: i32,
    pub emax: i32,
    pub overflow: u32,
    pub subnormals: u32,
    pub largest: f64,
}

#[repr(C)]
pub struct Batch {
    pub size: u32,
    pub lanes: u32,
    pub simd: u32,
    pub step_count: u32,
    pub steps: *const Step,
    pub format: *const Format,
    pub rows: *mut f64,
    pub first_row: u64,
    pub first_position: u64,
    pub random_count: u64,
    pub random: *const u32,
    pub state: *mut u64,
    pub events: *mut Events,
    pub shown_a: *const f64,
    pub shown_b: *const f64,
}

#[repr(C)]
pub struct Facts {
    pub size: u32,
    pub n: u64,
    pub u: f64,
    pub v: f64,
    pub sum: f64,
    pub magnitude: f64,
    pub tail_magnitude: f64,
    pub partial_magnitude: f64,
    pub delta: f64,
    pub tail_norm: f64,
    pub partial_norm: f64,
}

#[repr(C)]
pub struct Tape {
    pub steps: *mut RawStep,
    pub capacity: u32,
    pub count: u32,
}

#[derive(Clone, Copy)]
#[repr(C)]
pub struct StrategyTable {
    pub size: u32,
    pub option_count: u32,
    pub name: *const c_char,
    pub summary: *const c_char,
    pub options: *const OptionTable,
    pub context: *const c_void,
    pub shape: u32,
    pub create: Option<Create<u32>>,
    pub destroy: Option<Destroy>,
    pub block: Option<WriteBlock>,
    pub result: Option<WriteResult>,
    pub worst_case: Option<Bound>,
    pub probabilistic: Option<Bound>,
    pub block_of_n: Option<WriteBlockOfN>,
    pub order: Option<Order>,
    pub period: Option<Period>,
    pub counts_in_binary: Option<Flag>,
}

#[repr(C)]
pub struct Task {
    pub size: u32,
    pub has_initial: u32,
    pub format: *const Format,
    pub operands: *const Format,
    pub n: u64,
    pub x32: *const f32,
    pub y32: *const f32,
    pub x64: *const f64,
    pub y64: *const f64,
    pub initial: f64,
    pub x_operands: *const Format,
    pub y_operands: *const Format,
}

#[repr(C)]
pub struct Computed {
    pub size: u32,
    pub value: f64,
    pub bound: f64,
}

#[derive(Clone, Copy)]
#[repr(C)]
pub struct RoutineTable {
    pub size: u32,
    pub option_count: u32,
    pub name: *const c_char,
    pub summary: *const c_char,
    pub options: *const OptionTable,
    pub context: *const c_void,
    pub create: Option<CreateRoutine>,
    pub destroy: Option<Destroy>,
    pub takes: Option<Takes>,
    pub compute: Option<Compute>,
    pub takes_mixed: Option<TakesMixed>,
}

/// A panic's message.
pub fn panic_text(payload: &dyn Any) -> &str {
    (payload.downcast_ref::<&str>().copied())
        .or_else(|| payload.downcast_ref::<String>().map(String::as_str))
        .unwrap_or("no message")
}

/// The `size` field of a `T`.
pub const fn size<T>() -> u32 {
    size_of::<T>() as u32
}

/// The `len` values at `start`, which may be null when there are none.
///
/// # Safety
/// Unless `len` is 0, as for [`std::slice::from_raw_parts`].
pub unsafe fn slice<'a, T>(start: *const T, len: usize) -> &'a [T] {
    // SAFETY: the caller vouches for the pointer whenever `len` is not 0.
    if len == 0 { &[] } else { unsafe { std::slice::from_raw_parts(start, len) } }
}

/// # Safety
/// Unless `len` is 0, as for [`std::slice::from_raw_parts_mut`].
pub unsafe fn slice_mut<'a, T>(start: *mut T, len: usize) -> &'a mut [T] {
    // SAFETY: the caller vouches for the pointer whenever `len` is not 0.
    if len == 0 { &mut [] } else { unsafe { std::slice::from_raw_parts_mut(start, len) } }
}

//! Builds a plugin's tables. The tables must live as long as the process, so they are leaked.

use std::ffi::{CString, c_char, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr;

use sumbench_core::engine::{OptionKind, OptionValue};
use sumbench_core::{OptionSpec, Options, Rounding, Routine, Strategy};

use crate::guard::{guard, silence_panics};
use crate::rounding_calls::{self, Promised};
use crate::strategy_calls::{self, Prepared};
use crate::{abi, routine_calls};

/// The schemes, strategies and routines that one library offers.
pub struct Plugin {
    roundings: Vec<*const abi::RoundingTable>,
    strategies: Vec<*const abi::StrategyTable>,
    routines: Vec<*const abi::RoutineTable>,
    /// Each is `abbreviation=name`.
    abbreviations: Vec<String>,
}

impl Plugin {
    /// Offers a rounding scheme. `make` builds it from the values of `options`.
    pub fn rounding<R: Rounding + Send + Sync + 'static>(
        &mut self,
        name: &str,
        summary: &str,
        options: &[OptionSpec],
        make: impl Fn(&Options) -> R + Send + Sync + 'static,
    ) {
        let make = move |options: &Options| Promised::new(make(options));
        self.roundings.push(leak(abi::RoundingTable {
            size: abi::size::<abi::RoundingTable>(),
            option_count: options.len() as u32,
            name: leak_text(name),
            summary: leak_text(summary),
            options: leak_options(options),
            context: Maker::leak(options, make, Promised::declared),
            promises: abi::Promises::default(),
            create: Some(create::<Promised<R>, abi::Promises>),
            destroy: Some(destroy::<Promised<R>>),
            decide: Some(rounding_calls::decide::<R>),
            run: Some(rounding_calls::run::<R, false>),
            bias: Some(rounding_calls::bias::<R>),
            run_any_operands: Some(rounding_calls::run::<R, true>),
        }));
    }

    /// Offers a summation strategy. `make` builds it from the values of `options`.
    pub fn strategy<S: Strategy + Send + Sync + 'static>(
        &mut self,
        name: &str,
        summary: &str,
        options: &[OptionSpec],
        make: impl Fn(&Options) -> S + Send + Sync + 'static,
    ) {
        let make = move |options: &Options| Prepared::new(make(options));
        self.strategies.push(leak(abi::StrategyTable {
            size: abi::size::<abi::StrategyTable>(),
            option_count: options.len() as u32,
            name: leak_text(name),
            summary: leak_text(summary),
            options: leak_options(options),
            context: Maker::leak(options, make, Prepared::shape_number),
            shape: abi::SHAPE_OTHER,
            create: Some(create::<Prepared<S>, u32>),
            destroy: Some(destroy::<Prepared<S>>),
            block: if S::knows_n() { None } else { Some(strategy_calls::block::<S>) },
            result: Some(strategy_calls::result::<S>),
            worst_case: Some(strategy_calls::worst_case::<S>),
            probabilistic: Some(strategy_calls::probabilistic::<S>),
            block_of_n: if S::knows_n() { Some(strategy_calls::block_of_n::<S>) } else { None },
            order: Some(strategy_calls::order::<S>),
            period: Some(strategy_calls::period::<S>),
            counts_in_binary: Some(strategy_calls::counts_in_binary::<S>),
        }));
    }

    /// Lists other names by which users may know `name`, such as `sr` for `stochastic`. A user who
    /// writes one of them is told the right name.
    pub fn abbreviations(&mut self, name: &str, others: &[&str]) {
        self.abbreviations.extend(others.iter().map(|other| format!("{other}={name}")));
    }

    /// Offers a routine. `make` builds it from the values of `options`.
    pub fn routine<R: Routine + Send + Sync + 'static>(
        &mut self,
        name: &str,
        summary: &str,
        options: &[OptionSpec],
        make: impl Fn(&Options) -> R + Send + Sync + 'static,
    ) {
        self.routines.push(leak(abi::RoutineTable {
            size: abi::size::<abi::RoutineTable>(),
            option_count: options.len() as u32,
            name: leak_text(name),
            summary: leak_text(summary),
            options: leak_options(options),
            context: Maker::leak(options, make, |_| ()),
            create: Some(create_routine::<R>),
            destroy: Some(destroy::<R>),
            takes: Some(routine_calls::takes::<R>),
            compute: Some(routine_calls::compute::<R>),
            takes_mixed: Some(routine_calls::takes_mixed::<R>),
        }));
    }
}

/// The body of a library's entry: its table, or null if `register` panics.
pub fn entry(version: &str, register: fn(&mut Plugin)) -> *const abi::PluginTable {
    let build = || {
        let mut plugin = Plugin {
            roundings: Vec::new(),
            strategies: Vec::new(),
            routines: Vec::new(),
            abbreviations: Vec::new(),
        };
        register(&mut plugin);
        silence_panics();
        leak(abi::PluginTable {
            abi_version: abi::VERSION,
            size: abi::size::<abi::PluginTable>(),
            version: leak_text(version),
            rounding_count: plugin.roundings.len() as u32,
            strategy_count: plugin.strategies.len() as u32,
            roundings: plugin.roundings.leak().as_ptr(),
            strategies: plugin.strategies.leak().as_ptr(),
            routine_count: plugin.routines.len() as u32,
            routines: plugin.routines.leak().as_ptr(),
            abbreviations: leak_text(&plugin.abbreviations.join(" ")),
        })
    };
    catch_unwind(build).unwrap_or(ptr::null())
}

/// A table's `context`: the functions that make an instance, and read its promises or shape.
struct Maker<T, Declared> {
    options: Vec<OptionSpec>,
    make: Box<dyn Fn(&Options) -> T + Send + Sync>,
    declare: fn(&T) -> Declared,
}

impl<T, Declared> Maker<T, Declared> {
    fn leak(
        options: &[OptionSpec],
        make: impl Fn(&Options) -> T + Send + Sync + 'static,
        declare: fn(&T) -> Declared,
    ) -> *const c_void {
        leak(Self { options: options.to_vec(), make: Box::new(make), declare }).cast()
    }
}

unsafe extern "C" fn create<T, Declared>(
    context: *const c_void,
    values: *const OptionValue,
    instance: *mut abi::Instance,
    declared: *mut Declared,
    error: *mut abi::Error,
) -> abi::Status {
    // SAFETY: the host passes this table's context, a value for each of its options, and places
    // to write the rest.
    unsafe {
        let maker = &*context.cast::<Maker<T, Declared>>();
        let values = abi::slice(values, maker.options.len());
        guard(error, || {
            let made = (maker.make)(&Options::from_values(&maker.options, values));
            declared.write((maker.declare)(&made));
            instance.write(Box::into_raw(Box::new(made)).cast());
        })
    }
}

unsafe extern "C" fn create_routine<R>(
    context: *const c_void,
    values: *const OptionValue,
    instance: *mut abi::Instance,
    error: *mut abi::Error,
) -> abi::Status {
    // SAFETY: the host passes what it would to `create`, and a routine declares nothing.
    unsafe { create::<R, ()>(context, values, instance, &mut (), error) }
}

unsafe extern "C" fn destroy<T>(instance: abi::Instance) {
    // SAFETY: the host hands back what `create` boxed, once and after its last use.
    let made = unsafe { Box::from_raw(instance.cast::<T>().cast_mut()) };
    // The instance is no longer used, so a panic in its `Drop` can be ignored.
    let _ = catch_unwind(AssertUnwindSafe(|| drop(made)));
}

fn leak<T>(value: T) -> *const T {
    Box::into_raw(Box::new(value))
}

fn leak_text(text: &str) -> *const c_char {
    CString::new(text).expect("names and descriptions have no zero byte").into_raw()
}

fn leak_options(options: &[OptionSpec]) -> *const abi::OptionTable {
    options.iter().map(option_table).collect::<Vec<_>>().leak().as_ptr()
}

fn option_table(spec: &OptionSpec) -> abi::OptionTable {
    let none = [OptionValue::default(); 3];
    let (kind, [initial, min, max], text) = match spec.kind {
        OptionKind::Integer { default, min, max } => {
            let values = [default, min, max].map(|integer| OptionValue { integer, real: 0.0 });
            (abi::OPTION_INTEGER, values, ptr::null())
        }
        OptionKind::Real { default, min, max } => {
            let values = [default, min, max].map(|real| OptionValue { integer: 0, real });
            (abi::OPTION_REAL, values, ptr::null())
        }
        OptionKind::Choice { choices } => (abi::OPTION_CHOICE, none, leak_text(&choices.join("|"))),
        OptionKind::Format { default, must_be_wide } => {
            let kind = if must_be_wide { abi::OPTION_FORMAT } else { abi::OPTION_ANY_FORMAT };
            (kind, none, leak_text(default))
        }
    };
    let (name, help) = (leak_text(spec.name), leak_text(spec.help));
    abi::OptionTable {
        size: abi::size::<abi::OptionTable>(),
        kind,
        name,
        help,
        initial,
        min,
        max,
        text,
        hides_default: spec.hides_default.into(),
    }
}

//! A routine, from a plugin or from this program, ready to run.

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::ptr;
use std::sync::Arc;

use sumbench_core::engine::{OptionValue, PluginError};
use sumbench_core::{Arrays, Computed, Element, Format, Task};
use sumbench_plugin::abi;

use crate::float_mode::{FloatMode, keeping_float_mode};
use crate::instance::{Instance, call, call_for_message, catch_panic, unless_absent};

/// A routine with its options set. Clones share one instance.
#[derive(Clone)]
pub struct Routine {
    name: Arc<str>,
    code: Arc<dyn sumbench_core::Routine + Send + Sync>,
}

// A panic in a routine's code is caught within the call. Registries and suites, which hold
// routines, were released with both traits.
impl UnwindSafe for Routine {}
impl RefUnwindSafe for Routine {}

impl Routine {
    /// A routine of this program's own. [`Registry::add_routine`](crate::Registry::add_routine)
    /// lets suites name it.
    pub fn new(name: &str, code: impl sumbench_core::Routine + Send + Sync + 'static) -> Self {
        Self { name: name.into(), code: Arc::new(code) }
    }

    /// A routine that accepts every format. `compute` may still return an error for a task.
    pub fn from_fn(
        name: &str,
        compute: impl Fn(&Task) -> Result<Computed, String> + Send + Sync + 'static,
    ) -> Self {
        Self::new(name, Closure(compute))
    }

    /// `values` has one for each of the table's options.
    pub(crate) fn create(
        name: &str,
        table: &abi::RoutineTable,
        values: &[OptionValue],
    ) -> Result<Self, PluginError> {
        // SAFETY: all from one table, with the values resolved against its options.
        let instance = unsafe {
            let create = (table.create).map(|create| {
                move |values, made, error| create(table.context, values, made, error)
            });
            Instance::create(values, create, table.destroy)
        }?;
        let (takes, compute) = (table.takes.zip(table.compute))
            .expect("a table without `takes` or `compute` is refused on loading");
        Ok(Self::new(name, InPlugin { instance, takes, takes_mixed: table.takes_mixed, compute }))
    }

    /// The canonical name, with its options spelled out.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether a routine gets values of `format` as `f32`. A slice of the other type is copied
    /// first, which spoils a timing.
    pub fn gets_f32(format: &Format) -> bool {
        Format::FP32.contains(format)
    }

    /// Whether the routine computes in `format`, on a dot product's `operands` or, with `None`, on
    /// a sum. The error is a whole sentence that says why not.
    pub fn takes(&self, format: &Format, operands: Option<&Format>) -> Result<(), String> {
        let _mode = FloatMode::DEFAULT.enter();
        catch_panic(|| self.code.takes(format, operands)).map_err(|reason| {
            let task = operands.map_or_else(|| "sums".to_owned(), |of| format!("{of} products"));
            self.refusal(&task, format, &reason)
        })
    }

    /// As [`Self::takes`], for a dot product whose x and y have these formats, which may differ.
    pub fn takes_mixed(&self, format: &Format, [x, y]: [&Format; 2]) -> Result<(), String> {
        if x == y {
            return self.takes(format, Some(x));
        }
        let _mode = FloatMode::DEFAULT.enter();
        catch_panic(|| self.code.takes_mixed(format, [x, y]))
            .map_err(|reason| self.refusal(&format!("products of {x} and {y}"), format, &reason))
    }

    fn refusal(&self, task: &str, format: &Format, reason: &str) -> String {
        let colon = if reason.is_empty() { "" } else { ": " };
        format!("`{}` does not take {task} in {format}{colon}{reason}", self.name)
    }

    /// The sum of `x`, which holds values of `format`.
    pub fn sum<T: Element>(&self, format: &Format, x: &[T]) -> Result<Computed, PluginError> {
        self.compute(&Task::sum(format, x))
    }

    /// `initial`, a value of `format`, plus the dot product of `x` and `y`, which hold values of
    /// `operands`.
    pub fn dot<T: Element>(
        &self,
        format: &Format,
        operands: &Format,
        x: &[T],
        y: &[T],
        initial: Option<f64>,
    ) -> Result<Computed, PluginError> {
        self.compute(&Task::dot(format, operands, x, y, initial))
    }

    /// As [`Self::dot`], where `x` and `y` each have a format, and the two may differ.
    pub fn dot_mixed<T: Element>(
        &self,
        format: &Format,
        operands: [&Format; 2],
        x: &[T],
        y: &[T],
        initial: Option<f64>,
    ) -> Result<Computed, PluginError> {
        let mixed = (operands[0] != operands[1]).then_some(operands);
        let holding = mixed.map_or(*operands[0], Format::holding);
        self.compute(&Task::dot(format, &holding, x, y, initial).with_mixed(mixed))
    }

    /// Performs a task. It is an error if the routine does not take its formats.
    pub fn compute(&self, task: &Task) -> Result<Computed, PluginError> {
        match task.mixed {
            Some(mixed) => self.takes_mixed(task.format, mixed),
            None => self.takes(task.format, task.operands),
        }
        .map_err(PluginError::new)?;
        let compute = |task: &Task| keeping_float_mode(|| catch_panic(|| self.code.compute(task)))?;
        with_promised_arrays(task, compute)
            .map_err(|cause| PluginError::new(cause).blame("routine", &self.name))
    }
}

/// Calls `compute` with arrays as the interface promises them: of equal lengths, and `f32` or `f64`
/// as their format requires.
fn with_promised_arrays(
    task: &Task,
    compute: impl Fn(&Task) -> Result<Computed, String>,
) -> Result<Computed, String> {
    let format = task.format;
    let initial = task.initial;
    let widen = |x: &[f32]| x.iter().map(|&x| f64::from(x)).collect::<Vec<f64>>();
    let narrow = |x: &[f64]| x.iter().map(|&x| x as f32).collect::<Vec<f32>>();
    let unequal = |x: usize, y: usize| Err(format!("it was given {x} and {y} operands"));
    match (task.arrays, task.operands, Routine::gets_f32(task.operands.unwrap_or(format))) {
        (Arrays::DotF32(x, y), ..) if x.len() != y.len() => unequal(x.len(), y.len()),
        (Arrays::DotF64(x, y), ..) if x.len() != y.len() => unequal(x.len(), y.len()),
        (Arrays::SumF32(_), None, true)
        | (Arrays::SumF64(_), None, false)
        | (Arrays::DotF32(..), Some(_), true)
        | (Arrays::DotF64(..), Some(_), false) => compute(task),
        (Arrays::SumF32(x), None, false) => compute(&Task::sum(format, &widen(x))),
        (Arrays::SumF64(x), None, true) => compute(&Task::sum(format, &narrow(x))),
        (Arrays::DotF32(x, y), Some(operands), false) => compute(
            &Task::dot(format, operands, &widen(x), &widen(y), initial).with_mixed(task.mixed),
        ),
        (Arrays::DotF64(x, y), Some(operands), true) => compute(
            &Task::dot(format, operands, &narrow(x), &narrow(y), initial).with_mixed(task.mixed),
        ),
        _ => Err("it was given a sum with operands, or a dot product without".to_owned()),
    }
}

struct Closure<F>(F);

impl<F: Fn(&Task) -> Result<Computed, String>> sumbench_core::Routine for Closure<F> {
    fn takes(&self, _: &Format, _: Option<&Format>) -> Result<(), String> {
        Ok(())
    }

    fn compute(&self, task: &Task) -> Result<Computed, String> {
        self.0(task)
    }
}

/// Calls a plugin's `takes` or `takes_mixed`. The error is its reason for refusing, or its failure.
fn read_answer(ask: impl FnOnce(*mut u32, *mut abi::Error) -> abi::Status) -> Result<(), String> {
    let mut takes = 0_u32;
    let reason = call_for_message(|error| ask(&mut takes, error)).map_err(|it| it.to_string())?;
    if takes != 0 { Ok(()) } else { Err(reason) }
}

struct InPlugin {
    instance: Instance,
    takes: abi::Takes,
    takes_mixed: Option<abi::TakesMixed>,
    compute: abi::Compute,
}

impl sumbench_core::Routine for InPlugin {
    fn takes(&self, format: &Format, operands: Option<&Format>) -> Result<(), String> {
        let format = abi::Format::from(format);
        let operands = operands.map(abi::Format::from);
        let operands = operands.as_ref().map_or(ptr::null(), ptr::from_ref);
        // SAFETY: the function's own instance, and values that outlive the call.
        read_answer(|takes, error| unsafe {
            (self.takes)(self.instance.handle, &format, operands, takes, error)
        })
    }

    fn takes_mixed(&self, format: &Format, mixed: [&Format; 2]) -> Result<(), String> {
        let Some(takes_mixed) = self.takes_mixed else {
            return self.takes(format, Some(&Format::holding(mixed)));
        };
        let [format, x, y] = [format, mixed[0], mixed[1]].map(abi::Format::from);
        // SAFETY: the function's own instance, and values that outlive the call.
        read_answer(|takes, error| unsafe {
            takes_mixed(self.instance.handle, &format, &x, &y, takes, error)
        })
    }

    /// The task's arrays must have been through [`with_promised_arrays`].
    fn compute(&self, task: &Task) -> Result<Computed, String> {
        let format = abi::Format::from(task.format);
        let operands = task.operands.map(abi::Format::from);
        let mixed = task.mixed.map(|mixed| mixed.map(abi::Format::from));
        let [x_operands, y_operands] =
            mixed.as_ref().map_or([ptr::null(); 2], |mixed| mixed.each_ref().map(ptr::from_ref));
        let no_f32 = [ptr::null(); 2];
        let no_f64 = [ptr::null(); 2];
        let (n, [x32, y32], [x64, y64]) = match task.arrays {
            Arrays::SumF32(x) => (x.len(), [x.as_ptr(), ptr::null()], no_f64),
            Arrays::SumF64(x) => (x.len(), no_f32, [x.as_ptr(), ptr::null()]),
            Arrays::DotF32(x, y) => (x.len().min(y.len()), [x.as_ptr(), y.as_ptr()], no_f64),
            Arrays::DotF64(x, y) => (x.len().min(y.len()), no_f32, [x.as_ptr(), y.as_ptr()]),
            _ => return Err("the plugin interface has no such arrays".to_owned()),
        };
        let raw = abi::Task {
            size: abi::size::<abi::Task>(),
            has_initial: u32::from(task.initial.is_some()),
            format: &format,
            operands: operands.as_ref().map_or(ptr::null(), ptr::from_ref),
            n: n as u64,
            x32,
            y32,
            x64,
            y64,
            initial: task.initial.unwrap_or(0.0),
            x_operands,
            y_operands,
        };
        let size = abi::size::<abi::Computed>();
        let mut out = abi::Computed { size, value: f64::NAN, bound: abi::NONE };
        // SAFETY: the function's own instance, and arrays of at least `n` that outlive the call.
        call(|error| unsafe { (self.compute)(self.instance.handle, &raw, &mut out, error) })
            .map_err(|error| error.to_string())?;
        let computed = Computed::new(out.value);
        Ok(unless_absent(out.bound).map_or(computed, |bound| computed.with_bound(bound)))
    }
}

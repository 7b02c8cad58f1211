//! A summation strategy from a plugin, ready to run.

use std::panic::RefUnwindSafe;
use std::sync::Arc;

use sumbench_core::engine::{OptionKind, OptionValue, PluginError, RawStep, Recorder};
use sumbench_core::{Facts, Format, OptionSpec, Order, Shape};
use sumbench_plugin::abi;

use crate::float_mode::FloatMode;
use crate::instance::{Instance, call, unless_absent};

/// A summation strategy with its options set. Clones share one instance.
#[derive(Clone)]
pub struct Strategy {
    name: Arc<str>,
    shape: Shape,
    order: Order,
    period: Option<u64>,
    counts_in_binary: bool,
    option_formats: Vec<Format>,
    /// Those of the `option_formats` that must hold the working format.
    must_be_wide: Vec<Format>,
    code: Code,
}

#[derive(Clone)]
enum Code {
    Plugin(InPlugin),
    Own(Arc<dyn Recorder + Send + Sync + RefUnwindSafe>),
}

#[derive(Clone)]
struct InPlugin {
    instance: Arc<Instance>,
    block: Block,
    result: abi::WriteResult,
    worst_case: Option<abi::Bound>,
    probabilistic: Option<abi::Bound>,
}

#[derive(Clone, Copy)]
enum Block {
    AnySize(abi::WriteBlock),
    /// For a strategy that knows n. The size is `None` until [`Strategy::for_size`] sets it.
    OfN(abi::WriteBlockOfN, Option<u64>),
}

impl Strategy {
    /// `values` has one for each of `options`, and `option_formats` one for each that is a format.
    pub(crate) fn create(
        name: &str,
        table: &abi::StrategyTable,
        values: &[OptionValue],
        options: &[OptionSpec],
        option_formats: Vec<Format>,
    ) -> Result<Self, PluginError> {
        let _mode = FloatMode::DEFAULT.enter();
        let mut shape = table.shape;
        // SAFETY: all from one table, with the values resolved against its options.
        let instance = unsafe {
            let shape = &raw mut shape;
            let create = table.create.map(|create| {
                move |values, made, error| create(table.context, values, made, shape, error)
            });
            Instance::create(values, create, table.destroy)
        }?;
        // SAFETY: the function's own instance.
        let order = match table.order.map(|order| unsafe { order(instance.handle) }) {
            None | Some(abi::ORDER_AS_GIVEN) => Order::AsGiven,
            Some(abi::ORDER_INCREASING) => Order::Increasing,
            Some(abi::ORDER_DECREASING) => Order::Decreasing,
            Some(other) => {
                return Err(PluginError::new(format!("it asks for the unknown order {other}")));
            }
        };
        // SAFETY: the function's own instance.
        let period = table.period.map(|period| unsafe { period(instance.handle) });
        // SAFETY: the function's own instance.
        let counts_in_binary = table.counts_in_binary.map(|ask| unsafe { ask(instance.handle) });
        let must_be_wide = options.iter().filter_map(|option| match option.kind {
            OptionKind::Format { must_be_wide, .. } => Some(must_be_wide),
            _ => None,
        });
        let must_be_wide = must_be_wide.zip(&option_formats).filter(|&(must, _)| must);
        Ok(Self {
            name: name.into(),
            shape: match shape {
                abi::SHAPE_OTHER => Shape::Other,
                abi::SHAPE_TREE => Shape::Tree,
                abi::SHAPE_RECURSIVE => Shape::Recursive,
                other => {
                    return Err(PluginError::new(format!("it declares the unknown shape {other}")));
                }
            },
            order,
            period: period.filter(|&period| period > 0),
            counts_in_binary: counts_in_binary.is_some_and(|answer| answer != 0),
            must_be_wide: must_be_wide.map(|(_, &format)| format).collect(),
            option_formats,
            code: Code::Plugin(InPlugin {
                instance: Arc::new(instance),
                block: (table.block_of_n.map(|block| Block::OfN(block, None)))
                    .or(table.block.map(Block::AnySize))
                    .expect("a table without `block` is refused on loading"),
                result: table.result.expect("a table without `result` is refused on loading"),
                worst_case: table.worst_case,
                probabilistic: table.probabilistic,
            }),
        })
    }

    /// A tree of this program's own. `formats` are those that its steps number from 1, each with
    /// whether it must hold the working format.
    #[doc(hidden)]
    pub fn of_tree(
        name: &str,
        formats: &[(Format, bool)],
        steps: impl Recorder + Send + Sync + RefUnwindSafe + 'static,
    ) -> Self {
        Self {
            name: name.into(),
            shape: Shape::Tree,
            order: Order::AsGiven,
            period: steps.period(),
            counts_in_binary: steps.counts_in_binary(),
            option_formats: formats.iter().map(|&(format, _)| format).collect(),
            must_be_wide: formats.iter().filter(|it| it.1).map(|&(format, _)| format).collect(),
            code: Code::Own(Arc::new(steps)),
        }
    }

    /// The canonical name, with every option spelled out.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The shape that the strategy declares.
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// The order in which the strategy must be given its inputs. Sorting them is the caller's job.
    pub fn order(&self) -> Order {
        self.order
    }

    /// Whether the strategy's steps depend on the number of inputs. If so, call
    /// [`for_size`](Self::for_size) before running it.
    pub fn knows_n(&self) -> bool {
        matches!(self.code, Code::Plugin(InPlugin { block: Block::OfN(..), .. }))
    }

    /// This strategy for sums of `n` inputs: a plain clone, unless it knows n.
    pub fn for_size(&self, n: u64) -> Self {
        let mut sized = self.clone();
        if let Code::Plugin(InPlugin { block: Block::OfN(_, size), .. }) = &mut sized.code {
            *size = Some(n);
        }
        sized
    }

    /// The values of the strategy's format options. One that is declared as any format may be
    /// narrow.
    pub fn wide_formats(&self) -> &[Format] {
        &self.option_formats
    }

    /// The working `format`, followed by the values of the strategy's format options. Fails, with
    /// advice, if an option's format is too narrow.
    pub fn formats(&self, format: &Format) -> Result<Vec<Format>, String> {
        match self.must_be_wide.iter().find(|wide| !wide.contains(format)) {
            None => Ok([&[*format], &*self.option_formats].concat()),
            Some(narrow) => Err(format!(
                "`{}` cannot work in {format}, because {narrow} does not hold every {format} \
                 value: give it a wider format",
                self.name
            )),
        }
    }

    /// The strategy's own bound on the error of one trial, if it has one.
    #[doc(hidden)]
    pub fn worst_case(&self, facts: &Facts) -> Result<Option<f64>, PluginError> {
        self.evaluate(|plugin| plugin.worst_case, facts)
    }

    /// The strategy's own bound that fails with probability at most `facts.delta`, if it has one.
    /// Only for a trial under an unbiased scheme.
    #[doc(hidden)]
    pub fn probabilistic(&self, facts: &Facts) -> Result<Option<f64>, PluginError> {
        self.evaluate(|plugin| plugin.probabilistic, facts)
    }

    fn evaluate(
        &self,
        formula: fn(&InPlugin) -> Option<abi::Bound>,
        facts: &Facts,
    ) -> Result<Option<f64>, PluginError> {
        let facts = abi::Facts::from(facts);
        let mut bound = abi::NONE;
        if let Code::Plugin(plugin) = &self.code
            && let Some(formula) = formula(plugin)
        {
            let _mode = FloatMode::DEFAULT.enter();
            // SAFETY: the function's own instance, and two values that outlive the call.
            call(|error| unsafe { formula(plugin.instance.handle, &facts, &mut bound, error) })?;
        }
        Ok(unless_absent(bound))
    }
}

impl Recorder for Strategy {
    fn period(&self) -> Option<u64> {
        self.period
    }

    fn counts_in_binary(&self) -> bool {
        self.counts_in_binary
    }

    fn block(&self, first: u64, inputs: u32, steps: &mut [RawStep]) -> Result<u32, PluginError> {
        match &self.code {
            Code::Plugin(plugin) => plugin.block(first, inputs, steps),
            Code::Own(own) => own.block(first, inputs, steps),
        }
    }

    fn result(&self, n: u64, steps: &mut [RawStep]) -> Result<u32, PluginError> {
        match &self.code {
            Code::Plugin(plugin) => plugin.result(n, steps),
            Code::Own(own) => own.result(n, steps),
        }
    }
}

impl InPlugin {
    fn block(&self, first: u64, inputs: u32, steps: &mut [RawStep]) -> Result<u32, PluginError> {
        let instance = self.instance.handle;
        match self.block {
            Block::AnySize(block) => {
                // SAFETY: the function's own instance, and a tape whose capacity is its buffer's
                // length.
                write(steps, |tape, error| unsafe { block(instance, first, inputs, tape, error) })
            }
            Block::OfN(block, Some(n)) if first.saturating_add(inputs.into()) <= n => {
                // SAFETY: as above.
                write(steps, |tape, error| unsafe {
                    block(instance, n, first, inputs, tape, error)
                })
            }
            Block::OfN(..) => Err(wrong_size()),
        }
    }

    fn result(&self, n: u64, steps: &mut [RawStep]) -> Result<u32, PluginError> {
        if matches!(self.block, Block::OfN(_, size) if size != Some(n)) {
            return Err(wrong_size());
        }
        // SAFETY: the function's own instance, and a tape whose capacity is its buffer's length.
        write(steps, |tape, error| unsafe { (self.result)(self.instance.handle, n, tape, error) })
    }
}

fn wrong_size() -> PluginError {
    PluginError::new("its order depends on n, and it was not set up for a sum of this size")
}

fn write(
    steps: &mut [RawStep],
    function: impl FnOnce(*mut abi::Tape, *mut abi::Error) -> abi::Status,
) -> Result<u32, PluginError> {
    let _mode = FloatMode::DEFAULT.enter();
    let mut tape = abi::Tape { steps: steps.as_mut_ptr(), capacity: steps.len() as u32, count: 0 };
    call(|error| function(&mut tape, error))?;
    Ok(tape.count)
}

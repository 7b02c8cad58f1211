//! A summation strategy from a plugin, ready to run.

use std::sync::Arc;

use sumbench_core::engine::{OptionValue, PluginError, RawStep, Recorder};
use sumbench_core::{Facts, Format, Shape};
use sumbench_plugin::abi;

use crate::instance::{Instance, call};

/// A summation strategy with its options set. Clones share one instance.
#[derive(Clone)]
pub struct Strategy {
    name: Arc<str>,
    shape: Shape,
    wide_formats: Vec<Format>,
    instance: Arc<Instance>,
    block: abi::WriteBlock,
    result: abi::WriteResult,
    worst_case: Option<abi::WorstCase>,
}

impl Strategy {
    /// `values` has one for each of the table's options, which name `wide_formats`.
    pub(crate) fn create(
        name: &str,
        table: &abi::StrategyTable,
        values: &[OptionValue],
        wide_formats: Vec<Format>,
    ) -> Result<Self, PluginError> {
        let mut shape = table.shape;
        // SAFETY: all from one table, with the values resolved against its options.
        let instance = unsafe {
            Instance::create(table.create, table.destroy, table.context, values, &mut shape)
        }?;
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
            wide_formats,
            instance: Arc::new(instance),
            block: table.block.expect("a table without `block` is refused on loading"),
            result: table.result.expect("a table without `result` is refused on loading"),
            worst_case: table.worst_case,
        })
    }

    /// The canonical name, with every option spelled out.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// How it says its additions are arranged.
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// The values of its format options.
    pub fn wide_formats(&self) -> &[Format] {
        &self.wide_formats
    }

    /// The formats that it adds in when working in `format`, that one first. Fails, with what to
    /// do about it, if one of them is too narrow.
    pub fn formats(&self, format: &Format) -> Result<Vec<Format>, String> {
        match self.wide_formats.iter().find(|wide| !wide.contains(format)) {
            None => Ok([&[*format], &*self.wide_formats].concat()),
            Some(narrow) => Err(format!(
                "`{}` cannot work in {format}, because {narrow} does not hold every {format} \
                 value: give it a wider format",
                self.name
            )),
        }
    }

    /// Its own bound on the error of one trial, if it has one.
    #[doc(hidden)]
    pub fn worst_case(&self, facts: &Facts) -> Result<Option<f64>, PluginError> {
        let (facts, mut bound) = (abi::Facts::from(facts), -1.0);
        if let Some(worst_case) = self.worst_case {
            // SAFETY: the function's own instance, and two values that outlive the call.
            call(|error| unsafe { worst_case(self.instance.handle, &facts, &mut bound, error) })?;
        }
        Ok((bound >= 0.0 || bound.is_nan()).then_some(bound))
    }
}

impl Recorder for Strategy {
    fn block(&self, first: u64, inputs: u32, steps: &mut [RawStep]) -> Result<u32, PluginError> {
        // SAFETY: the function's own instance, and a tape with the room that it states.
        write(steps, |tape, error| unsafe {
            (self.block)(self.instance.handle, first, inputs, tape, error)
        })
    }

    fn result(&self, n: u64, steps: &mut [RawStep]) -> Result<u32, PluginError> {
        // SAFETY: the function's own instance, and a tape with the room that it states.
        write(steps, |tape, error| unsafe { (self.result)(self.instance.handle, n, tape, error) })
    }
}

fn write(
    steps: &mut [RawStep],
    function: impl FnOnce(*mut abi::Tape, *mut abi::Error) -> abi::Status,
) -> Result<u32, PluginError> {
    let mut tape = abi::Tape { steps: steps.as_mut_ptr(), capacity: steps.len() as u32, count: 0 };
    call(|error| function(&mut tape, error))?;
    Ok(tape.count)
}

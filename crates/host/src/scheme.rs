//! A rounding scheme from a plugin, ready to run.

use std::sync::Arc;

use sumbench_core::engine::{Batch, Kernel, MAX_LANES, OptionValue, PluginError};
use sumbench_core::{Inexact, Promises};
use sumbench_plugin::abi;

use crate::decision::{self, choice_flags};
use crate::instance::{Instance, call, given};

/// A rounding scheme with its options set. Clones share one instance.
#[derive(Clone)]
pub struct Scheme {
    name: Arc<str>,
    promises: Promises,
    instance: Arc<Instance>,
    decide: abi::Decide,
    kernel: Option<abi::Run>,
}

impl Scheme {
    /// `values` has one for each of the table's options.
    pub(crate) fn create(
        name: &str,
        table: &abi::RoundingTable,
        values: &[OptionValue],
    ) -> Result<Self, PluginError> {
        let mut declared = table.promises;
        // SAFETY: all from one table, with the values resolved against its options.
        let instance = unsafe {
            let declared = &raw mut declared;
            let create = table.create.map(|create| {
                move |values, made, error| create(table.context, values, made, declared, error)
            });
            Instance::create(values, create, table.destroy)
        }?;
        let promises = Promises::try_from(declared).map_err(PluginError::new)?;
        // SAFETY: the function's own instance.
        let promises = match table.bias.and_then(|bias| given(unsafe { bias(instance.handle) })) {
            None => promises,
            Some(gaps) if gaps <= 1.0 => promises.with_bias(gaps),
            Some(_) => return Err(PluginError::new("its bias must be from 0 to 1 gaps")),
        };
        Ok(Self {
            name: name.into(),
            promises,
            instance: Arc::new(instance),
            decide: table.decide.expect("a table without `decide` is refused on loading"),
            kernel: table.run,
        })
    }

    /// The canonical name, with every option spelled out.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What it declares about itself.
    #[inline]
    pub fn promises(&self) -> Promises {
        self.promises
    }

    /// The same scheme run by its decision alone, if it has a kernel of its own.
    #[doc(hidden)]
    pub fn without_kernel(&self) -> Option<Self> {
        self.kernel.map(|_| Self { kernel: None, ..self.clone() })
    }

    /// Whether it takes `value` away from zero.
    #[doc(hidden)]
    pub fn decide(&self, value: Inexact) -> Result<bool, PluginError> {
        let (flags, mut away) = ([choice_flags(&value)], [0]);
        self.decide_row(&[value.fraction], &flags, &[value.random], value.state, &mut away)?;
        Ok(away[0] != 0)
    }

    /// Whether it takes `value` away from zero with each of `random` in place of its random bits.
    /// Every decision starts from the value's state.
    #[doc(hidden)]
    pub fn decide_for_each(
        &self,
        value: &Inexact,
        random: &[u32],
    ) -> Result<Vec<bool>, PluginError> {
        let (fraction, flags) = ([value.fraction; MAX_LANES], [choice_flags(value); MAX_LANES]);
        let (start, mut away) = (value.state.repeat(random.len().min(MAX_LANES)), [0; MAX_LANES]);
        let (mut state, mut answers) = (start.clone(), Vec::with_capacity(random.len()));
        for random in random.chunks(MAX_LANES) {
            let away = &mut away[..random.len()];
            state.copy_from_slice(&start);
            self.decide_row(&fraction, &flags, random, &mut state, away)?;
            answers.extend(away.iter().map(|&away| away != 0));
        }
        Ok(answers)
    }

    /// Makes one decision for each element of `away`.
    #[inline]
    pub(crate) fn decide_row(
        &self,
        fraction: &[u64],
        flags: &[u64],
        random: &[u32],
        state: &mut [u64],
        away: &mut [u64],
    ) -> Result<(), PluginError> {
        let (count, state_words) = (away.len(), self.promises.state_words);
        let choices = abi::Choices {
            size: abi::size::<abi::Choices>(),
            count: count as u32,
            state_words,
            fraction: fraction[..count].as_ptr(),
            flags: flags[..count].as_ptr(),
            random: random[..count].as_ptr(),
            state: state[..count * state_words as usize].as_mut_ptr(),
            away: away.as_mut_ptr(),
        };
        // SAFETY: the slicing above proves each array as long as the header asks.
        call(|error| unsafe { (self.decide)(self.instance.handle, &choices, error) })
    }

    /// Offers a whole batch to the plugin's kernel, and tells how many steps it performed.
    #[inline]
    fn run_kernel(&self, kernel: abi::Run, batch: &mut Batch) -> Result<usize, PluginError> {
        let (lanes, steps) = (batch.lanes, batch.steps.len());
        let format = abi::Format::from(batch.format);
        let raw = abi::Batch {
            size: abi::size::<abi::Batch>(),
            lanes: lanes as u32,
            simd: batch.simd as u32,
            step_count: steps as u32,
            steps: batch.steps.as_ptr(),
            format: &format,
            rows: batch.rows[..(batch.first_row + steps) * lanes].as_mut_ptr(),
            first_row: batch.first_row as u64,
            first_position: batch.first_position,
            random_count: batch.random.len() as u64,
            random: batch.random.as_ptr(),
            state: batch.state[..lanes * self.promises.state_words as usize].as_mut_ptr(),
            events: batch.events[..lanes].as_mut_ptr(),
        };
        let mut done = 0;
        // SAFETY: the slicing above proves each array as long as the header asks, and a whole batch
        // has a row of draws for each rounding and steps that read only the rows before their own.
        call(|error| unsafe { kernel(self.instance.handle, &raw, &mut done, error) })?;
        Ok(done as usize)
    }

    #[inline]
    fn run_steps(&self, batch: &mut Batch) -> Result<(), PluginError> {
        let Some(kernel) = self.kernel else {
            return decision::run(self, batch);
        };
        assert!(
            batch.is_whole(self.promises.random_bits > 0),
            "a batch lacks rows or random bits for its steps"
        );
        let total = batch.steps.len();
        let mut next = self.run_kernel(kernel, batch)?;
        while next < total {
            decision::run(self, &mut batch.part(next..next + 1))?;
            next += 1;
            if next < total {
                next += self.run_kernel(kernel, &mut batch.part(next..total))?;
            }
        }
        Ok(())
    }
}

impl Kernel for Scheme {
    fn run(&self, batch: &mut Batch) -> Result<(), PluginError> {
        self.run_steps(batch).map_err(|fault| fault.blame("scheme", &self.name))
    }
}

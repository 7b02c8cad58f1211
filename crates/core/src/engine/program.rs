//! A strategy's steps for one block of inputs, checked before anything runs them.

use std::ops::Range;

use super::{Fault, REGISTERS, Step, op, record_block, record_result};
use crate::Strategy;

/// The working format, and at most three from a strategy's options.
pub const MAX_FORMATS: usize = 4;
/// Stops a runaway strategy before it takes all memory.
const MAX_STEPS: u32 = 1 << 20;

/// A strategy as the host calls it, whether it is linked in or behind the plugin boundary.
/// Both methods write as many steps as fit, and tell how many there are.
pub trait Recorder {
    /// The steps that take `inputs` inputs, from index `first` on.
    fn block(&self, first: u64, inputs: u32, steps: &mut [Step]) -> Result<u32, Fault>;
    /// The steps that give the sum of the first `n` inputs.
    fn result(&self, n: u64, steps: &mut [Step]) -> Result<u32, Fault>;
}

impl<S: Strategy> Recorder for S {
    fn block(&self, first: u64, inputs: u32, steps: &mut [Step]) -> Result<u32, Fault> {
        Ok(record_block(self, first, inputs, steps))
    }

    fn result(&self, n: u64, steps: &mut [Step]) -> Result<u32, Fault> {
        Ok(record_result(self, n, steps))
    }
}

/// Well-formed steps. One program is recorded over again for each block, to keep its buffers.
#[derive(Debug, Default)]
pub struct Program {
    steps: Vec<Step>,
    /// Where the next steps are written. Most blocks repeat the last, and need no new check.
    draft: Vec<Step>,
    inputs: usize,
    first_position: u64,
    /// Each is one step that does not round, or several that round to one format.
    runs: Vec<Range<usize>>,
    roundings: usize,
}

impl Program {
    /// Becomes the steps that take `inputs >= 1` inputs, from index `first` on.
    pub fn record_block(
        &mut self,
        strategy: &(impl Recorder + ?Sized),
        first: u64,
        inputs: usize,
    ) -> Result<(), Fault> {
        self.first_position = first + 1;
        self.record(inputs, |steps| strategy.block(first, inputs as u32, steps))
    }

    /// Becomes the steps that give the sum of the first `n >= 1` inputs.
    pub fn record_result(
        &mut self,
        strategy: &(impl Recorder + ?Sized),
        n: u64,
    ) -> Result<(), Fault> {
        self.first_position = n;
        self.record(0, |steps| strategy.result(n, steps))?;
        let missing = || Fault::new("its result does not end with an output step");
        self.output_row().map(drop).ok_or_else(missing)
    }

    /// The steps, in order.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// The rows that hold inputs. Step i writes the row `inputs + i`.
    pub fn inputs(&self) -> usize {
        self.inputs
    }

    /// The rows that running it takes.
    pub fn rows(&self) -> usize {
        self.inputs + self.steps.len()
    }

    /// The steps that round, each of which takes a row of random bits.
    pub fn roundings(&self) -> usize {
        self.roundings
    }

    /// The position, counting from 1, of the input that [`Step::input`] calls 0.
    pub fn first_position(&self) -> u64 {
        self.first_position
    }

    /// The row of the sum, if this is a result.
    pub fn output_row(&self) -> Option<usize> {
        self.steps.last().filter(|step| step.op == op::OUTPUT).map(|step| step.a as usize)
    }

    pub(super) fn runs(&self) -> &[Range<usize>] {
        &self.runs
    }

    fn record(
        &mut self,
        inputs: usize,
        write: impl Fn(&mut [Step]) -> Result<u32, Fault>,
    ) -> Result<(), Fault> {
        let mut len = write(&mut self.draft)?;
        if len > MAX_STEPS {
            return Err(Fault::new(format!("it takes {len} steps for {inputs} inputs")));
        }
        if len as usize > self.draft.len() {
            self.draft.resize(len as usize, Step::default());
            len = write(&mut self.draft)?;
        }
        let Some(draft) = self.draft.get(..len as usize) else {
            return Err(Fault::new("it gave different steps when asked twice"));
        };
        if inputs != self.inputs || !same_steps(draft, &self.steps) {
            self.inputs = inputs;
            draft.clone_into(&mut self.steps);
            self.analyse().inspect_err(|_| self.steps.clear())?;
        }
        Ok(())
    }

    fn analyse(&mut self) -> Result<(), Fault> {
        self.runs.clear();
        self.roundings = 0;
        let mut run_format = None;
        for (index, step) in self.steps.iter().enumerate() {
            if !self.is_well_formed(step, index) {
                return Err(Fault::new(format!("step {index} is malformed: {step:?}")));
            }
            let format = step.rounds().then_some(step.format);
            match self.runs.last_mut() {
                Some(run) if format.is_some() && format == run_format => run.end += 1,
                _ => self.runs.push(index..index + 1),
            }
            run_format = format;
            self.roundings += usize::from(step.rounds());
        }
        Ok(())
    }

    fn is_well_formed(&self, step: &Step, index: usize) -> bool {
        let has_value = |row: u32| match (row as usize).checked_sub(self.inputs) {
            None => true,
            Some(source) => source < index && self.steps[source].op != op::STORE,
        };
        let is_register = (step.c as usize) < REGISTERS;
        let rest_is_valid = match step.op {
            op::LOAD => return is_register,
            op::STORE => is_register,
            op::OUTPUT => self.inputs == 0 && index + 1 == self.steps.len(),
            op::IF_ZERO | op::IF_FINITE => has_value(step.c),
            other => other < op::IF_ZERO,
        };
        let input_is_valid = (step.input as usize) < self.inputs.max(1);
        rest_is_valid && input_is_valid && has_value(step.a) && has_value(step.b)
    }
}

/// Without an early exit, so that it vectorises.
fn same_steps(left: &[Step], right: &[Step]) -> bool {
    let head = |s: &Step| u32::from(s.op) | u32::from(s.format) << 8 | u32::from(s.flags) << 16;
    let difference = |(x, y): (&Step, &Step)| {
        (head(x) ^ head(y)) | (x.input ^ y.input) | (x.a ^ y.a) | (x.b ^ y.b) | (x.c ^ y.c)
    };
    left.len() == right.len() && left.iter().zip(right).map(difference).fold(0, |a, b| a | b) == 0
}

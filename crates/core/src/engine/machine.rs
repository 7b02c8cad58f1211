//! Runs a strategy's programs under a scheme, on a row of trials.

use super::batch::Checked;
use super::levels::Levels;
use super::{Batch, Events, Kernel, PluginError, Program, REGISTERS, Registers, SimdLevel, Step};
use super::{Op, split_row, split_terms};
use crate::{Format, Promises};

/// The registers, scheme state and events that a row of trials keeps from one block to the next. To
/// get the sum so far without changing them, run the result's program on a clone.
#[derive(Clone, Debug)]
pub struct Machine {
    formats: Vec<Format>,
    lanes: usize,
    simd: SimdLevel,
    is_random: bool,
    registers: Registers,
    register_formats: [u8; REGISTERS],
    state: Vec<u64>,
    events: Vec<Events>,
    writes_every_row: bool,
    levels: Levels,
}

crate::persist_fields!(
    Machine: registers, register_formats, state, events;
    skip formats, lanes, simd, is_random, writes_every_row, levels
);

impl Machine {
    /// `formats` are the working format and then those of the strategy's options.
    pub fn new(formats: &[Format], lanes: usize, promises: Promises, simd: SimdLevel) -> Self {
        Self {
            formats: formats.to_vec(),
            lanes,
            simd,
            is_random: promises.random_bits > 0,
            registers: Registers::default(),
            register_formats: [0; REGISTERS],
            state: vec![0; lanes * promises.state_words as usize],
            events: vec![Events::default(); lanes],
            writes_every_row: true,
            levels: Levels::default(),
        }
    }

    /// Whether [`Self::run`] must write the rows of a [`Subtree`](super::Subtree) that no later step
    /// reads, as it does by default.
    pub fn writing_every_row(self, writes_every_row: bool) -> Self {
        Self { writes_every_row, ..self }
    }

    /// Each lane's overflows and underflows so far.
    pub fn events(&self) -> &[Events] {
        &self.events
    }

    /// `rows` starts with the inputs and gets a row for each step. `random` has a row for each
    /// rounding, if the scheme takes random bits.
    pub fn run(
        &mut self,
        scheme: &(impl Kernel + ?Sized),
        program: &Program,
        rows: &mut [f64],
        random: &[u32],
    ) -> Result<(), PluginError> {
        self.run_showing(scheme, program, rows, random, None)
    }

    /// [`Self::run`] for the steps of [`Program::record_roundings`] on exact products. A scheme with
    /// the wide view sees their `factors`, each of which has a row for each product.
    pub fn run_products(
        &mut self,
        scheme: &(impl Kernel + ?Sized),
        program: &Program,
        rows: &mut [f64],
        random: &[u32],
        factors: [&[f64]; 2],
    ) -> Result<(), PluginError> {
        self.run_showing(scheme, program, rows, random, Some(factors))
    }

    /// [`Self::run`] for a program of exact terms, each the sum of an input and its remainder.
    /// `remainders` has a row for each input, and is 0 beside an input that is not finite.
    pub fn run_split_terms(
        &mut self,
        scheme: &(impl Kernel + ?Sized),
        program: &Program,
        rows: &mut [f64],
        random: &[u32],
        remainders: &[f64],
    ) -> Result<(), PluginError> {
        self.check_formats(program)?;
        let lanes = self.lanes;
        let mut remainders = remainders[..program.inputs() * lanes].to_vec();
        remainders.resize(program.rows() * lanes, 0.0);
        let mut folded = vec![0.0; 3 * lanes];
        let [mut a, mut b] = [vec![0.0; lanes], vec![0.0; lanes]];
        let mut draws = (if self.is_random { random } else { &[] }).chunks(lanes);
        for (index, step) in (program.inputs()..).zip(program.steps()) {
            if step.moves() {
                self.move_values(step, rows, index);
            } else if !step.rounds() {
                split_terms::choose(step, rows, &mut remainders, lanes, index);
            } else {
                let (high, low) = folded[..2 * lanes].split_at_mut(lanes);
                split_terms::fold_operands(step, rows, &remainders, [high, low, &mut a, &mut b]);
                let addition = [Step { op: Op::Add, a: 0, b: 1, ..*step }];
                scheme.run(&mut Batch {
                    random: draws.next().unwrap_or_default(),
                    shown: Some([&a, &b]),
                    ..self.batch(program, step.format, &addition, &mut folded, 2)?
                })?;
                rows[index * lanes..][..lanes].copy_from_slice(&folded[2 * lanes..]);
            }
        }
        Ok(())
    }

    fn run_showing(
        &mut self,
        scheme: &(impl Kernel + ?Sized),
        program: &Program,
        rows: &mut [f64],
        random: &[u32],
        shown: Option<[&[f64]; 2]>,
    ) -> Result<(), PluginError> {
        self.check_formats(program)?;
        let done = self.run_subtree(scheme, program, rows, random)?;
        for run in program.runs().iter().filter(|run| run.steps.end > done) {
            // Each step of the subtree is a rounding.
            let roundings = run.roundings.start.max(done)..run.roundings.end;
            let steps = &program.steps()[run.steps.start.max(done)..run.steps.end];
            let first_row = program.inputs() + run.steps.end - steps.len();
            if steps[0].moves() {
                self.move_values(&steps[0], rows, first_row);
                continue;
            }
            let draws = roundings.start * self.lanes..roundings.end * self.lanes;
            let rows = &mut rows[..(first_row + steps.len()) * self.lanes];
            scheme.run(&mut Batch {
                random: if self.is_random { &random[draws.clone()] } else { &[] },
                shown: shown.map(|both| both.map(|rows| &rows[draws.clone()])),
                checked: Some(Checked { steps, first_row, roundings: roundings.len() }),
                ..self.batch(program, run.format, steps, rows, first_row)?
            })?;
        }
        Ok(())
    }

    /// Performs the program's subtree in vectors, if it can. Returns the number of steps performed.
    fn run_subtree(
        &mut self,
        scheme: &(impl Kernel + ?Sized),
        program: &Program,
        rows: &mut [f64],
        random: &[u32],
    ) -> Result<usize, PluginError> {
        let Some(subtree) = program.subtree().filter(|_| self.lanes == 1 && self.state.is_empty())
        else {
            return Ok(0);
        };
        let mut levels = std::mem::take(&mut self.levels);
        let random = if self.is_random { random } else { &[] };
        let readers = (!self.writes_every_row).then(|| &program.steps()[subtree.steps()..]);
        let batch = self.batch(program, 0, &[], rows, program.inputs())?;
        let is_done = levels.run(scheme, subtree, readers, &mut Batch { random, ..batch })?;
        self.levels = levels;
        Ok(if is_done { subtree.steps() } else { 0 })
    }

    /// A batch without random bits, whose `steps` write the rows from `first_row` on.
    #[inline]
    fn batch<'a>(
        &'a mut self,
        program: &Program,
        format: u8,
        steps: &'a [Step],
        rows: &'a mut [f64],
        first_row: usize,
    ) -> Result<Batch<'a>, PluginError> {
        let format = format_of(&self.formats, format)?;
        Ok(Batch {
            format,
            any_operands: program.has_any_operands() && !format.contains(&Format::FP64),
            simd: self.simd,
            lanes: self.lanes,
            steps,
            first_row,
            rows,
            first_position: program.first_position(),
            random: &[],
            shown: None,
            state: &mut self.state,
            events: &mut self.events,
            checked: None,
        })
    }

    fn move_values(&mut self, step: &Step, rows: &mut [f64], index: usize) {
        let (out, row) = split_row(rows, self.lanes, index);
        match step.op {
            Op::Load => out.copy_from_slice(self.registers.row(step.c, self.lanes)),
            Op::Store => self.registers.row(step.c, self.lanes).copy_from_slice(row(step.a)),
            Op::Output => {}
            Op::Add
            | Op::Sub
            | Op::Round
            | Op::Larger
            | Op::Smaller
            | Op::FiniteOrZero
            | Op::IfZero
            | Op::IfFinite => unreachable!("{:?} moves nothing", step.op),
        }
    }

    /// Follows each value's format through the program, since the kernels count on the operands
    /// of an addition being values of its format.
    fn check_formats(&mut self, program: &Program) -> Result<(), PluginError> {
        if self.formats.len() == 1 {
            return Ok(());
        }
        let holds = |wide: u8, narrow: u8| -> Result<(), PluginError> {
            let [to, from] = [format_of(&self.formats, wide)?, format_of(&self.formats, narrow)?];
            if wide == narrow || to.contains(from) {
                return Ok(());
            }
            Err(PluginError::new(format!("it uses a {from} value as {to} without rounding it")))
        };
        let mut row_formats = Vec::with_capacity(program.rows());
        row_formats.resize(program.inputs(), 0u8);
        for step in program.steps() {
            // A load's `a` and `b` need not be valid rows.
            let [a, b] =
                [step.a, step.b].map(|row| row_formats.get(row as usize).copied().unwrap_or(0));
            row_formats.push(match step.op {
                Op::Load => self.register_formats[step.c as usize],
                Op::Round => step.format,
                Op::Add | Op::Sub => {
                    holds(step.format, a).and(holds(step.format, b)).map(|()| step.format)?
                }
                Op::Output => holds(0, a).map(|()| 0)?,
                Op::Store => std::mem::replace(&mut self.register_formats[step.c as usize], a),
                Op::Larger | Op::Smaller | Op::FiniteOrZero | Op::IfZero | Op::IfFinite => {
                    holds(a, b).map(|()| a).or_else(|_| holds(b, a).map(|()| b))?
                }
            });
        }
        Ok(())
    }
}

#[inline]
fn format_of(formats: &[Format], id: u8) -> Result<&Format, PluginError> {
    formats
        .get(usize::from(id))
        .ok_or_else(|| PluginError::new(format!("it has no format number {id}")))
}

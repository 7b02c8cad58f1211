//! Rounds the numbers of one vector to operands, in a row of trials.

use sumbench_core::engine::{Machine, Program, Rows, power_of_two, round_inputs};
use sumbench_core::{Format, persist_fields};
use sumbench_host::Scheme;

use super::{BlockFormat, Operands, Vector};
use crate::data::Drawn;
use crate::random::{Draws, Lanes};

pub(crate) struct Maker {
    lanes: Lanes,
    /// What is rounded to: a plain format, or the elements of `blocks`.
    format: Format,
    blocks: Option<BlockFormat>,
    /// `None` for `nearest-even`.
    by_scheme: Option<Box<ByScheme>>,
    /// The numbers over their scales.
    scaled: Rows,
}

persist_fields!(Maker: by_scheme; skip lanes, format, blocks, scaled);

struct ByScheme {
    scheme: Scheme,
    /// An error once the scheme has failed. Every operand is NaN from then on.
    machine: Result<Machine, String>,
    draws: Option<Draws>,
    program: Program,
    rows: Rows,
}

persist_fields!(ByScheme: machine, draws; skip scheme, program, rows);

impl Maker {
    pub fn new(operands: &Operands, vector: Vector, working: &Format, lanes: &Lanes) -> Self {
        let named = operands.format_of(vector, working);
        let blocks = named.blocks();
        let format = blocks.map_or(named.values(), |blocks| blocks.element());
        let purpose = if vector == Vector::X { "operands" } else { "operands of y" };
        let by_scheme = operands.scheme.as_ref().map(|scheme| {
            Box::new(ByScheme {
                scheme: scheme.clone(),
                machine: Ok(Machine::new(&[format], lanes.count, scheme.promises(), lanes.simd)),
                draws: operands.are_random().then(|| Draws::for_purpose(lanes, purpose)),
                program: Program::default(),
                rows: Rows::default(),
            })
        });
        Self { lanes: *lanes, format, blocks, by_scheme, scaled: Rows::default() }
    }

    /// Writes the operands of the inputs from index `first` on. Calls `out_of_range` with the
    /// place of each number that is not finite or does not fit, and whether its operand is finite.
    pub fn make(
        &mut self,
        first: u64,
        Drawn { numbers, scales }: Drawn,
        operands: &mut [f64],
        mut out_of_range: impl FnMut(usize, bool),
    ) {
        let Self { lanes, format, .. } = *self;
        if self.blocks.is_none() && self.by_scheme.is_none() {
            let is_finite = |x: f64| x.is_finite() && format.nearest(x).is_finite();
            return round_inputs(&format, lanes.simd, numbers, operands, |at| {
                out_of_range(at, is_finite(numbers[at]));
            });
        }
        let scaled = self.scaled.reserve(numbers.len());
        scaled.copy_from_slice(numbers);
        self.blocks.iter().for_each(|blocks| blocks.divide(scaled, scales));
        match &mut self.by_scheme {
            Some(by_scheme) => by_scheme.round(first, lanes.count, scaled, operands),
            None => round_inputs(&format, lanes.simd, scaled, operands, |_| {}),
        }
        self.blocks.iter().for_each(|blocks| blocks.multiply(operands, scales));

        // Clipping to the largest value counts as out of range only past the top binade for a block
        // format, which clips by design, and otherwise only past one gap beyond that value.
        let limit = match self.blocks {
            Some(_) => power_of_two(format.emax() + 1),
            None => format.largest() + format.gap_at(format.largest()),
        };
        let fits = |at: usize| (scaled[at].abs() < limit) & operands[at].is_finite();
        if !(0..numbers.len()).fold(true, |all, at| all & fits(at)) {
            // A non-finite number turns its whole block into NaN. The block's finite numbers are
            // not reported.
            let is_spoilt = |at: usize| scaled[at].is_nan() && (numbers[at] as f32).is_finite();
            for at in (0..numbers.len()).filter(|&at| !fits(at) && !is_spoilt(at)) {
                out_of_range(at, numbers[at].is_finite() && operands[at].is_finite());
            }
        }
    }

    /// [`Self::make`] on all the numbers of one trial. Returns how many finite ones did not fit.
    pub fn make_row(&mut self, numbers: &[f64], operands: &mut [f64]) -> u64 {
        /// A multiple of the length of every block format.
        const STRETCH: usize = 256;
        let mut scales = Vec::new();
        let mut too_large = 0_u64;
        let stretches = numbers.chunks(STRETCH).zip(operands.chunks_mut(STRETCH));
        for (first, (numbers, operands)) in (0_u64..).step_by(STRETCH).zip(stretches) {
            scales.clear();
            self.blocks.iter().for_each(|blocks| blocks.push_scales(numbers, &mut scales));
            let drawn = Drawn { numbers, scales: &scales };
            let count = |at: usize, _: bool| too_large += u64::from(numbers[at].is_finite());
            self.make(first, drawn, operands, count);
        }
        too_large
    }

    /// How the scheme failed, if it has.
    pub fn failure(&self) -> Option<&str> {
        self.by_scheme.as_ref()?.machine.as_ref().err().map(String::as_str)
    }
}

impl ByScheme {
    fn round(&mut self, first: u64, lanes: usize, numbers: &[f64], rounded: &mut [f64]) {
        let count = numbers.len() / lanes;
        let rows = self.rows.reserve(2 * numbers.len());
        rows[..numbers.len()].copy_from_slice(numbers);
        self.program.record_roundings(first, count, false);
        let random = self.draws.as_mut().map_or(&[][..], |draws| draws.take(count));
        if let Ok(machine) = &mut self.machine
            && let Err(error) = machine.run(&self.scheme, &self.program, rows, random)
        {
            self.machine = Err(error.to_string());
        }
        match self.machine {
            Ok(_) => rounded.copy_from_slice(&rows[numbers.len()..]),
            Err(_) => rounded.fill(f64::NAN),
        }
    }
}

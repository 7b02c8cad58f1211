//! The speed of additions alone: without drawing data, the exact sum or the bounds.

mod routine;
mod turn;

use std::hint::black_box;

use sumbench_core::Format;
use sumbench_core::engine::{
    MAX_LANES, Machine, PluginError, Program, Rows, SimdLevel, round_inputs,
};
use sumbench_host::{Routine, Scheme, Strategy};

use crate::data::{Data, Source};
use crate::pass::block_rows;
use crate::random::{Draws, Lanes};
pub use routine::RoutineCalls;
pub use turn::{Repetition, time_in_turns, time_turn};

/// The inputs of one call of `run`, over all lanes.
const INPUTS: usize = 4096 * MAX_LANES;

/// Sums of uniform data through the loaded plugins, random bits included.
pub struct Additions {
    scheme: Scheme,
    strategy: Strategy,
    formats: Vec<Format>,
    lanes: Lanes,
    program: Program,
    draws: Draws,
    rows: Rows,
}

impl Additions {
    /// `lanes` trials side by side: 1, or a multiple of 4 up to 64.
    pub fn new(
        format: &Format,
        scheme: &Scheme,
        strategy: &Strategy,
        lanes: usize,
    ) -> Result<Self, PluginError> {
        let lanes = Lanes::new(1, lanes);
        Ok(Self {
            scheme: scheme.clone(),
            strategy: strategy.clone(),
            formats: strategy.formats(format).map_err(PluginError::new)?,
            lanes,
            program: Program::default(),
            draws: Draws::of(&lanes),
            rows: cancelling_block(format, &lanes),
        })
    }

    /// The inputs that one call of `run` takes, over all lanes.
    pub fn inputs(&self) -> u64 {
        (INPUTS / self.lanes.count * self.lanes.count) as u64
    }

    /// Sums one block over and over, from a fresh start.
    pub fn run(&mut self) -> Result<(), PluginError> {
        self.sum(INPUTS / self.lanes.count)
    }

    /// Like [`Self::run`], with `n` inputs in each lane.
    pub fn sum(&mut self, n: usize) -> Result<(), PluginError> {
        let lanes = self.lanes.count;
        let promises = self.scheme.promises();
        let mut machine = Machine::new(&self.formats, lanes, promises, self.lanes.simd);
        let strategy = self.strategy.for_size(n as u64);
        self.program.record_sum(&strategy, n as u64, block_rows(lanes, 0), |program| {
            // The result's steps are not run: they would overwrite the block of inputs, and their
            // time is negligible.
            if program.inputs() == 0 {
                return Ok(());
            }
            let is_random = promises.random_bits > 0;
            let random = if is_random { self.draws.take(program.roundings()) } else { &[] };
            machine.run(&self.scheme, program, self.rows.reserve(program.rows() * lanes), random)
        })
    }
}

/// Uniform data whose second half cancels its first, so that repeating it does not overflow.
fn cancelling_block(format: &Format, lanes: &Lanes) -> Rows {
    let uniform = Data::generator("uniform").expect("this generator exists");
    let mut raw = vec![0.0; block_rows(lanes.count, 0) / 2 * lanes.count];
    Source::new(&uniform, 0, lanes).fill(0, &mut raw);
    raw.extend(raw.clone().iter().map(|x| -x));
    let mut rows = Rows::default();
    round_inputs(format, lanes.simd, &raw, rows.reserve(raw.len()), |_| {});
    rows
}

/// The calibration loop: additions in plain binary64, with no plugin. It is the least that a sum
/// can cost, and shows the machine's current speed.
pub struct PlainAdditions {
    block: Rows,
    sums: Rows,
}

impl Default for PlainAdditions {
    fn default() -> Self {
        let lanes = Lanes::new(1, MAX_LANES);
        let fp64 = "fp64".parse().expect("this format exists");
        Self { block: cancelling_block(&fp64, &lanes), sums: Rows::default() }
    }
}

impl PlainAdditions {
    /// The inputs that one call of `run` takes, over all lanes.
    pub const INPUTS: u64 = INPUTS as u64;

    /// Sums one block over and over.
    pub fn run(&mut self) {
        let sums = self.sums.reserve(MAX_LANES);
        SimdLevel::best().run(
            #[inline(always)]
            || {
                let rows = self.block.as_chunks::<MAX_LANES>().0.iter().cycle();
                for row in rows.take(INPUTS / MAX_LANES) {
                    black_box(&mut *sums).iter_mut().zip(row).for_each(|(sum, x)| *sum += x);
                }
            },
        );
    }
}

/// Nanoseconds per input, each the least of many short samples.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Speed {
    /// The time through the plugins, on one thread. A strategy has 64 trials side by side.
    pub nanoseconds: f64,
    /// The time of plain binary64 addition, measured in turns with the plugins.
    pub calibration_nanoseconds: f64,
}

/// Times one combination for about `seconds`. The error says how a plugin failed.
pub fn time(
    format: &Format,
    scheme: &Scheme,
    strategy: &Strategy,
    seconds: f64,
) -> Result<Speed, String> {
    let describe = |error: PluginError| error.blame("strategy", strategy.name()).to_string();
    let mut additions = Additions::new(format, scheme, strategy, MAX_LANES).map_err(describe)?;
    let mut work = || additions.run().map(|()| additions.inputs()).map_err(describe);
    time_beside_calibration(&mut work, seconds)
}

/// Times a routine for about `seconds` on `n` elements. With `operands` the routine computes dot
/// products, in which a product counts as one input. The error says how the routine failed.
pub fn time_routine(
    format: &Format,
    routine: &Routine,
    operands: Option<&Format>,
    n: usize,
    seconds: f64,
) -> Result<Speed, String> {
    RoutineCalls::new(format, routine, operands.map(|&it| [it; 2]), n).time(seconds)
}

impl RoutineCalls {
    /// Times the calls for about `seconds`. The error says how the routine failed.
    pub fn time(&self, seconds: f64) -> Result<Speed, String> {
        let mut work = || self.run().map(|()| self.inputs()).map_err(|error| error.to_string());
        time_beside_calibration(&mut work, seconds)
    }
}

fn time_beside_calibration(work: &mut Repetition<String>, seconds: f64) -> Result<Speed, String> {
    let mut plain = PlainAdditions::default();
    let mut calibration = || {
        plain.run();
        Ok(PlainAdditions::INPUTS)
    };
    let [own, calibration] = time_in_turns([work, &mut calibration], seconds)?;
    Ok(Speed { nanoseconds: own * 1e9, calibration_nanoseconds: calibration * 1e9 })
}

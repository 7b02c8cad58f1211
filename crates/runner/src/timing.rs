//! The speed of additions alone: no drawing, no reference and no bounds.

use std::hint::black_box;
use std::time::Instant;

use sumbench_core::Format;
use sumbench_core::engine::{
    MAX_LANES, Machine, PluginError, Program, Rows, SimdLevel, round_inputs,
};
use sumbench_host::{Scheme, Strategy};

use crate::data::{Data, Source};
use crate::pass::block_rows;
use crate::random::{Draws, Lanes};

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
        let lanes =
            Lanes { seed: 1, stream: 0, first_trial: 0, count: lanes, simd: SimdLevel::best() };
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
        let (lanes, promises) = (self.lanes.count, self.scheme.promises());
        let mut machine = Machine::new(&self.formats, lanes, promises, self.lanes.simd);
        let n = INPUTS / lanes;
        for first in (0..n).step_by(block_rows(lanes)) {
            let inputs = block_rows(lanes).min(n - first);
            self.program.record_block(&self.strategy, first as u64, inputs)?;
            let random = if promises.random_bits > 0 {
                self.draws.take(self.program.roundings())
            } else {
                &[]
            };
            let rows = self.rows.reserve(self.program.rows() * lanes);
            machine.run(&self.scheme, &self.program, rows, random)?;
        }
        Ok(())
    }
}

/// Uniform data whose second half cancels its first, so that repeating it does not overflow.
fn cancelling_block(format: &Format, lanes: &Lanes) -> Rows {
    let uniform = Data::generator("uniform").expect("this generator exists");
    let mut raw = vec![0.0; block_rows(lanes.count) / 2 * lanes.count];
    Source::new(&uniform, 0, lanes).fill(0, &mut raw);
    raw.extend(raw.clone().iter().map(|x| -x));
    let mut rows = Rows::default();
    round_inputs(format, lanes.simd, &raw, rows.reserve(raw.len()), |_| {});
    rows
}

/// The same additions in plain binary64 and with no plugin: the floor, and a yardstick for the
/// machine's present speed.
pub struct PlainAdditions {
    block: Rows,
    sums: Rows,
}

impl Default for PlainAdditions {
    fn default() -> Self {
        let lanes =
            Lanes { seed: 1, stream: 0, first_trial: 0, count: MAX_LANES, simd: SimdLevel::best() };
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

/// Nanoseconds per input, each the least of many short turns.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Speed {
    /// Through the plugins, with 64 trials side by side on one thread.
    pub nanoseconds: f64,
    /// Plain binary64 addition, timed between those turns.
    pub calibration_nanoseconds: f64,
}

/// Times one combination for about `seconds`, or tells how a plugin failed.
pub fn time(
    format: &Format,
    scheme: &Scheme,
    strategy: &Strategy,
    seconds: f64,
) -> Result<Speed, String> {
    let describe = |fault: PluginError| fault.blame("strategy", strategy.name()).to_string();
    let mut additions = Additions::new(format, scheme, strategy, MAX_LANES).map_err(describe)?;
    let mut plain = PlainAdditions::default();
    let per_input =
        |start: Instant| start.elapsed().as_nanos() as f64 / PlainAdditions::INPUTS as f64;
    let mut best = Speed { nanoseconds: f64::INFINITY, calibration_nanoseconds: f64::INFINITY };
    let began = Instant::now();
    loop {
        let start = Instant::now();
        additions.run().map_err(describe)?;
        best.nanoseconds = best.nanoseconds.min(per_input(start));
        let start = Instant::now();
        plain.run();
        best.calibration_nanoseconds = best.calibration_nanoseconds.min(per_input(start));
        if began.elapsed().as_secs_f64() >= seconds {
            return Ok(best);
        }
    }
}

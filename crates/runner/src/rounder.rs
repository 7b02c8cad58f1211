//! Rounding a sequence of numbers, with no sum.

use sumbench_core::Format;
use sumbench_core::engine::{MAX_LANES, Machine, Program, Rows, SimdLevel};
use sumbench_host::{FloatMode, Scheme};

use crate::pass::{block_rows, one_nan};
use crate::random::Draws;
use crate::stages::{BlockFormat, OperandFormat, finite_peak_of};

/// Rounds one number after another as a single trial would: each gets fresh random bits, and the
/// scheme's state carries on.
pub struct Rounder {
    scheme: Scheme,
    draws: Draws,
    in_turn: Machine,
    /// Rounds consecutive numbers as the lanes of one row. `None` for a scheme with state.
    side_by_side: Option<Machine>,
    program: Program,
    rows: Rows,
    blocks: Option<Blocks>,
}

/// Where the sequence stands among the rows of an array in a block format.
struct Blocks {
    format: BlockFormat,
    row_len: usize,
    /// The place of the next number in its row.
    column: usize,
    scales: Vec<f64>,
}

impl Rounder {
    /// Starts the sequence that `seed` determines.
    pub fn new(format: Format, scheme: Scheme, seed: u64) -> Self {
        let promises = scheme.promises();
        let machine = |lanes| Machine::new(&[format], lanes, promises, SimdLevel::best());
        Self {
            scheme,
            draws: Draws::new(seed, 1),
            in_turn: machine(1),
            side_by_side: (promises.state_words == 0).then(|| machine(MAX_LANES)),
            program: Program::default(),
            rows: Rows::default(),
            blocks: None,
        }
    }

    /// [`Self::new`] for the `numbers` of an array, whose last axis has `row_len` of them. The blocks
    /// of a block format run along that axis.
    #[doc(hidden)]
    pub fn for_array(
        format: OperandFormat,
        scheme: Scheme,
        seed: u64,
        numbers: impl Iterator<Item = f64>,
        row_len: usize,
    ) -> Self {
        let Some(blocks) = format.blocks() else { return Self::new(format.values(), scheme, seed) };
        let format = blocks.fitted(|| Some(finite_peak_of(numbers)));
        let blocks = Blocks { format, row_len: row_len.max(1), column: 0, scales: Vec::new() };
        Self { blocks: Some(blocks), ..Self::new(format.element(), scheme, seed) }
    }

    /// How many numbers to give [`Self::round_all`] next, unless fewer are left: enough to fill
    /// vectors, few enough to stay in the cache, and whole blocks of a block format.
    #[doc(hidden)]
    pub fn next_len(&self) -> usize {
        const MOST: usize = 1 << 12;
        match &self.blocks {
            Some(blocks) if blocks.row_len <= MOST => MOST - MOST % blocks.row_len,
            Some(blocks) => MOST.min(blocks.row_len - blocks.column),
            None => MOST,
        }
    }

    /// The stream of random bits, for a caller that carries one stream from rounder to rounder.
    #[doc(hidden)]
    pub fn draws_mut(&mut self) -> Option<&mut Draws> {
        (self.scheme.promises().random_bits > 0).then_some(&mut self.draws)
    }

    /// The next result, or how the plugin failed.
    pub fn round(&mut self, x: f64) -> Result<f64, String> {
        let mut values = [x];
        self.round_all(&mut values).map(|()| values[0])
    }

    /// The next result, for the exact `high + low`. The format must have at least 52 bits of
    /// precision: kernels take a sum of narrower values to be exact.
    #[doc(hidden)]
    pub fn round_sum(&mut self, high: f64, low: f64) -> Result<f64, String> {
        let _mode = FloatMode::DEFAULT.enter();
        let rows = self.rows.reserve(3);
        rows[..2].copy_from_slice(&[high, low]);
        let is_random = self.scheme.promises().random_bits > 0;
        let random = if is_random { self.draws.take(1) } else { &[] };
        self.program.record_roundings(0, 1, true);
        self.in_turn.run(&self.scheme, &self.program, rows, random).map_err(|e| e.to_string())?;
        Ok(rows[2])
    }

    /// Replaces each value by the next result.
    pub fn round_all(&mut self, mut values: &mut [f64]) -> Result<(), String> {
        let _mode = FloatMode::DEFAULT.enter();
        while self.blocks.is_some() && !values.is_empty() {
            let len = self.next_len().min(values.len());
            self.round_blocks(values.split_off_mut(..len).expect("there are that many"))?;
        }
        self.round_elements(values)
    }

    fn round_blocks(&mut self, values: &mut [f64]) -> Result<(), String> {
        let Some(mut blocks) = self.blocks.take() else { return Ok(()) };
        let Blocks { format, row_len, column, scales } = &mut blocks;
        *column = (*column + values.len()) % *row_len;
        scales.clear();
        let simd = SimdLevel::best();
        simd.run(
            #[inline(always)]
            || {
                values.chunks(*row_len).for_each(|row| format.push_scales(row, scales));
                format.divide(values, scales);
            },
        );
        let rounded = self.round_elements(values);
        simd.run(
            #[inline(always)]
            || format.multiply(values, scales),
        );
        self.blocks = Some(blocks);
        rounded
    }

    fn round_elements(&mut self, mut values: &mut [f64]) -> Result<(), String> {
        while !values.is_empty() {
            let (machine, lanes) = match &mut self.side_by_side {
                Some(machine) if values.len() >= MAX_LANES => (machine, MAX_LANES),
                _ => (&mut self.in_turn, 1),
            };
            let count = (values.len() / lanes).min(block_rows(lanes, 0) / 4);
            let block = values.split_off_mut(..count * lanes).expect("there are that many");
            let (rows, len) = (self.rows.reserve(2 * block.len()), block.len());
            rows[..len].copy_from_slice(block);
            let is_random = self.scheme.promises().random_bits > 0;
            let random = if is_random { self.draws.take(len) } else { &[] };
            self.program.record_roundings(0, count, false);
            machine.run(&self.scheme, &self.program, rows, random).map_err(|e| e.to_string())?;
            block.iter_mut().zip(&rows[len..]).for_each(|(value, &x)| *value = one_nan(x));
        }
        Ok(())
    }
}

//! One pass over the data for a row of trials. One pass serves every size, and shares work between
//! its sums:
//!
//! | Done once for each | What |
//! |---|---|
//! | pass | drawing the data |
//! | strategy | recording its steps, its tree's height, the random bits |
//! | format | making the operands, the exact sum |
//! | format and strategy | the tree's node values |

mod format_sums;
mod group;
mod judge;
mod measure;
mod products;
mod routines;
mod sheet;
mod sorted;
mod steps;
mod sum;

use sumbench_core::engine::Rows;
use sumbench_core::{Format, persist_fields};
use sumbench_record::Records;

use crate::data::Supply;
use crate::job::Job;
use crate::random::{Draws, Lanes};
use crate::stages::Vector;
use crate::suite::CombinationId;
use crate::watch::ExactDot;
use format_sums::{AllSteps, Block, FormatSums};
use measure::Measurement;
pub(crate) use products::OUT_OF_REACH;
pub(crate) use sheet::one_nan;
use sorted::Sorter;
use steps::{Steps, message};

/// The number of values in one block of inputs: enough to amortise the calls, and few enough for
/// the L2 cache.
const BLOCK_VALUES: usize = 8192;

/// The inputs that one block holds for each of `lanes`, in sums of `n` inputs. It is a power of two,
/// so that most strategies write the same steps for each block. The first two blocks cost more than
/// those that repeat them, so a short sum has shorter blocks.
pub(crate) fn block_rows(lanes: usize, n: u64) -> usize {
    let least = (BLOCK_VALUES / 2 / lanes).min(256);
    let most = (BLOCK_VALUES / lanes).min(4096);
    1 << (n / 64).clamp(least as u64, most as u64).ilog2()
}

pub(crate) struct Pass<'a> {
    job: &'a Job<'a>,
    lanes: Lanes,
    taken: u64,
    block_rows: u64,
    /// The inputs of a sum, or the x of a dot product.
    x: Supply<'a>,
    /// The y of a dot product.
    y: Option<Supply<'a>>,
    /// The random bits for rounding the products.
    product_draws: Option<Box<Draws>>,
    /// See [`format_sums::AllSteps`].
    steps: Vec<Option<Result<Steps, String>>>,
    formats: Vec<FormatSums<'a>>,
    /// The exact sum of the numbers as they are drawn, where `operand_error` is recorded.
    given: Option<Box<ExactDot>>,
    /// The initial value of each lane.
    initial: Vec<f64>,
    /// Holds the terms until all are there, in a job whose strategies sort. Such a job is never
    /// saved to a checkpoint.
    sorter: Option<Sorter>,
    /// The rounded inputs and then the rows of the steps, for one sum after another.
    rows: Rows,
}

persist_fields!(
    Pass<'_>: taken, x, y, product_draws, steps, formats, given;
    skip job, lanes, block_rows, initial, sorter, rows
);

impl<'a> Pass<'a> {
    /// A pass that ends at `n` inputs.
    pub fn new(job: &'a Job<'a>, n: u64) -> Self {
        let (suite, lanes, dot) = (job.suite, job.lanes(), job.data.as_dot());
        let is_random = |&combination: &CombinationId| suite.random_bits(combination) > 0;
        let steps = suite.strategies.iter().enumerate().map(|(index, strategy)| {
            let mut own =
                job.combinations.iter().filter(|c| c.strategy() == Some(index)).peekable();
            own.peek()?;
            Some(Ok(Steps::new(
                strategy,
                n,
                &lanes,
                own.any(is_random),
                job.data.has_exact_terms(),
            )))
        });
        let formats: Vec<FormatSums> = (job.combinations.chunk_by(|a, b| a.format == b.format))
            .map(|combinations| FormatSums::new(job, combinations, &lanes, n))
            .collect();

        let operands = &job.data.stages().operands;
        let measures_operands = suite.operand_error || operands.are_scaled();
        let precision = formats.iter().map(|it| operands.values(&it.format).precision()).max();
        let precision = precision.filter(|_| operands.are_nearest_values() && !measures_operands);
        let drawn = n.saturating_sub(dot.map_or(0, |dot| dot.leading()));
        let supply = |vector| {
            let (data, blocks) = (job.data.vector(vector)?, operands.blocks_of(vector));
            Some(Supply::new(data, drawn, &lanes, vector, precision.unwrap_or(53), blocks))
        };
        let initial = dot.and_then(|dot| dot.initial.as_deref()).into_iter().flat_map(|values| {
            (0..lanes.count)
                .map(|lane| values.get(lanes.streams_before(lane) as usize).map_or(0.0, |&x| x))
        });
        let rounds_products =
            formats.iter().flat_map(|it| &it.products).any(|it| it.program.is_some());
        Self {
            job,
            lanes,
            taken: 0,
            block_rows: block_rows(lanes.count, n) as u64,
            x: supply(Vector::X).expect("all data has an x"),
            y: supply(Vector::Y),
            product_draws: (rounds_products && job.combinations.iter().any(is_random))
                .then(|| Box::new(Draws::for_purpose(&lanes, "product"))),
            steps: steps.collect(),
            formats,
            given: measures_operands.then(|| Box::new(ExactDot::new(&lanes, &Format::FP64))),
            initial: initial.collect(),
            sorter: Sorter::new(job, n),
            rows: Rows::default(),
        }
    }

    /// The inputs that each trial has taken.
    pub fn taken(&self) -> u64 {
        self.taken
    }

    /// Takes inputs until there are `n`, or until `blocks` blocks have been taken.
    pub fn advance(&mut self, n: u64, blocks: usize) {
        let block = self.block_rows;
        for _ in 0..blocks {
            if self.taken == n {
                return;
            }
            // Blocks end at multiples of the block size, so that a periodic strategy writes the
            // same steps for each block.
            self.take_block((block - self.taken % block).min(n - self.taken) as usize);
        }
    }

    fn take_block(&mut self, most: usize) {
        let first = self.taken;
        let leading = u64::from(!self.initial.is_empty());
        let inputs = if first < leading { 1 } else { most };
        let len = inputs * self.lanes.count;
        let block = match &mut self.y {
            _ if first < leading => Block::Initial(&self.initial),
            Some(y) => Block::Factors(
                [&mut self.x, y].map(|vector| vector.draw(first - leading, len)),
                self.product_draws.as_mut().map_or(&[], |draws| draws.take(inputs)),
            ),
            None => Block::Inputs(self.x.draw(first, len)),
        };
        if let Some(given) = &mut self.given {
            match block {
                Block::Initial(numbers) => given.take(numbers, None),
                Block::Inputs(x) => given.take(x.numbers, None),
                Block::Factors([x, y], _) => given.take(x.numbers, Some(y.numbers)),
            }
        }
        match (&mut self.sorter, block) {
            (Some(sorter), Block::Inputs(x)) => sorter.hold(first, &[x], &mut self.formats[0]),
            (Some(sorter), Block::Factors(xy, _)) => sorter.hold(first, &xy, &mut self.formats[0]),
            _ => {
                sum_block(first, inputs, block, &mut self.steps, &mut self.formats, &mut self.rows)
            }
        }
        self.taken += inputs as u64;
        if let Some(sorter) = self.sorter.take_if(|sorter| sorter.end == self.taken) {
            sorter.sum(leading, self);
        }
    }

    /// Adds a cell or a failure for each sum at the present size. The sums can go on afterwards.
    pub fn measure(&mut self, records: &mut Records) {
        let result_of = |steps: &Result<Steps, String>| {
            let steps = steps.as_ref().map_err(String::clone)?;
            steps.result(self.taken).map_err(|error| message(&steps.strategy, error))
        };
        let result_steps: Vec<_> = self.steps.iter().map(|it| it.as_ref().map(result_of)).collect();
        for sums in &self.formats {
            let mut measurement =
                Measurement::new(self.job, sums, self.given.as_deref(), self.taken, records);
            for group in &sums.groups {
                let result = result_steps[group.strategy].as_ref().expect("the job uses it");
                measurement.of_group(group, result, &mut self.rows);
            }
            measurement.of_routines();
        }
    }
}

/// Adds a block of `inputs` inputs, from index `first` on, to every sum.
fn sum_block(
    first: u64,
    inputs: usize,
    block: Block,
    all_steps: &mut AllSteps,
    formats: &mut [FormatSums],
    rows: &mut Rows,
) {
    for outcome in all_steps.iter_mut().flatten() {
        if let Ok(steps) = outcome
            && let Err(error) = steps.advance(first, inputs)
        {
            *outcome = Err(message(&steps.strategy, error));
        }
    }
    formats.iter_mut().for_each(|it| it.take(first, block, all_steps, rows));
}

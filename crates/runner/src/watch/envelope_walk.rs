//! Runs one gap bound's recurrence over a tree's steps, in a column of lanes at a time.

use std::array::from_fn;

use sumbench_bounds::Leaves;
use sumbench_bounds::gap::{Envelope, GapHook, Rounding};
use sumbench_core::engine::{Chain, Op, Part, Program, Registers, Rows, SimdLevel, Step};
use sumbench_core::persist_fields;

use crate::columns::{column, column_mut, for_columns};
use crate::random::Lanes;

/// The lanes of the widest column. Each node depends on its child, and this many lanes hide that
/// latency.
const WIDEST: usize = 32;

/// Before the program's rows come an exact zero, and the two inputs of the present step.
const SPARE_ROWS: usize = 3;
const ZERO_ROW: usize = 0;

/// The states of one node in `WIDTH` lanes, word by word.
type States<const WORDS: usize, const WIDTH: usize> = [[f64; WIDTH]; WORDS];

#[derive(Clone)]
pub(super) struct EnvelopeWalk {
    lanes: usize,
    simd: SimdLevel,
    leaves: Leaves,
    /// One for each of the strategy's formats.
    roundings: Vec<Rounding>,
    /// The state in each of the strategy's registers, word by word.
    saved: Registers,
    /// The root of each lane, word by word. Empty until a result has been followed.
    roots: Vec<f64>,
}

persist_fields!(EnvelopeWalk: saved; skip lanes, simd, leaves, roundings, roots);

impl EnvelopeWalk {
    pub fn new(roundings: Vec<Rounding>, leaves: Leaves, lanes: &Lanes) -> Self {
        let saved = Registers::default();
        Self { lanes: lanes.count, simd: lanes.simd, leaves, roundings, saved, roots: Vec::new() }
    }

    /// The program's inputs begin at `start` in `rows`, and all after them is overwritten.
    pub fn follow<const WORDS: usize>(
        &mut self,
        envelope: impl Envelope<WORDS>,
        program: &Program,
        rows: &mut Rows,
        start: usize,
    ) {
        let input_values = program.inputs() * self.lanes;
        let room = (program.rows() + SPARE_ROWS) * WORDS * self.lanes.min(WIDEST);
        let rows = &mut rows.reserve(start + input_values + room)[start..];
        let (inputs, room) = rows.split_at_mut(input_values);
        macro_rules! walk {
            ($widths:tt) => {
                for_columns!(self.lanes, $widths, |first, WIDTH| {
                    let states = room.as_chunks_mut::<WIDTH>().0.as_chunks_mut::<WORDS>().0;
                    Column { walk: self, envelope, first, program, inputs, states }.run();
                })
            };
        }
        let simd = self.simd;
        let ran = simd.try_run(
            #[inline(always)]
            || walk!([WIDEST 16 8 4 1]),
        );
        if ran.is_err() {
            walk!([4 1]);
        }
    }

    /// The state of one lane's root. The empty sum has an exact zero.
    pub fn root<const WORDS: usize>(&self, lane: usize) -> [f64; WORDS] {
        from_fn(|word| self.roots.get(word * self.lanes + lane).map_or(0.0, |x| x + 0.0))
    }
}

/// One program's walk in the `WIDTH` lanes from `first` on.
struct Column<'a, E, const WORDS: usize, const WIDTH: usize> {
    walk: &'a mut EnvelopeWalk,
    envelope: E,
    first: usize,
    program: &'a Program,
    inputs: &'a [f64],
    /// The spare rows, and then the program's. An input has one only if it is rounded.
    states: &'a mut [States<WORDS, WIDTH>],
}

impl<E: Envelope<WORDS>, const WORDS: usize, const WIDTH: usize> Column<'_, E, WORDS, WIDTH> {
    #[inline(always)]
    fn run(&mut self) {
        self.states[..SPARE_ROWS].fill(leaf(&[-0.0; WIDTH]));
        let program = self.program;
        let inputs = program.inputs();
        let working = self.rounding(0);
        if self.walk.leaves == Leaves::Rounded {
            let rounding = Rounding { holds_child: [false, true], ..working };
            for row in 0..inputs {
                let term = inexact_leaf(self.input(row), working.slack);
                let rounded = &mut self.states[SPARE_ROWS + row];
                join(self.envelope, rounding, &term, &leaf(&[-0.0; WIDTH]), rounded, &mut |_, g| g);
            }
        }
        // Most additions are plain: of values of their format, which has subnormals.
        let is_plain = self.walk.leaves != Leaves::Exact
            && self.walk.roundings.iter().all(|rounding| rounding.has_subnormals);
        let has_plain_inputs = is_plain && self.walk.leaves == Leaves::Representable;
        for part in program.parts() {
            let rows = match part {
                Part::Chain(chain, row) if has_plain_inputs => {
                    self.chain(chain, row);
                    continue;
                }
                Part::Chain(chain, row) => row + 1 - chain.steps.len()..row + 1,
                Part::Step(_, row) => row..row + 1,
            };
            for row in rows {
                let step = &program.steps()[row - inputs];
                let (a, b) = (step.a as usize, step.b as usize);
                if step.op != Op::Add || !is_plain {
                    self.step(step, row);
                } else if has_plain_inputs && a.max(b) < inputs {
                    let [a, b] = [leaf(self.input(a)), leaf(self.input(b))];
                    let rounding = self.plain_rounding(step.format);
                    let sum = &mut self.states[SPARE_ROWS + row];
                    join(self.envelope, rounding, &a, &b, sum, &mut |_, gap| gap);
                } else {
                    let children = [self.place_of(a, 1), self.place_of(b, 2)];
                    self.join(self.plain_rounding(step.format), children, row);
                }
            }
        }
    }

    /// The same operations as step by step, with the states kept in vector registers.
    #[inline(always)]
    fn chain(&mut self, chain: &Chain, last_row: usize) {
        let rounding = self.plain_rounding(chain.format);
        // A gap seldom changes. In a single lane, a branch lets the processor guess that it has
        // not, and start on the next node without waiting for the envelope of this one.
        let mut last_gaps = [0.0; 2];
        let mut hook = |envelope: usize, gap: f64| {
            if WIDTH == 1 && gap != last_gaps[envelope] {
                std::hint::cold_path();
                last_gaps[envelope] = std::hint::black_box(gap);
            }
            if WIDTH == 1 { last_gaps[envelope] } else { gap }
        };
        let lanes = self.walk.lanes;
        let start = self.place_of(chain.start, 1);
        let mut total = self.states[start];
        let addends = &self.inputs[chain.inputs.start * lanes..chain.inputs.end * lanes];
        for row in addends.chunks_exact(lanes) {
            let addend = leaf(column(row, self.first));
            let below = total;
            join(self.envelope, rounding, &below, &addend, &mut total, &mut hook);
        }
        self.states[SPARE_ROWS + last_row] = total;
    }

    #[inline(always)]
    fn step(&mut self, step: &Step, row: usize) {
        let registers = step.c * WORDS as u32..;
        let lanes = self.walk.lanes;
        if step.op == Op::Load {
            for (word, values) in registers.zip(&mut self.states[SPARE_ROWS + row]) {
                *values = *column(self.walk.saved.row(word, lanes), self.first);
            }
            return;
        }
        let a = self.place_of(step.a as usize, 1);
        match step.op {
            Op::Add | Op::Round => {
                let is_sum = step.op == Op::Add;
                let b = if is_sum { self.place_of(step.b as usize, 2) } else { ZERO_ROW };
                let is_held = |place| place >= SPARE_ROWS || self.walk.leaves != Leaves::Exact;
                let holds_child = if is_sum { [is_held(a), is_held(b)] } else { [false, true] };
                self.join(Rounding { holds_child, ..self.rounding(step.format) }, [a, b], row);
            }
            Op::Store => {
                for (word, values) in registers.zip(&self.states[a]) {
                    *column_mut(self.walk.saved.row(word, lanes), self.first) = *values;
                }
            }
            Op::Output => {
                self.walk.roots.resize(WORDS * lanes, 0.0);
                for (word, values) in self.walk.roots.chunks_exact_mut(lanes).zip(&self.states[a]) {
                    *column_mut(word, self.first) = *values;
                }
            }
            // A strategy that declares a tree and uses these operations has already been refused.
            _ => {}
        }
    }

    /// The index in `states` of a program's row. An input that is not rounded has no state of its
    /// own, and is loaded into the row `spare`.
    #[inline(always)]
    fn place_of(&mut self, row: usize, spare: usize) -> usize {
        match self.walk.leaves {
            _ if row >= self.program.inputs() => return SPARE_ROWS + row,
            Leaves::Rounded => return SPARE_ROWS + row,
            Leaves::Representable => self.states[spare][0] = *self.input(row),
            Leaves::Exact => {
                self.states[spare] = inexact_leaf(self.input(row), self.rounding(0).slack)
            }
        }
        spare
    }

    #[inline(always)]
    fn input(&self, row: usize) -> &[f64; WIDTH] {
        column(&self.inputs[row * self.walk.lanes..], self.first)
    }

    /// Makes a program's `row` the node whose children are at two places in `states`.
    #[inline(always)]
    fn join(&mut self, rounding: Rounding, [a, b]: [usize; 2], row: usize) {
        let (below, rest) = self.states.split_at_mut(SPARE_ROWS + row);
        join(self.envelope, rounding, &below[a], &below[b], &mut rest[0], &mut |_, gap| gap);
    }

    /// The rounding of a plain addition, with its flags as constants so that the compiler drops
    /// their tests.
    #[inline(always)]
    fn plain_rounding(&self, format: u8) -> Rounding {
        Rounding { has_subnormals: true, holds_child: [true; 2], ..self.rounding(format) }
    }

    #[inline(always)]
    fn rounding(&self, format: u8) -> Rounding {
        // An invalid format index gets a fallback here, since `Machine` reports it as an error.
        *self.walk.roundings.get(usize::from(format)).unwrap_or(&self.walk.roundings[0])
    }
}

/// The states of exact inputs. Adding -0 changes nothing, so the compiler drops those additions.
#[inline(always)]
fn leaf<const WORDS: usize, const WIDTH: usize>(values: &[f64; WIDTH]) -> States<WORDS, WIDTH> {
    let mut states = [[-0.0; WIDTH]; WORDS];
    states[0] = *values;
    states
}

/// The states of terms that binary64 may have rounded, as it does a product of wide operands.
#[inline(always)]
fn inexact_leaf<const WORDS: usize, const WIDTH: usize>(
    values: &[f64; WIDTH],
    slack: f64,
) -> States<WORDS, WIDTH> {
    let mut states = leaf(values);
    states[1].iter_mut().zip(values).for_each(|(drift, value)| *drift = slack * value.abs());
    states
}

#[inline(always)]
fn join<const WORDS: usize, const WIDTH: usize>(
    envelope: impl Envelope<WORDS>,
    rounding: Rounding,
    a: &States<WORDS, WIDTH>,
    b: &States<WORDS, WIDTH>,
    joined: &mut States<WORDS, WIDTH>,
    hook: &mut impl GapHook,
) {
    for lane in 0..WIDTH {
        let node = envelope.node(rounding, from_fn(|k| a[k][lane]), from_fn(|k| b[k][lane]), hook);
        for word in 0..WORDS {
            joined[word][lane] = node[word];
        }
    }
}

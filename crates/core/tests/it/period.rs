//! A strategy that is periodic or counts in binary is not asked again for steps that it has already written.

use std::cell::Cell;

use sumbench_core::engine::{Machine, Op, Program, SimdLevel};
use sumbench_core::{Format, Inexact, Promises, Register, Rounding, Shape, Strategy, Tape, Value};

/// Three running totals in turn, which counts its pushes.
struct ThreeTotals {
    period: Option<u64>,
    pushes: Cell<u64>,
}

impl Strategy for ThreeTotals {
    fn shape(&self) -> Shape {
        Shape::Other
    }

    fn period(&self) -> Option<u64> {
        self.period
    }

    fn push<'a>(&self, tape: &'a Tape<'a>, index: u64, x: Value<'a>) {
        self.pushes.set(self.pushes.get() + 1);
        let total = Register((index % 3) as u32);
        tape.set(total, if index < 3 { x } else { tape.accumulate(total, x) });
    }

    fn result<'a>(&self, tape: &'a Tape<'a>, _: u64) -> Value<'a> {
        tape.get(Register(0)) + tape.get(Register(1)) + tape.get(Register(2))
    }
}

#[test]
fn a_period_changes_no_step() {
    for new_program in [Program::default, Program::for_exact_terms] {
        for block in 1..10 {
            let [plain, periodic, zero] = [None, Some(3), Some(0)].map(|period| {
                let strategy = ThreeTotals { period, pushes: Cell::new(0) };
                let mut program = new_program();
                let mut blocks = Vec::new();
                for n in [500, 2, 301] {
                    let note = |program: &Program| {
                        blocks.push((program.first_position(), program.steps().to_vec()));
                        Ok(())
                    };
                    program.record_sum(&strategy, n, block, note).unwrap();
                }
                (blocks, strategy.pushes.get())
            });
            assert!(plain == zero && plain.0 == periodic.0, "blocks of {block}");
            assert_eq!(periodic.1 < 100, block % 3 == 0, "blocks of {block}");
        }
    }
}

/// Pairwise summation that counts its pushes. With `clamps`, it is no tree.
struct Counter {
    is_declared: bool,
    clamps: bool,
    pushes: Cell<u64>,
}

impl Strategy for Counter {
    fn shape(&self) -> Shape {
        Shape::Other
    }

    fn counts_in_binary(&self) -> bool {
        self.is_declared
    }

    fn push<'a>(&self, tape: &'a Tape<'a>, index: u64, x: Value<'a>) {
        self.pushes.set(self.pushes.get() + 1);
        let carry = |later: Value<'a>, level| {
            let sum = tape.get(Register(level)) + later;
            if self.clamps { sum.if_finite(sum, tape.accumulate(Register(99), x)) } else { sum }
        };
        tape.set(Register(index.trailing_ones()), (0..index.trailing_ones()).fold(x, carry));
    }

    fn result<'a>(&self, tape: &'a Tape<'a>, _: u64) -> Value<'a> {
        tape.get(Register(11)) + tape.get(Register(99))
    }
}

struct AwayIfOdd;

impl Rounding for AwayIfOdd {
    fn promises(&self) -> Promises {
        Promises::FAITHFUL
    }

    fn away(&self, value: Inexact) -> bool {
        value.odd
    }
}

#[test]
fn counting_in_binary_changes_no_value_in_any_row() {
    for (block, clamps) in [(256, false), (256, true), (512, false), (300, false)] {
        let [plain, declared] = [false, true].map(|is_declared| {
            let strategy = Counter { is_declared, clamps, pushes: Cell::new(0) };
            let promises = AwayIfOdd.promises();
            let mut machine = Machine::new(&[Format::FP16], 1, promises, SimdLevel::best());
            let (mut values, mut subtrees) = (Vec::new(), 0);
            let run = |program: &Program| {
                let input = |index: usize| Format::FP16.nearest((index as f64).sin());
                let mut rows = Vec::from_iter(program.input_range().map(input));
                rows.resize(program.rows(), f64::NAN);
                machine.run(&AwayIfOdd, program, &mut rows, &[])?;
                let steps = program.steps().iter().zip(&rows[program.inputs()..]);
                let computed = steps.filter(|(step, _)| step.rounds() || step.op == Op::IfFinite);
                values.extend(computed.map(|(step, &value)| (step.input, step.flags, value)));
                subtrees += usize::from(program.subtree().is_some());
                Ok(())
            };
            Program::default().record_sum(&strategy, 4000, block, run).unwrap();
            (values, subtrees, strategy.pushes.get())
        });
        assert_eq!(plain.0, declared.0, "blocks of {block}");
        let is_aligned = block.is_power_of_two();
        assert_eq!(declared.1, if is_aligned && !clamps { 4000 / block } else { 0 });
        assert_eq!(declared.2 < 2000, is_aligned);
    }
}

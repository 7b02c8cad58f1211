//! A tree's height, found by running its steps on a max-plus arithmetic.

use sumbench_bounds::tree::Layer;
use sumbench_core::engine::{MAX_FORMATS, Op, Part, PluginError, Program};
use sumbench_core::{Format, Shape};

/// The most nodes in each format on a path from a leaf to the root.
#[derive(Clone, Copy, Default)]
pub(crate) struct Heights([u64; MAX_FORMATS]);

impl Heights {
    /// The heights beside the unit roundoff of each of `formats`.
    pub fn layers(&self, formats: &[Format]) -> Vec<Layer> {
        let layer = |(format, height): (&Format, u64)| Layer { u: format.unit_roundoff(), height };
        formats.iter().zip(self.0).map(layer).collect()
    }
}

/// One walk for each of the strategy's formats.
pub(crate) struct TreeShape(Vec<Walk>);

impl TreeShape {
    pub fn new(formats: usize) -> Self {
        Self((0..formats as u8).map(|format| Walk { format, ..Walk::default() }).collect())
    }

    pub fn follow(&mut self, program: &Program) -> Result<(), PluginError> {
        self.0.iter_mut().try_for_each(|walk| walk.follow(program))
    }

    /// The heights of the whole tree of `n` inputs, if it is what the strategy says it is.
    pub fn root(&self, result: &Program, n: u64, declared: Shape) -> Result<Heights, PluginError> {
        let (mut heights, mut branches) = ([0; MAX_FORMATS], false);
        for (walk, height) in self.0.iter().zip(&mut heights) {
            let mut finished =
                Walk { registers: walk.registers.clone(), rows: Vec::new(), ..*walk };
            finished.follow(result)?;
            let root = result.output_row().map_or_else(Subtree::default, |row| finished.rows[row]);
            if root.leaves != n {
                let leaves = root.leaves;
                return Err(PluginError::new(format!(
                    "it says it is a tree, but has {leaves} leaves for {n} inputs"
                )));
            }
            (*height, branches) = (root.height, root.branches);
        }
        let is_chain = !branches && heights[1..].iter().all(|&height| height == 0);
        if declared == Shape::Recursive && !is_chain {
            return Err(PluginError::new(
                "it says it is recursive, but does not add one input after another",
            ));
        }
        Ok(Heights(heights))
    }
}

#[derive(Clone, Copy, Default)]
struct Subtree {
    leaves: u64,
    height: u64,
    /// Some node adds two sums, and not a sum and an input.
    branches: bool,
}

/// Counts the nodes that round to one format.
#[derive(Default)]
struct Walk {
    format: u8,
    registers: Vec<Subtree>,
    rows: Vec<Subtree>,
}

impl Walk {
    fn follow(&mut self, program: &Program) -> Result<(), PluginError> {
        self.rows.resize(program.rows(), Subtree::default());
        let (registers, rows) = (&mut self.registers, &mut self.rows[..]);
        rows[..program.inputs()].fill(Subtree { leaves: 1, ..Subtree::default() });
        for part in program.parts() {
            let (step, index) = match part {
                Part::Step(step, index) => (step, index),
                Part::Chain(chain, index) => {
                    let (start, count) = (rows[chain.start], chain.steps.len() as u64);
                    let height = start.height + if chain.format == self.format { count } else { 0 };
                    rows[index] =
                        Subtree { leaves: start.leaves.saturating_add(count), height, ..start };
                    continue;
                }
            };
            let (a, b, register) = (step.a as usize, step.b as usize, step.c as usize);
            let level = u64::from(step.format == self.format);
            match step.op {
                Op::Add => {
                    let (a, b) = (rows[a], rows[b]);
                    rows[index] = Subtree {
                        leaves: a.leaves.saturating_add(b.leaves),
                        height: a.height.max(b.height) + level,
                        branches: a.branches | b.branches | (a.leaves.min(b.leaves) > 1),
                    };
                }
                Op::Round => rows[index] = Subtree { height: rows[a].height + level, ..rows[a] },
                Op::Load => rows[index] = registers.get(register).copied().unwrap_or_default(),
                Op::Store => {
                    registers.resize(registers.len().max(register + 1), Subtree::default());
                    registers[register] = rows[a];
                }
                Op::Output => {}
                Op::Sub
                | Op::Larger
                | Op::Smaller
                | Op::FiniteOrZero
                | Op::IfZero
                | Op::IfFinite => {
                    return Err(PluginError::new(
                        "it says it is a tree, but does more than add and round",
                    ));
                }
            }
        }
        Ok(())
    }
}

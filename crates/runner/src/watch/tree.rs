//! A tree's height, found by running its steps on a max-plus arithmetic.

use sumbench_bounds::tree::Layer;
use sumbench_core::engine::{Fault, MAX_FORMATS, Program, op};
use sumbench_core::{Format, Shape};

#[derive(Clone, Copy, Default)]
pub(crate) struct Subtree {
    leaves: u64,
    /// The most nodes in each format on a path from a leaf.
    heights: [u64; MAX_FORMATS],
}

impl Subtree {
    const LEAF: Self = Self { leaves: 1, heights: [0; MAX_FORMATS] };

    /// The heights beside the unit roundoff of each of `formats`.
    pub fn layers(&self, formats: &[Format]) -> Vec<Layer> {
        let layer = |(format, height): (&Format, u64)| Layer { u: format.unit_roundoff(), height };
        formats.iter().zip(self.heights).map(layer).collect()
    }
}

#[derive(Clone, Default)]
pub(crate) struct TreeShape {
    registers: Vec<Subtree>,
    rows: Vec<Subtree>,
}

impl TreeShape {
    pub fn follow(&mut self, program: &Program) -> Result<(), Fault> {
        let Self { registers, rows } = self;
        rows.resize(program.rows(), Subtree::default());
        rows[..program.inputs()].fill(Subtree::LEAF);
        for (index, step) in (program.inputs()..).zip(program.steps()) {
            let (a, b, register) = (step.a as usize, step.b as usize, step.c as usize);
            let level = |format: usize| u64::from(format == usize::from(step.format));
            match step.op {
                op::ADD => {
                    let (a, b) = (&rows[a], &rows[b]);
                    rows[index] = Subtree {
                        leaves: a.leaves.saturating_add(b.leaves),
                        heights: std::array::from_fn(|f| a.heights[f].max(b.heights[f]) + level(f)),
                    };
                }
                op::ROUND => {
                    let heights = std::array::from_fn(|f| rows[a].heights[f] + level(f));
                    rows[index] = Subtree { heights, ..rows[a] };
                }
                op::LOAD => rows[index] = registers.get(register).copied().unwrap_or_default(),
                op::STORE => {
                    registers.resize(registers.len().max(register + 1), Subtree::default());
                    registers[register] = rows[a];
                }
                op::OUTPUT => {}
                _ => {
                    return Err(Fault::new(
                        "it says it is a tree, but does more than add and round",
                    ));
                }
            }
        }
        Ok(())
    }

    /// The whole tree of `n` inputs, if it is what the strategy says it is.
    pub fn root(&self, result: &Program, n: u64, declared: Shape) -> Result<Subtree, Fault> {
        let mut finished = Self { registers: self.registers.clone(), rows: Vec::new() };
        finished.follow(result)?;
        let root = result.output_row().map_or_else(Subtree::default, |row| finished.rows[row]);
        let is_chain = root.heights[0] + 1 >= n && root.heights[1..].iter().all(|&h| h == 0);
        if root.leaves != n {
            let leaves = root.leaves;
            Err(Fault::new(format!("it says it is a tree, but has {leaves} leaves for {n} inputs")))
        } else if declared == Shape::Recursive && !is_chain {
            Err(Fault::new("it says it is recursive, but does not add one input after another"))
        } else {
            Ok(root)
        }
    }
}

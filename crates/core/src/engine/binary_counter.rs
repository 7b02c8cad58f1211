//! Records the blocks of a strategy that counts in binary. In aligned blocks of 2^k inputs, all but
//! the last input get the same steps, so only the last is recorded again.

use super::{Op, REGISTERS, RawStep, Step};

/// In a shorter block, recording every input costs little.
const FEWEST_INPUTS: usize = 256;

/// Whether the block of `inputs` inputs from index `first` on is worth recording in two parts.
pub(super) fn is_aligned(first: u64, inputs: usize) -> bool {
    inputs >= FEWEST_INPUTS && inputs.is_power_of_two() && first.is_multiple_of(inputs as u64)
}

/// The steps of all but a block's last input, numbered as in the whole block.
#[derive(Debug)]
pub(super) struct Head {
    inputs: u32,
    /// The steps, without the stores at their end.
    pub len: usize,
    /// Those stores.
    stores: Vec<Step>,
}

impl Head {
    /// From the well-formed `steps` of a block of `inputs - 1` inputs. Also returns its own steps.
    pub fn of(steps: &[Step], inputs: usize) -> (Self, Vec<RawStep>) {
        let inputs = inputs as u32;
        let moved = |step: &Step| renumbered(step, |row| row + u32::from(row >= inputs - 1));
        let len = steps.iter().rposition(|step| step.op != Op::Store).map_or(0, |last| last + 1);
        let head = Self { inputs, len, stores: steps[len..].iter().map(moved).collect() };
        (head, steps[..len].iter().map(|step| raw(moved(step))).collect())
    }

    /// The steps that follow the head's, from the well-formed `steps` of the last input alone. That
    /// input reads what the head has stored straight from the head's rows.
    pub fn tail(&self, steps: &[Step]) -> Vec<RawStep> {
        let mut unstored = [None; REGISTERS];
        self.stores.iter().for_each(|store| unstored[store.c as usize] = Some(store));
        let mut tail = Vec::with_capacity(steps.len() + self.stores.len());
        let mut rows = Vec::with_capacity(1 + steps.len());
        rows.push(self.inputs - 1);
        for step in steps {
            if step.op == Op::Load
                && let Some(store) = unstored[step.c as usize]
            {
                rows.push(store.a);
                continue;
            } else if step.op == Op::Store {
                tail.extend(unstored[step.c as usize].take().map(|&store| raw(store)));
            }
            let step = renumbered(step, |row| rows[row as usize]);
            rows.push(self.inputs + (self.len + tail.len()) as u32);
            tail.push(raw(Step { input: self.inputs - 1, ..step }));
        }
        let is_due = |store: &&Step| unstored[store.c as usize].is_some();
        tail.extend(self.stores.iter().filter(is_due).map(|&store| raw(store)));
        tail
    }
}

fn renumbered(step: &Step, new_row: impl Fn(u32) -> u32) -> Step {
    let (a, b) = (step.a, step.b);
    match step.op {
        Op::Load => *step,
        Op::IfZero | Op::IfFinite => {
            Step { a: new_row(a), b: new_row(b), c: new_row(step.c), ..*step }
        }
        _ => Step { a: new_row(a), b: new_row(b), ..*step },
    }
}

fn raw(step: Step) -> RawStep {
    step.with_op(step.op as u8)
}

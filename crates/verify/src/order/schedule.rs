//! A tree as a strategy: each value waits in a register until the other input of its addition comes.

use sumbench_core::engine::{MAX_FORMATS, REGISTERS};
use sumbench_core::engine::{OptionValue, PluginError, RawStep, Recorder};
use sumbench_core::{
    Format, FormatId, OptionSpec, Options, Register, Shape, Strategy, Tape, Value,
};

use super::tree::{Kept, Tree};

/// The steps of a tree, for sums of its own number of terms.
pub struct Schedule(Steps);

struct Steps {
    tree: Tree,
    parents: Vec<Option<usize>>,
    /// For each value that has to wait, and for the root, its register.
    registers: Vec<Option<Register>>,
    /// The tree's formats other than the working one, each with whether it is wider.
    formats: Vec<(Format, bool)>,
    format_ids: Vec<FormatId>,
    /// The tree is meant for exact terms, so the terms that it does not fuse need a rounding.
    has_fused_products: bool,
}

impl Schedule {
    /// Fails, with the reason, for a tree that no strategy can follow.
    pub fn new(tree: Tree) -> Result<Self, String> {
        if tree.has_fused_additions() {
            return Err("it has fused additions of several terms, and a strategy adds two".into());
        }
        let mut formats = Vec::new();
        for value in 0..tree.values() {
            let format = match tree.kept(value) {
                Kept::Wider(format) => (format, true),
                Kept::Narrower(format) => (format, false),
                Kept::Working | Kept::Exact => continue,
            };
            if !formats.contains(&format) {
                formats.push(format);
            }
        }
        if formats.len() >= MAX_FORMATS {
            let (count, most) = (formats.len(), MAX_FORMATS - 1);
            return Err(format!("it names {count} formats, and a strategy may have {most}"));
        }
        let format_ids = (1..=formats.len()).map(format_id).collect();
        let parents = tree.parents();
        let registers = allocate(&tree, &parents)?;
        let has_fused_products = tree.terms.contains(&Kept::Exact);
        Ok(Self(Steps { tree, parents, registers, formats, format_ids, has_fused_products }))
    }

    /// The formats that its steps number from 1, each with whether it must hold the working one.
    pub fn formats(&self) -> &[(Format, bool)] {
        &self.0.formats
    }

    fn check_size(&self, fits: bool) -> Result<(), PluginError> {
        let n = self.0.tree.n();
        if fits {
            Ok(())
        } else {
            Err(PluginError::new(format!("its tree adds exactly {n} terms")))
        }
    }
}

impl Recorder for Schedule {
    fn block(&self, first: u64, inputs: u32, steps: &mut [RawStep]) -> Result<u32, PluginError> {
        self.check_size(first + u64::from(inputs) <= self.0.tree.n() as u64)?;
        self.0.block(first, inputs, steps)
    }

    fn result(&self, n: u64, steps: &mut [RawStep]) -> Result<u32, PluginError> {
        self.check_size(n == self.0.tree.n() as u64)?;
        Recorder::result(&self.0, n, steps)
    }
}

/// The `FormatId` with this number. It is made through a dummy option, since that is the only
/// public way.
fn format_id(number: usize) -> FormatId {
    let value = OptionValue { integer: number as i64, real: 0.0 };
    Options::from_values(&[OptionSpec::format("format", "", "fp64")], &[value]).format("format")
}

/// The other input of the addition `parent`.
fn sibling(tree: &Tree, parent: usize, value: usize) -> usize {
    tree.inputs(parent).iter().sum::<usize>() - value
}

fn allocate(tree: &Tree, parents: &[Option<usize>]) -> Result<Vec<Option<Register>>, String> {
    let mut free: Vec<Register> = (0..REGISTERS as u32).rev().map(Register).collect();
    let mut registers = vec![None; tree.values()];
    for mut value in 0..tree.n() {
        while let Some(parent) = parents[value]
            && let Some(waiting) = registers[sibling(tree, parent, value)]
        {
            free.push(waiting);
            value = parent;
        }
        registers[value] = Some(free.pop().ok_or_else(|| {
            format!("it keeps more than {REGISTERS} sums at once, which no strategy can")
        })?);
    }
    Ok(registers)
}

impl Steps {
    fn id_of(&self, format: Format) -> FormatId {
        let index = self.formats.iter().position(|&(known, _)| known == format);
        self.format_ids[index.expect("`Schedule::new` has listed every format")]
    }

    /// Rounds `computed` to the format in which the tree keeps `value`. `computed` is in the format
    /// `wider`, or else in the working format.
    fn keep<'a>(&self, value: usize, computed: Value<'a>, wider: Option<Format>) -> Value<'a> {
        match self.tree.kept(value) {
            Kept::Narrower(format) => {
                computed.round_to(self.id_of(format)).round_to(FormatId::WORKING)
            }
            Kept::Wider(format) if wider.is_some_and(|wider| wider != format) => {
                computed.round_to(self.id_of(format))
            }
            Kept::Working
                if wider.is_some() || self.has_fused_products && value < self.tree.n() =>
            {
                computed.round_to(FormatId::WORKING)
            }
            Kept::Wider(_) | Kept::Working | Kept::Exact => computed,
        }
    }
}

impl Strategy for Steps {
    fn shape(&self) -> Shape {
        Shape::Tree
    }

    fn push<'a>(&self, tape: &'a Tape<'a>, index: u64, x: Value<'a>) {
        let mut value = index as usize;
        let mut computed = self.keep(value, x, None);
        loop {
            if let Some(register) = self.registers[value] {
                return tape.set(register, computed);
            }
            let parent = self.parents[value].expect("the root has a register");
            let waiting = self.registers[sibling(&self.tree, parent, value)];
            let earlier = tape.get(waiting.expect("one input of each addition waits"));
            let wider = self.tree.wider_format(parent);
            let format = wider.map_or(FormatId::WORKING, |format| self.id_of(format));
            computed = self.keep(parent, earlier.add_in(format, computed), wider);
            value = parent;
        }
    }

    fn result<'a>(&self, tape: &'a Tape<'a>, _: u64) -> Value<'a> {
        let root = self.tree.root();
        let sum = tape.get(self.registers[root].expect("the root has a register"));
        let is_wide = matches!(self.tree.kept(root), Kept::Wider(_));
        if is_wide { sum.round_to(FormatId::WORKING) } else { sum }
    }
}

#[cfg(test)]
mod tests {
    use sumbench_core::NearestEven;
    use sumbench_core::engine::{Op, power_of_two};

    use super::*;

    fn schedule(lines: &str) -> Schedule {
        Schedule::new(format!("sumbench-tree 1\nterms 3\n{lines}").parse().unwrap()).unwrap()
    }

    #[test]
    fn a_tree_with_fused_products_rounds_its_other_terms() {
        let roundings = |lines: &str| {
            let mut steps = [RawStep::default(); 16];
            let count = schedule(lines).block(0, 3, &mut steps).unwrap() as usize;
            steps[..count].iter().filter(|step| step.op == Op::Round as u8).count()
        };
        assert_eq!(roundings("s0 = x0 + x1\ns1 = s0 + x2"), 0);
        assert_eq!(roundings("x1 exact\ns0 = x0 + x1\ns1 = s0 + x2"), 2);
    }

    #[test]
    fn a_wider_sum_is_not_rounded_before_the_next_addition() {
        let x = [1.0, -1.0, power_of_two(-30)];
        let sum = |lines| Format::FP32.sum(&schedule(lines).0, &NearestEven, &[Format::FP64], &x);
        assert_eq!(sum("s0 = x0 + x2\ns1 = s0 + x1"), 0.0);
        assert_eq!(sum("s0 = x0 + x2 in fp64\ns1 = s0 + x1"), x[2]);
    }
}

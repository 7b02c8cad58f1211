//! Pairwise summation, streamed as a binary counter: while bit k of the count is set, register k
//! holds the sum of 2^k inputs.

use sumbench_plugin::{Plugin, Register, Shape, Strategy, Tape, Value};

struct Pairwise;

impl Strategy for Pairwise {
    fn shape(&self) -> Shape {
        Shape::Tree
    }

    fn counts_in_binary(&self) -> bool {
        true
    }

    fn push<'a>(&self, tape: &'a Tape<'a>, index: u64, x: Value<'a>) {
        let carries = index.trailing_ones();
        let sum = (0..carries).fold(x, |later, level| tape.get(Register(level)) + later);
        tape.set(Register(carries), sum);
    }

    /// A subtree without a partner moves up a level unchanged, so the remaining subtrees are added
    /// from the smallest to the largest.
    fn result<'a>(&self, tape: &'a Tape<'a>, n: u64) -> Value<'a> {
        let lowest = n.trailing_zeros();
        (lowest + 1..u64::BITS)
            .filter(|level| (n >> level) & 1 == 1)
            .fold(tape.get(Register(lowest)), |later, level| tape.get(Register(level)) + later)
    }
}

fn register(plugin: &mut Plugin) {
    plugin.strategy("pairwise", "Neighbours in pairs, then pairs of those", &[], |_| Pairwise);
    plugin.abbreviations("pairwise", &["tree", "cascade", "binary"]);
}

sumbench_plugin::export!(register);

//! Finding the order in which a function adds, from its results alone.

mod drawing;
mod file;
mod precision;
mod probe;
mod replay;
mod schedule;
mod shape;
mod tree;
mod words;

use sumbench_core::engine::power_of_two;

pub use probe::{Failed, Function, Signature};
use probe::{Prober, Scale, Term, factors};
use replay::Inputs;
pub use schedule::Schedule;
pub use tree::Tree;
use tree::{Adder, Addition, Kept};

use crate::is_same;

/// A tree is trusted only if it gives the function's bits on this many random inputs.
pub const REPLAYS: usize = 100;
/// The number of inputs on which the function is tested for a property, and how many must show it.
const TRIALS: usize = 20;
const NEARLY_ALL: usize = 18;

/// Why a function has no tree.
#[derive(Clone, Debug, PartialEq)]
pub enum NoTree {
    /// One input gave two results.
    Random,
    /// The sum of one term and zeros was not that term.
    NotASum,
    /// The function's results are correctly rounded.
    Accurate,
    /// The function's results do not change when the terms are shuffled.
    Sorted,
    /// The function compensates for the rounding errors of its additions.
    Compensated,
    /// A value keeps this many bits, which no format has.
    Bits(u32),
    /// The probes show `tree`, but it gave the function's bits on only `replayed` inputs.
    Differs { tree: Tree, replayed: usize },
    /// The probes contradict every tree.
    Contradictory,
}

/// Finds the tree of `function`, and counts the calls. `models` are named models of hardware. One
/// of them can stand for a fused adder that the replay's own model does not match.
pub fn reveal(
    function: &mut Function,
    signature: Signature,
    models: &mut [(String, Box<Function>)],
) -> Result<(Result<Tree, NoTree>, u64), Failed> {
    let mut prober = Prober::new(function, signature);
    Ok((search(&mut prober, models)?, prober.calls))
}

fn search(
    prober: &mut Prober,
    models: &mut [(String, Box<Function>)],
) -> Result<Result<Tree, NoTree>, Failed> {
    let scales = prober.signature.scales();
    let mut inputs = Inputs::new(prober.signature, scales[scales.len() - 1]);
    let plain: Vec<Vec<Term>> = (0..TRIALS).map(|_| inputs.plain()).collect();
    let results = prober.run([], &plain)?;
    if count_same(&results, &prober.run([], &plain)?) < TRIALS {
        return Ok(Err(NoTree::Random));
    }

    let mut finding = NoTree::NotASum;
    for &scale in &scales {
        if !keeps_lone_terms(prober, scale)? {
            continue;
        }
        finding = NoTree::Contradictory;
        if let Some(tree) = shape::find(prober, scale)? {
            match complete(prober, scale, tree, models)? {
                Ok(tree) => return Ok(Ok(tree)),
                Err(why) => finding = why,
            }
            break;
        }
    }

    let format = prober.signature.format;
    let rounded: Vec<f64> =
        plain.iter().map(|terms| format.nearest(replay::exact(terms))).collect();
    let shuffled: Vec<Vec<Term>> = plain.iter().map(|terms| inputs.shuffled(terms)).collect();
    let has_fused_blocks = matches!(&finding, NoTree::Differs { tree, .. }
        if tree.has_fused_additions() && tree.height() > 1);
    Ok(Err(match finding {
        NoTree::Bits(bits) if bits == format.precision() + 1 => NoTree::Compensated,
        NoTree::NotASum | NoTree::Bits(_) => finding,
        _ if has_fused_blocks => finding,
        _ if count_same(&results, &rounded) >= NEARLY_ALL => NoTree::Accurate,
        _ if count_same(&results, &prober.run([], &shuffled)?) >= NEARLY_ALL => NoTree::Sorted,
        NoTree::Differs { tree, .. } if has_one_spare_bit(&tree, prober) => NoTree::Compensated,
        NoTree::Contradictory if loses_nothing(prober, scales[0])? => NoTree::Compensated,
        _ => finding,
    }))
}

/// Gives `tree` its precisions, and replays it.
fn complete(
    prober: &mut Prober,
    scale: Scale,
    mut tree: Tree,
    models: &mut [(String, Box<Function>)],
) -> Result<Result<Tree, NoTree>, Failed> {
    if let Err(bits) = precision::find(prober, scale, &mut tree)? {
        return Ok(Err(NoTree::Bits(bits)));
    }
    let signature = prober.signature;
    let results = on_replay_inputs(signature, scale, |terms| prober.run([], &[terms]))?;
    let evaluate = |terms: &[Term]| Ok(vec![replay::evaluate(&tree, signature, terms)]);
    let replayed = count_same(&results, &on_replay_inputs(signature, scale, evaluate)?);
    if replayed == REPLAYS {
        return Ok(Ok(tree));
    }
    if tree.has_fused_additions() {
        for (name, model) in models {
            let mut model = Prober::new(model, signature);
            let modelled = on_replay_inputs(signature, scale, |terms| model.run([], &[terms]))?;
            if count_same(&results, &modelled) == REPLAYS {
                return Ok(Ok(Tree { adder: Adder::Like(name.clone()), ..tree }));
            }
        }
    }
    Ok(Err(NoTree::Differs { tree, replayed }))
}

/// The results of `compute` on the same random inputs each time.
fn on_replay_inputs(
    signature: Signature,
    scale: Scale,
    mut compute: impl FnMut(&[Term]) -> Result<Vec<f64>, Failed>,
) -> Result<Vec<f64>, Failed> {
    let mut inputs = Inputs::new(signature, scale);
    let mut results = Vec::with_capacity(REPLAYS);
    for _ in 0..REPLAYS / 2 {
        results.extend(compute(&inputs.plain())?);
        results.extend(compute(&inputs.cancelling())?);
    }
    Ok(results)
}

/// Whether the function returns a lone nonzero term unchanged. The largest and the least term of
/// `scale` are each tried in the first and in the last position.
fn keeps_lone_terms(prober: &mut Prober, scale: Scale) -> Result<bool, Failed> {
    let exponents = [scale.top, scale.bottom].repeat(2);
    let last = prober.signature.n - 1;
    let lone = |(at, &exponent)| [(at, factors(1.0, exponent))];
    let probes: Vec<[Term; 1]> = [0, 0, last, last].into_iter().zip(&exponents).map(lone).collect();
    Ok(prober.run([], &probes)?.into_iter().eq(exponents.into_iter().map(power_of_two)))
}

/// Whether a tiny term survives two huge ones that cancel, in each of three arrangements. Any
/// summation tree loses the tiny term in two of the three.
fn loses_nothing(prober: &mut Prober, scale: Scale) -> Result<bool, Failed> {
    let n = prober.signature.n;
    let terms = [factors(1.0, scale.top), factors(-1.0, scale.top), factors(1.0, scale.bottom)];
    let probe =
        |shift: usize| [0, 1, 2].map(|term| ((term + shift) % 3 * (n - 1) / 2, terms[term]));
    let results = prober.run([], &[0, 1, 2].map(probe))?;
    Ok(n > 2 && results.iter().all(|&result| result == power_of_two(scale.bottom)))
}

/// Kahan's correction is folded into the next term, which shows as one more bit in each sum.
fn has_one_spare_bit(tree: &Tree, prober: &Prober) -> bool {
    let spare = prober.signature.format.precision() + 1;
    let has_spare = |it: &&Addition| matches!(it.kept, Kept::Wider(f) if f.precision() == spare);
    2 * tree.additions.iter().filter(has_spare).count() >= tree.additions.len()
}

fn count_same(a: &[f64], b: &[f64]) -> usize {
    a.iter().zip(b).filter(|&(&a, &b)| is_same(a, b)).count()
}

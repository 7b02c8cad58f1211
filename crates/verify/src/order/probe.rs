//! Calling the function on inputs that are powers of two, or nearly so.

use sumbench_core::Format;
use sumbench_core::engine::power_of_two;

/// Inputs go to the function in batches of about this many numbers, and at most `MOST_ROWS` rows.
const BATCH_NUMBERS: usize = 1 << 17;
const MOST_ROWS: usize = 256;

/// The function failed. The caller that supplied it keeps the error.
#[derive(Clone, Copy, Debug)]
pub struct Failed;

/// Takes inputs as rows of n numbers, with rows of y for a dot product. Gives a result for each.
pub type Function<'a> = dyn FnMut(&[f64], Option<&[f64]>) -> Result<Vec<f64>, Failed> + 'a;

/// What the function takes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Signature {
    pub n: usize,
    /// The working format.
    pub format: Format,
    /// The format of a dot product's vectors. `None` for a sum.
    pub operands: Option<Format>,
}

/// The exponents of the huge and the tiny terms of probes, and how many tiny terms can be summed
/// exactly.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Scale {
    pub top: i32,
    pub bottom: i32,
    pub countable: f64,
}

/// A term's index, and its two factors. A sum gets their product.
pub(super) type Term = (usize, [f64; 2]);

impl Signature {
    /// Whether a huge term can swamp a few tiny ones at all.
    pub fn has_room(&self) -> bool {
        let Scale { top, bottom, .. } = self.scales()[0];
        top - bottom > self.format.precision() as i32 + 3
    }

    /// The format of the function's arrays.
    pub(super) fn inputs(&self) -> Format {
        self.operands.unwrap_or(self.format)
    }

    pub(super) fn factors_per_term(&self) -> i32 {
        if self.operands.is_some() { 2 } else { 1 }
    }

    /// The scales to try in turn: the widest that is of use; one for a function that flushes
    /// subnormals; and one whose terms and counts pass through partial sums in fp16 or bf16.
    pub(super) fn scales(&self) -> Vec<Scale> {
        let factors = self.factors_per_term();
        let top = self.format.emax().min(factors * self.inputs().emax()).min(100);
        let least = |exponent: fn(&Format) -> i32| {
            exponent(&self.format).max(factors * exponent(&self.inputs())).max(top - 120)
        };
        let countable = power_of_two(self.format.precision() as i32);
        let widest = Scale { top, bottom: least(Format::quantum_exponent), countable };
        let quantum = self.format.quantum_exponent().max(Format::FP16.quantum_exponent());
        let narrow = Scale {
            top: top.min(Format::FP16.emax()),
            bottom: quantum.max(factors * self.inputs().quantum_exponent()),
            countable: countable.min(256.0),
        };
        let mut scales = vec![widest, Scale { bottom: least(Format::emin), ..widest }, narrow];
        scales.dedup();
        scales
    }
}

/// The factors of `significand` times two to the `exponent`, each with half of the exponent.
pub(super) fn factors(significand: f64, exponent: i32) -> [f64; 2] {
    let half = exponent.div_euclid(2);
    [significand * power_of_two(exponent - half), power_of_two(half)]
}

pub(super) struct Prober<'a, 'f> {
    function: &'a mut Function<'f>,
    pub signature: Signature,
    pub calls: u64,
}

impl<'a, 'f> Prober<'a, 'f> {
    pub fn new(function: &'a mut Function<'f>, signature: Signature) -> Self {
        Self { function, signature, calls: 0 }
    }

    /// A result for each of `probes`. The input is `background` with the probe's terms put in, and
    /// zeros elsewhere.
    pub fn run<P: AsRef<[Term]>>(
        &mut self,
        background: impl IntoIterator<Item = Term>,
        probes: &[P],
    ) -> Result<Vec<f64>, Failed> {
        let n = self.signature.n;
        let is_dot = self.signature.operands.is_some();
        let put = |x: &mut [f64], y: &mut [f64], at: usize, [a, b]: [f64; 2]| {
            if is_dot {
                x[at] = a;
                y[at] = b;
            } else {
                x[at] = a * b;
            }
        };
        let mut base_x = vec![0.0; n];
        let mut base_y = vec![0.0; if is_dot { n } else { 0 }];
        background.into_iter().for_each(|(at, term)| put(&mut base_x, &mut base_y, at, term));

        let mut results = Vec::with_capacity(probes.len());
        for batch in probes.chunks((BATCH_NUMBERS / n).clamp(1, MOST_ROWS)) {
            let mut x = base_x.repeat(batch.len());
            let mut y = base_y.repeat(batch.len());
            for (row, probe) in batch.iter().enumerate() {
                for &(at, term) in probe.as_ref() {
                    put(&mut x, &mut y, row * n + at, term);
                }
            }
            self.calls += batch.len() as u64;
            results.extend((self.function)(&x, is_dot.then_some(&y))?);
        }
        Ok(results)
    }
}

//! Sums, dot products and matrix products of one's own numbers, in several ways at once.
//!
//! For one way, [`sum`](crate::sum()), [`dot`](crate::dot) and [`matmul`](crate::matmul) are shorter.

mod options;
mod rows;
mod terms;

use anyhow::{Error, Result, ensure};
use sumbench_host::FloatMode;
#[doc(hidden)]
pub use sumbench_runner::Sums;
#[doc(hidden)]
pub use sumbench_runner::comparison::relative_error;
pub use sumbench_runner::comparison::{Certainty, Choice, Comparison, Fit, Given, InFormat};
use sumbench_runner::{Control, MatrixProduct, Naming, Stages, Suite, Tensor};

use crate::observer::{Observer, Progress, Stopped, spell_name};
use crate::plugins::Plugins;
use crate::{ErrorKind, Records, memory, records};
pub use options::Options;
pub use terms::{Label, Terms};

/// The most trials that may be asked for.
pub const MAX_TRIALS: u64 = Suite::MAX_TRIALS;

/// Ways of summing that are checked and ready for any numbers.
pub struct Summation<'a> {
    suites: Vec<Suite>,
    is_dot: bool,
    shuffle: bool,
    ranked: bool,
    observer: &'a dyn Observer,
}

impl<'a> Summation<'a> {
    /// Looks up the names in `options`, and fills in the defaults.
    pub fn new(options: &Options, plugins: &Plugins, observer: &'a dyn Observer) -> Result<Self> {
        let _mode = FloatMode::DEFAULT.enter();
        let summation = Self {
            suites: options.suites(&plugins.registry, observer)?,
            is_dot: options.dot,
            shuffle: options.shuffle,
            ranked: options.ranked,
            observer,
        };
        let advice = format!("lower {} or name fewer choices", spell_name(observer, "trials"));
        records::check_fits_in_memory(summation.records_per_sum(), &advice)?;
        Ok(summation)
    }

    /// The ways of summing, as a suite for each format, on data that stands in for the real one.
    pub fn suites(&self) -> &[Suite] {
        &self.suites
    }

    /// Sums one list of terms.
    pub fn list(&self, label: &Label, terms: Terms<Vec<f64>>) -> Result<Comparison<'_>> {
        let _mode = FloatMode::DEFAULT.enter();
        let Terms { x, y, initial } = terms;
        let initial = initial.map(|value| Tensor::new(vec![value], &[])).transpose()?;
        let sum = self.checked(Sums::new(Tensor::vector(x), y.map(Tensor::vector), initial))?;
        sum.check_reach().map_err(Error::msg)?;
        let progress = self.progress(sum.inputs());
        let mut all = self.perform(label, false, &progress, |naming, control| {
            Comparison::of_each(&self.suites, &sum, naming, control)
        })?;
        Ok(all.remove(0))
    }

    /// Sums `x` along its last axis, or takes its dot products with `y`. The other axes broadcast,
    /// and `initial` has a first input for each sum. Records come in order of sum, format, strategy,
    /// scheme and trial, and each sum has random bits of its own.
    pub fn records(
        &self,
        label: &Label,
        x: Tensor,
        y: Option<Tensor>,
        initial: Option<Tensor>,
    ) -> Result<Records> {
        let _mode = FloatMode::DEFAULT.enter();
        let sums = self.checked(Sums::new(x, y, initial))?;
        self.check_records_fit(sums.count())?;
        sums.check_reach().map_err(Error::msg)?;
        let progress = self.progress(sums.inputs().saturating_mul(sums.count() as u64));
        self.perform(label, !sums.shape().is_empty(), &progress, |naming, control| {
            sums.records(&self.suites, naming, control)
        })
    }

    /// The product `a @ b`, with the shapes of NumPy's `matmul`, added to `initial` if that is
    /// given. The options must name one way of computing a dot product.
    pub fn matmul(&self, a: Tensor, b: Tensor, initial: Option<Tensor>) -> Result<MatrixProduct> {
        self.product(&self.matrices(a, b, initial)?)
    }

    /// The first half of [`Self::matmul`]: its dot products, once they are known to fit in memory.
    #[doc(hidden)]
    pub fn matrices(&self, a: Tensor, b: Tensor, initial: Option<Tensor>) -> Result<Sums> {
        let _mode = FloatMode::DEFAULT.enter();
        let ways = |it: &Suite| it.strategies.len() * it.roundings.len() + it.routines.len();
        ensure!(
            self.suites.iter().map(ways).sum::<usize>() == 1,
            "a matrix product takes one format, one scheme and one strategy at a time"
        );
        let size = |it: &Tensor| it.shape().iter().product::<usize>() as f64;
        // B is transposed, and both are held again as operands, and as `f32` for a routine.
        let copies = 1.5 * size(&a) + 2.5 * size(&b);
        memory::check(copies, "the operands of this product")?;
        let sums = self.checked(Sums::of_matrices(a, b, initial))?;
        let results = 3.0 * sums.count() as f64 * self.records_per_sum() as f64;
        memory::check(copies + results, "this product")?;
        sums.check_reach().map_err(Error::msg)?;
        Ok(sums)
    }

    /// The second half of [`Self::matmul`].
    #[doc(hidden)]
    pub fn product(&self, sums: &Sums) -> Result<MatrixProduct> {
        let _mode = FloatMode::DEFAULT.enter();
        let suite = &self.suites[0];
        let progress = self.progress(sums.inputs().saturating_mul(sums.count() as u64));
        let product = self.controlled(&progress, |control| sums.product(suite, control))?;
        let product = product.map_err(|failure| ErrorKind::Plugin.error(failure))?;
        let formats = suite.stages().operand_formats(&suite.formats[0]);
        for ((matrix, count), format) in ["A", "B"].iter().zip(product.too_large).zip(formats) {
            if count > 0 {
                let (noun, verb) = if count == 1 { ("number", "does") } else { ("numbers", "do") };
                self.observer
                    .note(&format!("warning: {count} {noun} of {matrix} {verb} not fit {format}"));
            }
        }
        Ok(product)
    }

    /// Checks sums against the options and the size limits.
    fn checked(&self, sums: Result<Sums, String>) -> Result<Sums> {
        let mut sums = sums.map_err(Error::msg)?;
        sums.shuffled = self.shuffle;
        self.check(sums.is_dot(), sums.inputs()).map(|()| sums)
    }

    fn check(&self, is_dot: bool, inputs: u64) -> Result<()> {
        ensure!(is_dot == self.is_dot, "`Options::dot` does not agree with the terms");
        self.suites.iter().try_for_each(|suite| suite.check_orders(inputs)).map_err(Error::msg)?;
        let has_routines = self.suites.iter().any(|suite| !suite.routines.is_empty());
        Suite::check_size(&self.suites[0].data[0].0, inputs, has_routines).map_err(Error::msg)
    }

    /// An error if the records of this many sums would not fit in memory.
    #[doc(hidden)]
    pub fn check_records_fit(&self, sums: usize) -> Result<()> {
        let count = self.records_per_sum().saturating_mul(sums as u64);
        let or_matmul = if self.is_dot { ", or use `matmul`" } else { "" };
        let advice = format!("take fewer rows at a time, or fewer trials{or_matmul}");
        records::check_fits_in_memory(count, &advice)
    }

    /// [`Self::controlled`], under the label's names.
    fn perform<T>(
        &self,
        label: &Label,
        by_rows: bool,
        progress: &Progress,
        work: impl FnOnce(Naming, Control) -> Result<T, String>,
    ) -> Result<T> {
        let spell = |stages: &Stages, row: Option<&str>| label.spell(stages, row, self.shuffle);
        let naming = Naming { spell: &spell, by_rows };
        self.controlled(progress, |control| work(naming, control))?.map_err(Error::msg)
    }

    /// Does `work` with the observer's progress and stop flag. It is an error if it was stopped.
    fn controlled<T>(&self, progress: &Progress, work: impl FnOnce(Control) -> T) -> Result<T> {
        let stop = self.observer.stop_flag();
        let done = work(Control { stop, progress: &|inputs| progress.advance(inputs) });
        Stopped::check(self.observer)?;
        Ok(done)
    }

    fn progress(&self, inputs: u64) -> Progress<'a> {
        Progress::start(self.observer, self.records_per_sum().saturating_mul(inputs), "inputs")
    }

    fn records_per_sum(&self) -> u64 {
        self.suites.iter().map(Suite::records).sum()
    }
}

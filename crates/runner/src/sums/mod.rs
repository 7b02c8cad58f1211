//! Sums and dot products of a user's own arrays. One sum, the rows of a matrix and the elements of
//! a matrix product all take this path, on which each sum is a lane.

mod hashing;
mod matmul;
mod routine;

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use sumbench_record::{CellKey, Failure, Records, RowNames};

use crate::data::{Broadcast, Tensor, spell_shape};
use crate::pass::OUT_OF_REACH;
use crate::stages::{Stages, Vector, finite_peak_of};
use crate::watch::LEAST_EXACT_PRODUCT;
use crate::{Data, Schedule, Shard, Suite};
pub use matmul::MatrixProduct;

/// Sums of one length. The last axis of each tensor is summed, and the others broadcast.
#[derive(Clone, Debug)]
pub struct Sums {
    /// x, and in a dot product y.
    pub(crate) vectors: Vec<(Tensor, Broadcast)>,
    initial: Option<(Tensor, Broadcast)>,
    shape: Vec<usize>,
    /// The sums to compute, counted in index order through `shape`.
    range: Range<usize>,
    /// Whether each trial takes the numbers in an order of its own.
    pub shuffled: bool,
    /// The random stream of the first sum in the shape. Each sum has the next.
    pub first_stream: u64,
    /// The largest finite magnitudes in the whole of x and y, if these sums hold only some of their
    /// rows.
    pub peaks: Option<[f64; 2]>,
    /// Stages that replace those of the suites.
    pub(crate) stages: Option<Stages>,
}

/// A stop flag and a progress callback.
#[derive(Clone, Copy)]
pub struct Control<'a> {
    /// Once this is set, the work ends soon with an error.
    pub stop: &'a AtomicBool,
    /// Is told of work as it is done, in inputs times trials.
    pub progress: &'a (dyn Fn(u64) + Sync),
}

impl Control<'_> {
    fn check(&self) -> Result<(), String> {
        if self.stop.load(Ordering::Relaxed) { Err("it was stopped".to_owned()) } else { Ok(()) }
    }
}

/// What records call the numbers.
#[derive(Clone, Copy)]
pub struct Naming<'a> {
    /// Makes the data's name from the stages and, if one is given, a row's number.
    pub spell: &'a (dyn Fn(&Stages, Option<&str>) -> String + Sync),
    /// Whether each sum's name has a row number, which is its stream plus 1.
    pub by_rows: bool,
}

impl Sums {
    /// The sums of `x`, or with `y` the dot products. `initial` has a first input for each sum.
    pub fn new(x: Tensor, y: Option<Tensor>, initial: Option<Tensor>) -> Result<Self, String> {
        if [&x].into_iter().chain(&y).any(|it| it.shape().is_empty()) {
            return Err("a single number has no axis to sum along".to_owned());
        }
        if initial.is_some() && y.is_none() {
            return Err("only a dot product has an initial value".to_owned());
        }
        let initial = initial.map(|it| it.clone().with_new_axis(it.shape().len()));
        let mut shape = x.row_shape().to_vec();
        if let Some(y) = &y {
            let (x_len, y_len) = (x.row_len(), y.row_len());
            if x_len != y_len {
                return Err(format!(
                    "a dot product needs vectors of one length, but x has {x_len} numbers and y \
                     has {y_len}"
                ));
            }
            shape = Broadcast::shape_of(&shape, y.row_shape()).ok_or_else(|| {
                let (x, y) = (spell_shape(&shape), spell_shape(y.row_shape()));
                format!("apart from the summed axis, x has the shape {x} and y {y}: they do not broadcast")
            })?;
        }
        let fits =
            |it: &Tensor| Broadcast::shape_of(it.row_shape(), &shape).as_ref() == Some(&shape);
        if let Some(initial) = initial.as_ref().filter(|it| !fits(it)) {
            let (own, wanted) = (spell_shape(initial.row_shape()), spell_shape(&shape));
            return Err(format!(
                "the initial values have the shape {own}, and the results {wanted}"
            ));
        }
        let count = shape.iter().fold(1, |count: usize, &extent| count.saturating_mul(extent));
        let spread = |array: Tensor| {
            let broadcast = Broadcast::new(array.row_shape(), &shape);
            (array, broadcast)
        };
        Ok(Self {
            vectors: [x].into_iter().chain(y).map(spread).collect(),
            initial: initial.map(spread),
            shape,
            range: 0..count,
            shuffled: false,
            first_stream: 0,
            peaks: None,
            stages: None,
        })
    }

    /// The shape of the results.
    pub fn shape(&self) -> &[usize] {
        &self.shape
    }

    /// The number of sums.
    pub fn count(&self) -> usize {
        self.range.len()
    }

    /// The inputs of each sum. An initial value is one.
    pub fn inputs(&self) -> u64 {
        self.vectors[0].0.row_len() as u64 + u64::from(self.initial.is_some())
    }

    /// The largest finite magnitude among some numbers, for [`Self::peaks`].
    pub fn peak_of(numbers: impl IntoIterator<Item = f64>) -> f64 {
        finite_peak_of(numbers)
    }

    /// Runs every combination of the suites on each sum. Each suite's placeholder data gives the
    /// stages. Cells come in the order of the suites and of their lists, and each has the trials of
    /// all the sums. If one sum fails, the others keep their records.
    pub fn records(
        &self,
        suites: &[Suite],
        naming: Naming,
        control: Control,
    ) -> Result<Records, String> {
        let out_of_reach = self.out_of_reach();
        if self.count() == 0 {
            return Ok(Records::default());
        }
        let mut parts = Vec::new();
        let mut ids = Vec::new();
        for suite in suites {
            let mut suite = suite.clone();
            let mut data = self.data(self.stages_in(&suite), naming)?;
            ids.push(data.take_id());
            suite.data = vec![(data, vec![self.inputs()])];
            suite.stream = self.stream_of(0);
            parts.push(suite);
        }
        let runs: Vec<Suite> = parts.iter().flat_map(Suite::split_by_repeats).collect();
        let schedule = Schedule::new(&runs, Shard::WHOLE, |_, _| false).with_stop(control.stop);
        let mut all = schedule.records(control.progress);
        control.check()?;

        let mut records = Records::default();
        let numbers = self.vectors.iter().map(|(tensor, _)| tensor.len()).sum();
        for (suite, id) in parts.iter().zip(hashing::put_off(ids, numbers)) {
            let data = &suite.data[0].0;
            for combination in suite.combinations_as_listed(data) {
                let key = suite.key(data, combination, self.inputs());
                let trials = suite.trials_of(data, combination);
                let rows = naming.by_rows.then(|| {
                    let name = (naming.spell)(data.stages(), Some("\0"));
                    let (before, after) = name.rsplit_once('\0').unwrap_or((&name, ""));
                    let around = [before, after].map(str::to_owned);
                    RowNames { trials, first: self.stream_of(0) + 1, around }
                });
                let mut failures = Vec::from_iter(all.failures.extract_if(.., |it| it.key == key));
                if let Some(place) = all.cells.iter().position(|cell| cell.key == key) {
                    let mut cell = all.cells.swap_remove(place);
                    cell.rows.clone_from(&rows);
                    cell.lazy_data_id = Some(id.clone());
                    if !out_of_reach.is_empty() {
                        failures.extend(cell.remove_failed(|index| {
                            let sum = (index / trials) as usize;
                            out_of_reach.binary_search(&sum).is_ok().then_some(OUT_OF_REACH)
                        }));
                    }
                    records.cells.push(cell);
                }
                records
                    .failures
                    .extend(failures.into_iter().flat_map(|it| by_row(it, rows.as_ref())));
            }
        }
        Ok(records)
    }

    /// An error if there are dot products, and binary64 can hold the exact value of none.
    pub fn check_reach(&self) -> Result<(), String> {
        let lost = self.out_of_reach().len();
        if lost > 0 && lost == self.count() { Err(OUT_OF_REACH.to_owned()) } else { Ok(()) }
    }

    /// Some of the sums.
    pub(crate) fn part(&self, places: Range<usize>) -> Self {
        let range = self.range.start + places.start..self.range.start + places.end;
        Self { range, ..self.clone() }
    }

    /// The numbers of x or y in the sum at `place`.
    pub(crate) fn numbers(&self, vector: Vector, place: usize) -> Option<&[f64]> {
        let (array, broadcast) = self.vectors.get(vector as usize)?;
        Some(array.row(broadcast.row_of(self.range.start + place)))
    }

    pub(crate) fn initial(&self, place: usize) -> Option<f64> {
        let (array, broadcast) = self.initial.as_ref()?;
        Some(array.row(broadcast.row_of(self.range.start + place))[0])
    }

    /// Whether they are dot products.
    pub fn is_dot(&self) -> bool {
        self.vectors.len() == 2
    }

    pub(crate) fn stream_of(&self, place: usize) -> u64 {
        self.first_stream.wrapping_add((self.range.start + place) as u64)
    }

    /// The stages under `suite`, with any scale that a whole array shares.
    pub(crate) fn stages_in(&self, suite: &Suite) -> Stages {
        let of_array = |at: usize| finite_peak_of(self.vectors[at].0.iter());
        let peak = |vector| {
            Some(self.peaks.map_or_else(|| of_array(vector as usize), |it| it[vector as usize]))
        };
        let mut stages = self.stages.clone().unwrap_or_else(|| suite.stages());
        stages.operands.fit_to(self.is_dot(), peak);
        stages
    }

    fn data(&self, stages: Stages, naming: Naming) -> Result<Data, String> {
        let name = (naming.spell)(&stages, None);
        let vector = |at: usize| {
            let (array, broadcast) = self.vectors[at].clone();
            Data::of_tensor(array, broadcast, self.range.clone(), self.shuffled)
        };
        if !self.is_dot() {
            return Data::of_sum(name, vector(0), stages);
        }
        let initial = (0..self.count()).map(|place| self.initial(place)).collect();
        Data::of_products(name, vector(0), vector(1), stages, initial)
    }

    /// The indices of the dot products whose exact value cannot be found in binary64, since their
    /// largest product of unrounded numbers overflows or is too tiny to hold exactly. Beside a
    /// larger product, a tiny one loses less than the least subnormal number.
    fn out_of_reach(&self) -> Vec<usize> {
        let [(x, _), (y, _)] = &self.vectors[..] else { return Vec::new() };
        let is_ordinary = |x: &f64| x.is_finite() && *x != 0.0;
        let is_in_reach = |product: f64| (LEAST_EXACT_PRODUCT..f64::INFINITY).contains(&product);
        let [x, y] = [x, y].map(Tensor::extremes);
        if is_in_reach(x[0] * y[0]) && is_in_reach(x[1] * y[1]) {
            return Vec::new();
        }
        let is_out = |&place: &usize| {
            let [x, y] = Vector::BOTH.map(|it| self.numbers(it, place).unwrap_or_default());
            let pairs = x.iter().zip(y).filter(|(x, y)| is_ordinary(x) && is_ordinary(y));
            pairs.map(|(x, y)| (x * y).abs()).reduce(f64::max).is_some_and(|it| !is_in_reach(it))
        };
        (0..self.count()).filter(is_out).collect()
    }
}

/// A failure for each row that has lost trials.
fn by_row(failure: Failure, rows: Option<&RowNames>) -> Vec<Failure> {
    let Some(rows) = rows else { return vec![failure] };
    let Range { start, end } = failure.trials;
    let of_row = |first: u64| Failure {
        key: CellKey { data: rows.data_of(first), ..failure.key.clone() },
        trials: start.max(first) - first..end.min(first + rows.trials) - first,
        message: failure.message.clone(),
    };
    (start - start % rows.trials..end).step_by(rows.trials as usize).map(of_row).collect()
}

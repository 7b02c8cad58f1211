//! Draws the inputs of a row of trials, block by block.

use sumbench_core::engine::{Persist, Rows, SimdLevel, Visit};

use super::ill_conditioned::IllConditioned;
use super::normal::Normal;
use super::shuffle::Orders;
use super::{Data, Kind, Stored, Tensor};
use crate::columns::band_rows;
use crate::random::{Generators, Lanes};
use crate::stages::Vector;

pub(crate) struct Source<'a> {
    lanes: Lanes,
    state: State<'a>,
}

enum State<'a> {
    Uniform { generators: Box<Generators>, centre: f64, radius: f64 },
    Normal { generators: Box<Generators>, law: Normal, precision: u32, units: [Rows; 2] },
    Constant(f64),
    Harmonic,
    IllConditioned(IllConditioned),
    Given(Stored<'a>, Places),
}

/// Where each lane's numbers are in a tensor.
struct Places {
    starts: Vec<usize>,
    is_one_row: bool,
    /// Only if the numbers are shuffled.
    orders: Option<Orders>,
}

impl<'a> Source<'a> {
    /// A source of `n` inputs for each lane, for any format.
    pub fn new(data: &'a Data, n: u64, lanes: &Lanes) -> Self {
        Self::of(data, n, lanes, Vector::X, 53)
    }

    /// A source whose numbers are right only once they are rounded to nearest, to at most
    /// `precision` bits.
    pub fn of(data: &'a Data, n: u64, lanes: &Lanes, vector: Vector, precision: u32) -> Self {
        let purposes = match vector {
            Vector::X => ["data", "order"],
            Vector::Y => ["data of y", "order of y"],
        };
        let generators = || Box::new(Generators::new(lanes, purposes[0]));
        let state = match data.kind {
            Kind::Uniform { low, high } => {
                let (centre, radius) = centre_and_radius(low, high);
                State::Uniform { generators: generators(), centre, radius }
            }
            Kind::Normal(law) => State::Normal {
                generators: generators(),
                law,
                precision,
                units: Default::default(),
            },
            Kind::Constant { value } => State::Constant(value),
            Kind::Harmonic => State::Harmonic,
            Kind::IllConditioned { condition } => {
                State::IllConditioned(IllConditioned::new(condition, n, lanes, purposes))
            }
            Kind::Given { ref tensor, ref rows, shuffled } => {
                let row_of = |lane| {
                    let Some((broadcast, range)) = rows else { return 0 };
                    // Lanes past the last row are padding.
                    let sum = range.start + lanes.streams_before(lane) as usize;
                    broadcast.row_of(sum.min(range.end - 1))
                };
                given(tensor, shuffled, lanes, row_of)
            }
            Kind::Dot(_) => unreachable!("a dot product is drawn as its two operands"),
        };
        Self { lanes: *lanes, state }
    }

    /// Fills `block` with the inputs from index `first` on, which is where the last call ended.
    pub fn fill(&mut self, first: u64, block: &mut [f64]) {
        let (len, Lanes { count: lanes, simd, .. }) = (block.len(), self.lanes);
        match &mut self.state {
            State::Uniform { generators, centre, radius } => {
                generators.fill([block], *centre, *radius);
            }
            State::Normal { generators, law, precision, units } => {
                generators.fill(units.each_mut().map(|unit| unit.reserve(len)), 0.0, 1.0);
                law.fill(simd, *precision, units.each_ref().map(|unit| &unit[..len]), block);
            }
            State::Constant(value) => block.fill(*value),
            State::Harmonic => {
                each_row(first, block, lanes, |index, row| row.fill(1.0 / (index + 1) as f64));
            }
            State::IllConditioned(trials) => trials.fill(first, block),
            State::Given(Stored::Singles(all), places) => places.copy(all, first, block, simd),
            State::Given(Stored::Doubles(all), places) => places.copy(all, first, block, simd),
        }
    }
}

impl Persist for Source<'_> {
    fn persist(&mut self, visit: Visit) {
        let Self { state, lanes: _ } = self;
        match state {
            State::Uniform { generators, .. } | State::Normal { generators, .. } => {
                generators.persist(visit);
            }
            State::IllConditioned(trials) => trials.persist(visit),
            // These kinds have no state: their numbers follow from the index.
            State::Constant(_) | State::Harmonic => {}
            State::Given(..) => {}
        }
    }
}

fn given<'a>(
    tensor: &'a Tensor,
    shuffled: bool,
    lanes: &Lanes,
    row_of: impl Fn(usize) -> usize,
) -> State<'a> {
    let len = tensor.row_len();
    let starts: Vec<usize> = (0..lanes.count).map(|lane| row_of(lane) * len).collect();
    let is_one_row = starts.iter().all(|&start| start == starts[0]);
    // One order serves both vectors of a dot product, so that pairs stay together.
    let orders = shuffled.then(|| Orders::new(len as u64, lanes, "order"));
    State::Given(tensor.stored(), Places { starts, is_one_row, orders })
}

impl Places {
    fn copy<T: Copy + Into<f64>>(
        &mut self,
        all: &[T],
        first: u64,
        block: &mut [f64],
        simd: SimdLevel,
    ) {
        let lanes = self.starts.len();
        let rows = block.len() / lanes;
        let stretch =
            |start: usize| all[start + first as usize..][..rows].iter().map(|&x| x.into());
        if let Some(orders) = &mut self.orders {
            each_row(first, block, lanes, |index, row| {
                let places = self.starts.iter().zip(orders.row(index));
                for (slot, (start, &at)) in row.iter_mut().zip(places) {
                    *slot = all[start + at as usize].into();
                }
            });
        } else if lanes == 1 {
            simd.run(
                #[inline(always)]
                || block.iter_mut().zip(stretch(self.starts[0])).for_each(|(slot, x)| *slot = x),
            );
        } else if self.is_one_row {
            let rows = block.chunks_exact_mut(lanes);
            rows.zip(stretch(self.starts[0])).for_each(|(row, x)| row.fill(x));
        } else {
            let height = band_rows(lanes);
            for (top, band) in (0..).step_by(height).zip(block.chunks_mut(height * lanes)) {
                for (lane, &start) in self.starts.iter().enumerate() {
                    let numbers = &all[start + first as usize + top..];
                    let rows = band.chunks_exact_mut(lanes);
                    rows.zip(numbers).for_each(|(row, &x)| row[lane] = x.into());
                }
            }
        }
    }
}

#[inline(always)]
fn each_row(first: u64, block: &mut [f64], lanes: usize, mut fill: impl FnMut(u64, &mut [f64])) {
    (first..).zip(block.chunks_exact_mut(lanes)).for_each(|(index, row)| fill(index, row));
}

/// The radius is rounded down, so that no draw falls outside the interval.
fn centre_and_radius(low: f64, high: f64) -> (f64, f64) {
    let centre = low.midpoint(high);
    let mut radius = (high - centre).min(centre - low);
    while centre + radius > high || centre - radius < low {
        radius = radius.next_down();
    }
    (centre, radius)
}

#[cfg(test)]
mod tests {
    use sumbench_core::ExactSum;

    use super::*;

    fn draw(name: &str, n: usize) -> Vec<f64> {
        let lanes = Lanes::new(1, 1);
        let mut values = vec![0.0; n];
        Source::new(&Data::generator(name).unwrap(), n as u64, &lanes).fill(0, &mut values);
        values
    }

    fn assert_moments(values: impl Iterator<Item = f64> + Clone, mean: f64, sd: f64) {
        let n = values.clone().count() as f64;
        let scores = values.map(|x| (x - mean) / sd);
        assert!((scores.clone().sum::<f64>() / n).abs() < 5.0 / n.sqrt());
        assert!((scores.map(|z| z * z).sum::<f64>() / n - 1.0).abs() < 7.0 / n.sqrt());
    }

    #[test]
    fn random_generators_have_their_moments() {
        let uniform = draw("uniform:low=0.1,high=0.7", 50_000);
        assert!(uniform.iter().all(|x| (0.1..=0.7).contains(x)));
        assert_moments(uniform.into_iter(), 0.4, 0.6 / 12f64.sqrt());
        assert_moments(draw("normal:mean=3,sd=2", 50_000).into_iter(), 3.0, 2.0);
        assert_moments(draw("lognormal:mu=1,sigma=0.5", 50_000).into_iter().map(f64::ln), 1.0, 0.5);
    }

    #[test]
    fn ill_conditioned_data_has_its_condition() {
        for (condition, n) in [(1.0, 10), (1.5, 3), (1e3, 4), (1e6, 1001), (1e30, 1000)] {
            let values = draw(&format!("ill-conditioned:condition={condition}"), n);
            let magnitude: f64 = values.iter().map(|x| x.abs()).sum();
            let measured = magnitude / ExactSum::from_iter(values).value();
            assert!((measured / condition - 1.0).abs() < 1e-12, "{measured} for {condition}");
        }
    }
}

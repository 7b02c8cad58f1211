//! From the stored columns of a part to the summaries of its cells.

use std::collections::BTreeSet;

use polars_core::prelude::arity::{
    binary_elementwise, binary_elementwise_values, unary_elementwise, unary_elementwise_values,
};
use polars_core::prelude::{
    BooleanChunked, ChunkAgg, ChunkVar, Float64Chunked, StringChunked, UInt64Chunked, polars_err,
};
use sumbench_bounds::{BoundId, Outcome, Status, Tally};
use sumbench_record::{Void, is_above, is_informative};
use sumbench_store::{StoreError, StoredCell, bound_column, status_column};

use super::part::Part;
use super::spread::{Spread, level, median};
use super::summary::{BoundSummary, Levels, Summary};

/// Every outcome is left as [`Outcome::Held`], since it depends on the whole run.
pub fn summarise(part: &Part) -> Result<Vec<Summary>, StoreError> {
    let columns = Columns::read(part)?;
    let mut summaries = columns.summaries()?;
    for &id in BoundId::ALL {
        for (summary, bound) in summaries.iter_mut().zip(columns.bound(id)?) {
            summary.bounds.extend(bound.map(|bound| {
                let informative = bound.tally.uninformative + summary.void < bound.tally.trials;
                BoundSummary { informative, ..bound }
            }));
        }
    }
    summaries.iter_mut().for_each(|summary| summary.bounds.shrink_to_fit());
    Ok(summaries)
}

/// The columns that every bound is compared with. The others are held only while they are reduced.
struct Columns<'a> {
    part: &'a Part<'a>,
    /// The absolute error.
    error: Float64Chunked,
    /// The distance of the product from 1.
    departure: Float64Chunked,
    magnitude: Float64Chunked,
    is_void: BooleanChunked,
}

impl<'a> Columns<'a> {
    fn read(part: &'a Part) -> Result<Self, StoreError> {
        let void: StringChunked = part.column("void")?;
        Ok(Self {
            part,
            error: map(&part.column("error")?, f64::abs),
            departure: map(&part.column("product")?, |product| (product - 1.0).abs()),
            magnitude: part.column("magnitude")?,
            is_void: void.is_not_null(),
        })
    }

    /// The cells' summaries, without their bounds.
    fn summaries(&self) -> Result<Vec<Summary>, StoreError> {
        let Self { part, error, departure, .. } = self;
        let over = |scale: &str| Ok::<_, StoreError>(quotient(error, &part.column(scale)?));
        let (errors, relative) = (self.spreads(error), self.spreads(&over("exact")?));
        let products = self.spreads(&part.column("product")?);
        let means = part.aggregate(&part.column("error")?, |_, errors| mean_of(errors));
        let levels = [error, &over("node_norm")?, departure].map(|all| self.levels(all, None));
        let [exact, computed] = [self.largest("exact")?, self.largest("computed")?];
        let [stagnation, overflow] = [self.onsets("stagnated_at")?, self.onsets("overflowed_at")?];
        let voids = part.aggregate(&part.column("void")?, |_, reasons| voids_of(reasons));

        let summaries = part.cells.iter().zip(voids).enumerate().map(|(at, (cell, voids))| {
            let (void, void_reasons) = voids?;
            let [error, error_per_norm, departure] = levels.each_ref().map(|levels| levels[at]);
            Some(Summary {
                cell: cell.clone(),
                error: errors[at]?,
                relative: relative[at]?,
                mean_error: means[at].0?,
                standard_error: means[at].1,
                product: products[at],
                levels: Levels { error, error_per_norm, departure },
                largest_exact: exact[at],
                largest_computed: computed[at],
                void,
                void_reasons,
                bounds: Vec::new(),
                stagnation: stagnation[at],
                overflow: overflow[at],
            })
        });
        let summaries: Option<Vec<Summary>> = summaries.collect();
        let unknown = || polars_err!(ComputeError: "a trial has a missing or unknown value");
        part.reader.checked(summaries.ok_or_else(unknown))
    }

    /// For each cell, unless the bound is void or absent in all its trials.
    fn bound(&self, id: BoundId) -> Result<Vec<Option<BoundSummary>>, StoreError> {
        let part = self.part;
        let values: Option<Float64Chunked> = part.optional(&bound_column(id))?;
        let Some(values) = values.filter(|values| values.null_count() < values.len()) else {
            return Ok(Vec::new());
        };
        let (statuses, values) = {
            let statuses: StringChunked = part.column(&status_column(id))?;
            let in_force = |value: Option<f64>, status: Option<&str>| {
                value.filter(|_| status != Some(Status::Void.name()))
            };
            let values: Float64Chunked = binary_elementwise(&values, &statuses, in_force);
            (part.aggregate(&statuses, |_, statuses| status_of(statuses)), values)
        };
        let (observed, ceiling) = match id {
            BoundId::Lemma32 => (&self.departure, &map(&values, |_| 1.0)),
            _ => (&self.error, &self.magnitude),
        };
        let exceeded = self.counts(&binary_elementwise_values(observed, &values, is_above));
        let says_nothing = |value, ceiling| !is_informative(value, ceiling);
        let uninformative = self.counts(&binary_elementwise_values(&values, ceiling, says_nothing));
        let ratios =
            self.levels(&quotient(observed, &values), id.is_deterministic().then_some(0.0));
        let medians = part.aggregate(&values, |_, values| median(values));

        let summary = |(at, cell): (usize, &StoredCell)| {
            let tally = Tally {
                id,
                status: statuses[at]?,
                delta: cell.conditions.delta,
                trials: cell.trials(),
                exceeded: exceeded[at],
                uninformative: uninformative[at],
            };
            let (value, ratio) = (medians[at]?, ratios[at]);
            Some(BoundSummary { tally, outcome: Outcome::Held, value, ratio, informative: true })
        };
        Ok(part.cells.iter().enumerate().map(summary).collect())
    }

    fn spreads(&self, column: &Float64Chunked) -> Vec<Option<Spread>> {
        self.part.aggregate(column, |_, values| Spread::of(values.iter().flatten()))
    }

    /// The [`level`] among the trials that are not void. By default, each cell allows its delta.
    fn levels(&self, column: &Float64Chunked, allowed: Option<f64>) -> Vec<Option<f64>> {
        let unless_void = |value: Option<f64>, is_void| value.filter(|_| is_void != Some(true));
        self.part
            .aggregate(&binary_elementwise(column, &self.is_void, unless_void), |cell, values| {
                level(values, allowed.unwrap_or(cell.conditions.delta))
            })
    }

    fn counts(&self, flags: &BooleanChunked) -> Vec<u64> {
        self.part.aggregate(flags, |_, flags| flags.sum().map_or(0, u64::from))
    }

    fn largest(&self, name: &str) -> Result<Vec<f64>, StoreError> {
        Ok(self.part.aggregate(&self.part.column(name)?, |_, sums| largest_magnitude(sums)))
    }

    /// In how many trials something happened, and the median input at which it did.
    fn onsets(&self, name: &str) -> Result<Vec<Option<(u64, f64)>>, StoreError> {
        let inputs: UInt64Chunked = self.part.column(name)?;
        let inputs: Float64Chunked = unary_elementwise(&inputs, |input| Some(input? as f64));
        Ok(self.part.aggregate(&inputs, |cell, inputs| {
            Some((cell.trials() - inputs.null_count() as u64, median(inputs)?))
        }))
    }
}

fn map(column: &Float64Chunked, function: impl Fn(f64) -> f64) -> Float64Chunked {
    unary_elementwise_values(column, function)
}

/// An error of zero gives zero, even over a scale of zero.
fn quotient(errors: &Float64Chunked, scales: &Float64Chunked) -> Float64Chunked {
    let relative = |error: f64, scale: f64| if error == 0.0 { 0.0 } else { error / scale.abs() };
    binary_elementwise_values(errors, scales, relative)
}

fn largest_magnitude(column: &Float64Chunked) -> f64 {
    column.iter().flatten().fold(0.0, |largest, value| value.abs().max(largest))
}

/// The mean and its standard error.
fn mean_of(errors: &Float64Chunked) -> (Option<f64>, Option<f64>) {
    // Scaled by a power of two to about 1, the errors' squares neither overflow nor vanish.
    const EXPONENT: u64 = 0x7ff << 52;
    let scale = f64::from_bits(largest_magnitude(errors).to_bits() & EXPONENT);
    let scale = if scale.is_finite() { scale.max(f64::MIN_POSITIVE) } else { 1.0 };
    let scaled = map(errors, |error| error / scale);
    let standard_error = scaled.std(1).map(|sd| sd / (errors.len() as f64).sqrt());
    (scaled.mean().map(|mean| mean * scale), standard_error.map(|error| error * scale))
}

/// How many trials are void, and their distinct reasons in order of name.
fn voids_of(names: &StringChunked) -> Option<(u64, Vec<Void>)> {
    let distinct = BTreeSet::from_iter(names.iter().flatten());
    let reasons = distinct.into_iter().map(Void::from_name).collect::<Option<_>>()?;
    Some(((names.len() - names.null_count()) as u64, reasons))
}

fn status_of(statuses: &StringChunked) -> Option<Status> {
    statuses.iter().flatten().filter_map(Status::from_name).find(|&status| status != Status::Void)
}

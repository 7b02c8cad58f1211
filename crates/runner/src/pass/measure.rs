//! Makes the records of the sums at one size, without disturbing the sums.

use std::collections::BTreeMap;

use sumbench_bounds::{BoundId, Hypotheses};
use sumbench_core::engine::Rows;
use sumbench_core::{Computed, Promises};
use sumbench_record::{CellColumns, Columns, Conditions, Fact, Records, Void};

use super::format_sums::FormatSums;
use super::group::Group;
use super::judge::{RoundedProducts, Simulated, TreeFacts};
use super::sheet::{Outcome, Sheet, one_nan};
use super::steps::{ResultSteps, message};
use crate::a_priori::hypotheses;
use crate::job::Job;
use crate::suite::{CombinationId, Method};
use crate::watch::{ExactDot, InputSummary};

/// One format's sums after `n` inputs.
pub(super) struct Measurement<'a> {
    job: &'a Job<'a>,
    sums: &'a FormatSums<'a>,
    n: u64,
    inputs: Vec<InputSummary>,
    /// The `operand_error` of each lane, if the job records it.
    operand_errors: Option<Vec<f64>>,
    records: &'a mut Records,
}

impl<'a> Measurement<'a> {
    /// `given` has the exact sums of the numbers as they were drawn.
    pub fn new(
        job: &'a Job,
        sums: &'a FormatSums,
        given: Option<&ExactDot>,
        n: u64,
        records: &'a mut Records,
    ) -> Self {
        let inputs: Vec<_> =
            (0..job.trial_count()).map(|lane| sums.inputs.summary(lane, n)).collect();
        let operand_errors = given.map(|given| {
            let error =
                |(lane, it): (usize, &InputSummary)| one_nan(it.exact.minus(&given.sum(lane)));
            inputs.iter().enumerate().map(error).collect()
        });
        Self { job, sums, n, inputs, operand_errors, records }
    }

    /// Adds the cells of one strategy. `rows` is room to work in.
    pub fn of_group(
        &mut self,
        group: &Group,
        result: &Result<ResultSteps, String>,
        rows: &mut Rows,
    ) {
        let (job, n, sums) = (self.job, self.n, self.sums);
        let mut envelopes = group.envelopes.clone();
        if let (Some(envelopes), Ok(result)) = (&mut envelopes, result) {
            envelopes.follow(&result.program, rows, 0);
        }
        let rows =
            rows.reserve(result.as_ref().map_or(0, |it| it.program.rows()) * sums.lanes.count);
        let mut norms = group.norms.clone();
        if let (Some(norms), Ok(result)) = (&mut norms, result) {
            let exact: Vec<f64> = self.inputs.iter().map(|inputs| inputs.sum).collect();
            norms.finish(&result.program, rows, &exact);
        }
        let count = n.saturating_sub(u64::from(!sums.initial.is_empty()));
        let products = (sums.products.as_ref().and_then(|products| products.nodes.as_ref()))
            .map(|norms| RoundedProducts { norms, initial: &sums.initial });
        let strategy = &job.suite.strategies[group.strategy].for_size(n);

        for (&combination, sum) in group.combinations.iter().zip(&group.sums) {
            let finished = sum.as_ref().and_then(|sum| Ok((sum, result.as_ref()?)));
            let finished = finished.map_err(String::clone).and_then(|(sum, result)| {
                Ok((sum.finish(result, rows).map_err(|e| message(strategy, e))?, result.tree))
            });
            let (sum, tree) = match finished {
                Ok(finished) => finished,
                Err(message) => {
                    self.records.failures.push(job.failure(combination, n, message));
                    continue;
                }
            };
            let tree = tree.zip(norms.as_ref()).map(|(shape, norms)| {
                let own_nodes = shape.nodes;
                let shape = shape.above_roundings(products.map_or(0, |_| count));
                let layers = shape.layers(&group.formats);
                TreeFacts { shape, layers, norms, own_nodes, envelopes: envelopes.as_ref() }
            });
            let (promises, model) = (sum.scheme.promises(), job.data.model(&sums.format));
            let known = hypotheses(n, &sums.format, promises, job.suite.delta, model);
            let simulated =
                Simulated { known, strategy, sum: &sum, leaves: group.leaves, tree, products };
            let outcome = |lane| simulated.outcome(lane);
            let mut sheet = Sheet::new(&self.inputs, job.data.stages(), &sums.format, outcome);
            let failed = simulated.write(&mut sheet).into_iter();
            let failed = failed.map(|(lane, error)| (lane, message(strategy, error)));
            self.add_cell(combination, &known, sheet.columns, failed.collect());
        }
    }

    /// Calls each routine on each trial, and adds their cells.
    pub fn of_routines(&mut self) {
        let (job, sums, format) = (self.job, self.sums, &self.sums.format);
        for &combination in sums.combinations {
            let (Method::Routine(index), Some(arrays)) = (combination.method, &sums.arrays) else {
                continue;
            };
            let mut failed = BTreeMap::new();
            let call = |lane| {
                sums.failure(lane).is_none().then_some(())?;
                let initial = sums.initial.get(lane).copied();
                let answer = arrays.compute(&job.suite.routines[index], lane, initial);
                answer.map_err(|error| failed.insert(lane, error.to_string())).ok()
            };
            let answers: Vec<Option<Computed>> = (0..self.inputs.len()).map(call).collect();
            // A result is taken for an overflow only if the inputs are large enough for one. Any
            // other NaN breaks the routine's bound.
            let outcome = |lane: usize| {
                let computed = answers[lane].map_or(0.0, |answer| answer.value);
                let is_large = self.inputs[lane].magnitude() > format.largest() / 2.0;
                let void = (!computed.is_finite() && is_large).then_some(Void::Overflow);
                Outcome { computed, void, overflowed_at: None }
            };
            let mut sheet = Sheet::new(&self.inputs, job.data.stages(), format, outcome);
            sheet.add_own_bound(BoundId::WorstCase, |lane| answers[lane]?.bound);
            let model = job.data.model(format);
            let known = hypotheses(self.n, format, Promises::FAITHFUL, job.suite.delta, model);
            self.add_cell(combination, &known, sheet.columns, failed);
        }
    }

    /// The lanes that have `failed` become failures, and the others keep their records.
    fn add_cell(
        &mut self,
        combination: CombinationId,
        known: &Hypotheses,
        mut columns: Columns,
        failed: BTreeMap<usize, String>,
    ) {
        let (job, sums) = (self.job, self.sums);
        let key = job.suite.key(job.data, combination, self.n);
        columns.fill(Fact::INDEX, |lane| job.trials.start + lane as u64);
        if let Some(errors) = &self.operand_errors {
            columns.fill(Fact::OPERAND_ERROR, |lane| errors[lane]);
        }
        let conditions = Conditions {
            seed: job.suite.seed,
            delta: known.delta,
            data_id: job.data.id().to_owned(),
            u: known.u,
            v: known.v(),
            data_model: known.data,
        };
        let mut cell = CellColumns::new(key, conditions, columns);
        self.records.failures.extend(cell.remove_failed(|index| {
            let lane = (index - job.trials.start) as usize;
            sums.failure(lane).or_else(|| failed.get(&lane).map(String::as_str))
        }));
        if !cell.columns.is_empty() {
            self.records.cells.push(cell);
        }
    }
}

//! Holding a job's trials in memory, for strategies that ask for their inputs sorted.
//!
//! Operands are made in the data's own order and sorted afterwards, so that every strategy sums the
//! same operands in a trial, whatever their block scales and random bits.

use sumbench_core::{Format, Order};

use super::format_sums::{Block, FormatSums};
use super::{Pass, sum_block};
use crate::data::Drawn;
use crate::job::Job;
use crate::random::Draws;
use crate::stages::{Maker, Operands, Vector};

pub(super) struct Sorter {
    order: Order,
    /// The number of inputs at which the pass ends.
    pub end: u64,
    /// For each trial, the two factors of each term. The second is 1 in a sum.
    terms: Vec<Vec<[f64; 2]>>,
}

impl Sorter {
    /// `None` unless the job's strategies sort. Such a job has one format and one order.
    pub fn new(job: &Job, end: u64) -> Option<Self> {
        let order = job.order();
        let room = |_| Vec::with_capacity(end as usize);
        (order != Order::AsGiven).then(|| Self {
            order,
            end,
            terms: (0..job.trial_count()).map(room).collect(),
        })
    }

    /// Makes operands of the rows of x, and of y if there is one, from index `first` on.
    pub fn hold(&mut self, first: u64, vectors: &[Drawn], sums: &mut FormatSums) {
        let mut operands = [(); 2].map(|()| vec![1.0; vectors[0].numbers.len()]);
        for ((&drawn, maker), operands) in vectors.iter().zip(&mut sums.makers).zip(&mut operands) {
            sums.inputs.make(maker, first, drawn, operands);
        }
        for (lane, terms) in self.terms.iter_mut().enumerate() {
            let places = (lane..operands[0].len()).step_by(sums.lanes.count);
            terms.extend(places.map(|place| [operands[0][place], operands[1][place]]));
        }
    }

    /// Sorts each trial's terms, and sums them as the pass's inputs from index `start` on.
    pub fn sum(mut self, start: u64, pass: &mut Pass) {
        self.terms.iter_mut().for_each(|terms| self.order.sort(terms, |[x, y]| x * y));
        let lanes = pass.lanes;
        let keep_as_it_is = |_| Maker::new(&Operands::default(), Vector::X, &Format::FP64, &lanes);
        let identities = (0..pass.formats[0].makers.len()).map(keep_as_it_is).collect();
        let makers = std::mem::replace(&mut pass.formats[0].makers, identities);
        let mut draws = pass.product_draws.as_ref().map(|_| Draws::for_purpose(&lanes, "product"));

        let count = (self.end - start) as usize;
        for first in (0..count).step_by(pass.block_rows as usize) {
            let inputs = (pass.block_rows as usize).min(count - first);
            let rows = [0, 1].map(|factor| {
                let mut rows = vec![0.0; inputs * lanes.count];
                for (lane, terms) in self.terms.iter().enumerate() {
                    let slots = rows[lane..].iter_mut().step_by(lanes.count);
                    slots.zip(&terms[first..]).for_each(|(slot, term)| *slot = term[factor]);
                }
                rows
            });
            let [x, y] = rows.each_ref().map(|numbers| Drawn { numbers, scales: &[] });
            let block = match pass.y {
                Some(_) => Block::Factors([x, y], draws.as_mut().map_or(&[], |it| it.take(inputs))),
                None => Block::Inputs(x),
            };
            let first = start + first as u64;
            sum_block(first, inputs, block, &mut pass.steps, &mut pass.formats, &mut pass.rows);
        }
        pass.formats[0].makers = makers;
    }
}

//! A suite's methods in order of accuracy, for each data set and format.

use sumbench_record::OWN_ROUNDING;
use sumbench_store::StoreError;

use super::{TextTable, ordinal};
use crate::design::{DataName, Design, Facet, Factor, curves, distinct, grouped, joined, label_of};
use crate::number::size;
use crate::stats::{LEAST_TRIALS, Paired, Relation, RunSummary, Sum, Summary, mean_magnitude};

/// The methods of one data set and format, at one size.
pub struct Ranking<'a> {
    /// Rankings with one caption are the columns of one table.
    pub caption: String,
    pub heading: String,
    /// The errors include that of making the operands, and the rows may differ in their operands.
    pub is_total: bool,
    pub n: u64,
    /// In ascending order of error.
    pub methods: Vec<Method<'a>>,
}

pub struct Method<'a> {
    pub label: String,
    pub cell: &'a Summary,
    pub sums: Vec<Sum>,
    /// The mean absolute error over the mean magnitude of the exact sum.
    pub error: f64,
    /// The relative error of the additions alone. It equals `error` unless the ranking is of total
    /// errors.
    pub adding_error: f64,
    /// 1 plus the number of methods that are more accurate beyond noise. `None` if the method has
    /// no rival, too few trials, or an error that is not finite.
    pub rank: Option<usize>,
}

impl<'a> Ranking<'a> {
    /// A suite's rankings. There are none for a suite that is too large to rank, unless it has
    /// candidates.
    pub fn all_of(design: &Design<'a>, run: &RunSummary) -> Result<Vec<Self>, StoreError> {
        const MOST_COMBINATIONS: usize = 400;
        const MOST_TRIALS: u64 = 1_000_000;
        const MOST_RANKINGS: usize = 24;
        const MOST_METHODS: usize = 40;
        let is_limited = design.featured.is_empty();
        let trials = || curves(design.cells).map(|curve| curve[0].trials());
        if is_limited
            && (trials().count() > MOST_COMBINATIONS || trials().sum::<u64>() > MOST_TRIALS)
        {
            return Ok(Vec::new());
        }
        let mut rankings: Vec<Self> = Vec::new();
        for facet in design.facets(&Factor::METHOD) {
            let mut new = Self::unranked(&facet, design, run)?;
            let is_same_setting = |known: &&mut Self| {
                new.is_total
                    && (&known.caption, &known.heading, known.n)
                        == (&new.caption, &new.heading, new.n)
            };
            match rankings.iter_mut().find(is_same_setting) {
                Some(known) => known.methods.append(&mut new.methods),
                None => rankings.push(new),
            }
        }
        let has_too_many = |ranking: &Self| ranking.methods.len() > MOST_METHODS;
        if is_limited && (rankings.len() > MOST_RANKINGS || rankings.iter().any(has_too_many)) {
            return Ok(Vec::new());
        }
        for Self { methods, .. } in &mut rankings {
            methods.sort_by(|a, b| a.error.total_cmp(&b.error));
            for index in 0..methods.len() {
                methods[index].rank = rank(index, methods);
            }
        }
        Ok(rankings)
    }

    fn unranked(facet: &Facet<'a>, design: &Design, run: &RunSummary) -> Result<Self, StoreError> {
        let key = facet.curves[0][0].key();
        let data = DataName::of(&key.data);
        let is_total = run.sums(&facet.curves[0][0])?.iter().any(|sum| sum.operand_error.is_some());
        // One ranking of total errors spans several facets, so all must use the same size.
        let n = if is_total { facet.largest_size() } else { ranked_size(facet, design) };
        let row_operands = data.operands.filter(|_| is_total);
        // A level that all the simulated methods share goes in the caption, and not in every row.
        let shared = |factor| {
            let mut levels = design.levels(factor).iter().filter(|&&level| level != OWN_ROUNDING);
            let has_other_label = row_operands.is_some() || design.methods().len() > 1;
            levels.next().filter(|_| levels.next().is_none() && has_other_label).copied()
        };
        let varied = Vec::from_iter(Factor::METHOD.into_iter().filter(|&it| shared(it).is_none()));
        let method = |cell: &'a Summary| {
            let label = joined([row_operands.unwrap_or(""), &label_of(cell.key(), &varied)]);
            Ok(Method::of(label, cell, run.sums(cell)?))
        };
        let methods = facet.cells_at(n).map(method).collect::<Result<_, StoreError>>()?;

        let format = joined(
            [key.format.as_str()].into_iter().chain(Factor::METHOD.into_iter().filter_map(shared)),
        );
        let (caption, heading) = match data.operand_bits() {
            Some(bits) if is_total => (format!("{format} with {bits}-bit operands"), data.numbers),
            _ if is_total => (format, data.numbers),
            _ if data.is_dot => {
                let operands = data.operands.unwrap_or(&key.format).to_owned();
                let mut all = design.levels(Factor::Data).iter().map(|name| DataName::of(name));
                match all.all(|other| other.operands == data.operands) {
                    true => (format!("{format} on products of {operands}"), data.numbers),
                    false => (format!("{format} on products of {}", data.numbers), operands),
                }
            }
            _ => (format, design.title(Factor::Data, &key.data)),
        };
        Ok(Self { caption, heading, is_total, n, methods })
    }
}

impl<'a> Method<'a> {
    /// Where `sums` have an operand error, it becomes part of their error.
    fn of(label: String, cell: &'a Summary, mut sums: Vec<Sum>) -> Self {
        let adding = mean_magnitude(sums.iter().map(|sum| sum.error));
        for sum in &mut sums {
            sum.error += sum.operand_error.unwrap_or(0.0);
            sum.exact -= sum.operand_error.unwrap_or(0.0);
        }
        let total = mean_magnitude(sums.iter().map(|sum| sum.error));
        let exact = mean_magnitude(sums.iter().map(|sum| sum.exact));
        let [error, adding_error] = [total, adding]
            .map(|error| if error == 0.0 || error.is_infinite() { error } else { error / exact });
        Self { label, cell, sums, error, adding_error, rank: None }
    }

    /// The rank in brackets after a space, or nothing.
    pub fn rank_text(&self) -> String {
        self.rank.map(|rank| format!(" ({})", ordinal(rank))).unwrap_or_default()
    }
}

/// The largest size at which a candidate's errors are all finite; or any method's, in a suite
/// without candidates. Beyond that size, a table would hold little but infinities.
fn ranked_size(facet: &Facet, design: &Design) -> u64 {
    let candidates = Vec::from_iter(design.featured.iter().filter_map(|name| facet.method(name)));
    let curves = if candidates.is_empty() { &facet.curves } else { &candidates };
    let finite = curves.iter().copied().flatten().filter(|cell| cell.error.max.is_finite());
    finite.map(|cell| cell.key().n).max().unwrap_or_else(|| facet.largest_size())
}

fn rank(index: usize, methods: &[Method]) -> Option<usize> {
    let own = &methods[index];
    let is_rankable = methods.len() > 1
        && own.sums.iter().all(|sum| sum.error.is_finite())
        && own.sums.len() >= LEAST_TRIALS;
    let is_better =
        |other: &&Method| Paired::of(&own.sums, &other.sums).relation == Relation::Larger;
    is_rankable.then(|| 1 + methods.iter().filter(is_better).count())
}

/// The rankings that make one table: a column for each, and a row for each method.
pub struct Group<'a> {
    pub rankings: Vec<&'a Ranking<'a>>,
}

impl<'a> Group<'a> {
    pub fn all_of(rankings: &'a [Ranking<'a>]) -> Vec<Self> {
        let groups = grouped(rankings, |ranking| &ranking.caption);
        groups.into_iter().map(|(_, rankings)| Self { rankings }).collect()
    }

    pub fn methods(&self) -> impl Iterator<Item = (&'a Ranking<'a>, &'a Method<'a>)> + Clone {
        let rankings = self.rankings.iter();
        rankings.flat_map(|&ranking| ranking.methods.iter().map(move |method| (ranking, method)))
    }

    /// The setting that the columns share, with their size if they share that too.
    pub fn caption(&self) -> String {
        let first = self.rankings[0];
        let size =
            if self.has_one_size() { format!(" at {}", size(first.n)) } else { String::new() };
        format!("{}{size}", first.caption)
    }

    fn has_one_size(&self) -> bool {
        self.rankings.iter().all(|ranking| ranking.n == self.rankings[0].n)
    }

    /// The rows are in order of their mean rank. A row for which `entry` gives
    /// nothing in any column is left out, and so is a table without rows.
    pub fn table(&self, entry: impl Fn(&Ranking, &Method) -> Option<String>) -> Option<TextTable> {
        let mean_rank = |label: &str| {
            let shares = self.rankings.iter().filter_map(|ranking| {
                let index = ranking.methods.iter().position(|method| method.label == label)?;
                let rank = ranking.methods[index].rank.unwrap_or(index + 1);
                Some(rank as f64 / ranking.methods.len() as f64)
            });
            mean_magnitude(shares)
        };
        let mut labels = distinct(self.methods().map(|(_, method)| method.label.as_str()));
        labels.sort_by(|a, b| mean_rank(a).total_cmp(&mean_rank(b)));
        let row = |label: &str| {
            let entries = self.rankings.iter().map(|ranking| {
                entry(ranking, ranking.methods.iter().find(|method| method.label == label)?)
            });
            let entries: Vec<Option<String>> = entries.collect();
            entries.iter().flatten().next()?;
            let entries = entries.into_iter().map(|entry| entry.unwrap_or_else(|| "–".to_owned()));
            Some([label.to_owned()].into_iter().chain(entries).collect())
        };
        let rows: Vec<Vec<String>> = labels.into_iter().filter_map(row).collect();
        let headings = self.rankings.iter().map(|ranking| match self.has_one_size() {
            true => ranking.heading.clone(),
            false => joined([ranking.heading.as_str(), &size(ranking.n)]),
        });
        let header = ["Method".to_owned()].into_iter().chain(headings).collect();
        (!rows.is_empty()).then(|| TextTable { caption: self.caption(), header, rows })
    }
}

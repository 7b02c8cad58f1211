//! One pass over the data for a row of trials. It serves every size, and shares all it can:
//!
//! | Done once for each | What |
//! |---|---|
//! | pass | drawing the data |
//! | strategy | recording its steps, its tree's height, the random bits |
//! | format | rounding the data, the exact sum |
//! | format and strategy | the tree's node values |

mod course;
mod judge;
mod sum;

use sumbench_core::engine::{PluginError, Rows};
use sumbench_core::{Format, Shape};
use sumbench_record::{Failure, Results};

use crate::data::Source;
use crate::plan::Job;
use crate::random::Lanes;
use crate::suite::Combination;
use crate::watch::{InputSummary, Inputs, NodeNorms};
use course::{Course, Ending};
use sum::Sum;

/// The values of one block of inputs. Enough to hide the calls, and few enough for the second cache.
const BLOCK_VALUES: usize = 4096;
/// The blocks between two reports of progress.
const BLOCKS_PER_REPORT: u64 = 1024;

/// The inputs that one block holds for each of `lanes`.
pub(crate) fn block_rows(lanes: usize) -> usize {
    (BLOCK_VALUES / lanes).min(256)
}

/// Runs a job. `progress` is told of work as it is done, in inputs times trials times sums.
pub(crate) fn run(job: &Job, progress: &dyn Fn(u64)) -> Results {
    let sizes_per_pass = if job.data.has_prefixes() { job.sizes.len().max(1) } else { 1 };
    let mut results = Results::default();
    for sizes in job.sizes.chunks(sizes_per_pass) {
        let mut pass = Pass::new(job, sizes[sizes.len() - 1]);
        let stride = block_rows(pass.lanes.count) as u64 * BLOCKS_PER_REPORT;
        for &n in sizes {
            while pass.taken < n {
                let inputs = stride.min(n - pass.taken);
                pass.advance(inputs);
                progress(inputs * job.sums());
            }
            pass.measure(&mut results);
        }
    }
    results
}

struct Pass<'a> {
    job: &'a Job<'a>,
    lanes: Lanes,
    source: Source<'a>,
    taken: u64,
    raw: Rows,
    /// The rounded inputs and then the rows of the steps, for one sum after another.
    rows: Rows,
    courses: Vec<Course<'a>>,
    formats: Vec<InFormat<'a>>,
}

/// The sums in one format.
struct InFormat<'a> {
    inputs: Inputs,
    groups: Vec<Group<'a>>,
}

/// The sums in one format by one strategy.
struct Group<'a> {
    course: usize,
    formats: Vec<Format>,
    norms: Option<NodeNorms>,
    sums: Vec<(Combination, Result<Sum<'a>, PluginError>)>,
}

impl<'a> Pass<'a> {
    fn new(job: &'a Job<'a>, n: u64) -> Self {
        let (suite, lanes) = (job.suite, job.lanes());
        let mut courses: Vec<Course> = Vec::new();
        let mut formats = Vec::new();
        for in_format in job.combinations.chunk_by(|a, b| a.format == b.format) {
            let shape = |combination: &Combination| suite.strategies[combination.strategy].shape();
            let with_partial_sums = in_format.iter().any(|c| shape(c) == Shape::Other);
            let inputs = Inputs::new(suite.formats[in_format[0].format], &lanes, with_partial_sums);
            let groups = (in_format.chunk_by(|a, b| a.strategy == b.strategy))
                .map(|combinations| Group::new(job, combinations, &mut courses))
                .collect();
            formats.push(InFormat { inputs, groups });
        }
        let (source, [raw, rows]) = (Source::new(job.data, n, &lanes), Default::default());
        Self { job, lanes, source, taken: 0, raw, rows, courses, formats }
    }

    fn advance(&mut self, inputs: u64) {
        let (end, block) = (self.taken + inputs, block_rows(self.lanes.count) as u64);
        while self.taken < end {
            // Ending on a multiple of the block keeps a periodic strategy's steps alike.
            self.take_block((block - self.taken % block).min(end - self.taken) as usize);
        }
    }

    fn take_block(&mut self, inputs: usize) {
        let (first, lanes) = (self.taken, self.lanes.count);
        let raw = self.raw.reserve(inputs * lanes);
        self.source.fill(first, raw);
        self.courses.iter_mut().for_each(|course| course.advance(first, inputs));
        for in_format in &mut self.formats {
            in_format.inputs.take(first, raw, self.rows.reserve(raw.len()));
            for group in &mut in_format.groups {
                let Ok((program, random)) = self.courses[group.course].block() else { continue };
                let rows = self.rows.reserve(program.rows() * lanes);
                group.norms.iter_mut().for_each(|norms| norms.follow(program, rows));
                for (_, outcome) in &mut group.sums {
                    if let Ok(Err(fault)) =
                        outcome.as_mut().map(|sum| sum.run(program, rows, random))
                    {
                        *outcome = Err(fault);
                    }
                }
            }
        }
        self.taken += inputs as u64;
    }

    /// Adds a cell or a failure for each sum at the present size, and leaves them as they are.
    fn measure(&mut self, results: &mut Results) {
        let (job, n) = (self.job, self.taken);
        let endings: Vec<_> = self.courses.iter().map(|course| course.ending(n)).collect();
        for InFormat { inputs, groups } in &self.formats {
            let summaries: Vec<InputSummary> =
                (0..job.trials.clone().count()).map(|lane| inputs.summary(lane, n)).collect();
            let exact: Vec<f64> = summaries.iter().map(|inputs| inputs.sum).collect();
            for group in groups {
                let ending = endings[group.course].as_ref();
                let rows =
                    self.rows.reserve(ending.map_or(0, |e| e.program.rows()) * self.lanes.count);
                let mut norms = group.norms.clone();
                if let (Some(norms), Ok(ending)) = (&mut norms, ending) {
                    norms.finish(&ending.program, rows, &exact);
                }
                for (combination, sum) in &group.sums {
                    let key = job.suite.key(job.data, *combination, n);
                    let mut finish = |ending: &Ending, sum: &Sum| {
                        let finished = sum.finish(ending, rows)?;
                        let tree = ending.tree.zip(norms.as_ref());
                        judge::cell(job, key.clone(), &group.formats, &finished, tree, &summaries)
                    };
                    match sum.as_ref().and_then(|sum| Ok(finish(ending?, sum))) {
                        Ok(Ok(cell)) => results.cells.push(cell),
                        Ok(Err(ref fault)) | Err(&ref fault) => {
                            let message =
                                fault.clone().blame("strategy", &key.strategy).to_string();
                            results.failures.push(Failure {
                                key,
                                trials: job.trials.clone(),
                                message,
                            });
                        }
                    }
                }
            }
        }
    }
}

impl<'a> Group<'a> {
    /// `combinations` differ only in their scheme. Their strategy joins `courses` if it is new.
    fn new(job: &'a Job<'a>, combinations: &[Combination], courses: &mut Vec<Course<'a>>) -> Self {
        let (suite, lanes) = (job.suite, job.lanes());
        let Combination { format, strategy: index, .. } = combinations[0];
        let (format, strategy) = (suite.formats[format], &suite.strategies[index]);
        let known = courses.iter().position(|course| std::ptr::eq(course.strategy, strategy));
        let course = known.unwrap_or_else(|| {
            let mut own = job.combinations.iter().filter(|c| c.strategy == index);
            let is_random = own.any(|c| suite.roundings[c.rounding].promises().random_bits > 0);
            courses.push(Course::new(strategy, &lanes, is_random));
            courses.len() - 1
        });
        let formats = strategy.formats(&format).map_err(PluginError::new);
        let new_sum = |&combination: &Combination| {
            let scheme = &suite.roundings[combination.rounding];
            let sum =
                formats.as_ref().map(|all| Sum::new(strategy, scheme, all, &lanes, suite.product));
            (combination, sum.map_err(PluginError::clone))
        };
        let sums = combinations.iter().map(new_sum).collect();
        let formats = formats.unwrap_or_else(|_| vec![format]);
        let norms = (strategy.shape() != Shape::Other).then(|| NodeNorms::new(&formats, &lanes));
        Self { course, formats, norms, sums }
    }
}

//! Chooses and reads the runs that a report is made from.

use std::collections::HashSet;
use std::path::PathBuf;

use sumbench_record::{Closeness, Failure, Verdict};
use sumbench_store::{Run, RunId, Store, StoreError};
use sumbench_track::{History, Judgement, RunComparison, compare};

use crate::pages::{self, Sources};
use crate::stats::{RunSummary, closeness};
use crate::{ReportError, ReportFigure};

/// Limits on the earlier runs whose suites get pages, so that a long history renders quickly.
const MOST_EARLIER_RUNS: usize = 8;
const MOST_EARLIER_RECORDS: u64 = 250_000;

/// Which runs to report on.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The run to show. By default it is the latest, or the latest that can be read.
    pub run: Option<RunId>,
    /// An old and a new run to compare. By default the run shown is compared with the latest
    /// earlier run that shares a series with it.
    pub compare: Option<(RunId, RunId)>,
}

/// A report that has been written.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The page to open.
    pub index: PathBuf,
    /// The page that compares two runs, if there are two.
    pub comparison: Option<PathBuf>,
    /// The run that the report shows.
    pub run: RunId,
    /// Whether `run` is shown only because the latest run cannot be read.
    pub stands_in: bool,
    /// How the bounds fared in the run.
    pub verdict: Verdict,
    /// The run's largest errors over their proved bounds.
    pub closeness: Closeness,
    /// The run's trials that gave no result.
    pub failures: Vec<Failure>,
    /// The files that were left out, and why.
    pub warnings: Vec<String>,
    /// What the run's suites found, as lines for a terminal. It is empty for the paper's suites.
    pub conclusions: String,
    /// The figures of the front page, in their order there.
    pub figures: Vec<ReportFigure>,
}

/// Writes `index.html` and the folder `pages` beside a store's runs. The files of an earlier
/// report are replaced or removed, and no others are touched.
pub fn render(store: &Store, options: &Options) -> Result<Report, ReportError> {
    let loaded = Loaded::read(store, options)?;
    let (index, figures, conclusions) = {
        let pages = pages::build(&loaded.sources(options))?;
        (pages.publish(store.dir())?, pages.front_figures(), pages.conclusions)
    };
    let closeness = closeness(&loaded.shown.cells);
    let Loaded { shown: RunSummary { run, verdict, .. }, stands_in, comparison, warnings, .. } =
        loaded;
    let comparison = comparison.map(|_| pages::comparison_path(store.dir()));
    let failures = run.manifest().failures.clone();
    Ok(Report {
        index,
        comparison,
        run: run.id(),
        stands_in,
        verdict,
        closeness,
        failures,
        warnings,
        conclusions,
        figures,
    })
}

/// The figures that [`render`] would draw. Nothing is written. If the latest run cannot be read,
/// that is an error: no earlier run is used in its place.
pub fn figures_of(store: &Store, options: &Options) -> Result<Vec<ReportFigure>, ReportError> {
    let options = Options { run: Some(store.find(options.run)?.id()), ..*options };
    let loaded = Loaded::read(store, &options)?;
    Ok(pages::build(&loaded.sources(&options))?.into_figures())
}

struct Loaded {
    shown: RunSummary,
    stands_in: bool,
    earlier: Vec<(RunSummary, Vec<String>)>,
    history: History,
    judgement: Option<Judgement>,
    comparison: Option<RunComparison>,
    warnings: Vec<String>,
}

impl Loaded {
    fn read(store: &Store, options: &Options) -> Result<Self, ReportError> {
        let history = History::load(store)?;
        let mut warnings: Vec<String> =
            history.unreadable.iter().map(ToString::to_string).collect();
        let wanted = store.find(options.run);
        let (shown, stands_in) = match wanted.and_then(|run| RunSummary::read(&run)) {
            Ok(shown) => (shown, false),
            Err(error) if options.run.is_some() => return Err(error.into()),
            Err(error) => {
                let cause = error.to_string();
                let shown = history
                    .runs
                    .iter()
                    .rev()
                    .find_map(|run| RunSummary::read(run).ok())
                    .ok_or(error)?;
                warnings.retain(|warning| *warning != cause);
                let id = shown.run.id();
                warnings.insert(
                    0,
                    format!("The latest run cannot be read, so this is run {id}: {cause}"),
                );
                (shown, true)
            }
        };

        let judgement = or_warn(history.judge(&shown.run), &mut warnings);
        for warning in judgement.iter().flat_map(|judgement| &judgement.warnings) {
            warn(warning.clone(), &mut warnings);
        }
        let comparison = match options.compare {
            Some((old, new)) => Some(compare(&store.run(old)?, &store.run(new)?)?),
            None => predecessor(&history, shown.run.id())
                .and_then(|old| or_warn(compare(old, &shown.run), &mut warnings)),
        };
        let earlier = earlier_suites(&history, &shown.run, &mut warnings);

        Ok(Self { shown, stands_in, earlier, history, judgement, comparison, warnings })
    }

    fn sources(&self, options: &Options) -> Sources<'_> {
        Sources {
            shown: &self.shown,
            earlier: &self.earlier,
            history: &self.history,
            judgement: self.judgement.as_ref(),
            comparison: self.comparison.as_ref(),
            compared: options.compare,
            warnings: &self.warnings,
        }
    }
}

/// The latest earlier run that shares a series with the run `id`.
fn predecessor(history: &History, id: RunId) -> Option<&Run> {
    let previous = history.accuracy.iter().filter_map(|series| {
        let at = series.points.binary_search_by_key(&id, |point| point.run).ok()?;
        Some(series.points[at.checked_sub(1)?].run)
    });
    history.run(previous.max()?)
}

/// For the suites that `shown` lacks: the latest runs that have them, each with the suites' names.
fn earlier_suites(
    history: &History,
    shown: &Run,
    warnings: &mut Vec<String>,
) -> Vec<(RunSummary, Vec<String>)> {
    let names = |run: &Run| -> Vec<String> {
        run.manifest().plan.suites.iter().map(|suite| suite.name.clone()).collect()
    };
    let mut seen: HashSet<String> = names(shown).into_iter().collect();
    let mut budget = MOST_EARLIER_RECORDS;
    let earlier = history.runs.iter().rev().filter(|run| run.id() < shown.id()).filter_map(|run| {
        let mut suites = names(run);
        suites.retain(|name| seen.insert(name.clone()));
        budget = budget.checked_sub(run.manifest().records).filter(|_| !suites.is_empty())?;
        Some((or_warn(RunSummary::read(run), warnings)?, suites))
    });
    earlier.take(MOST_EARLIER_RUNS).collect()
}

fn or_warn<T>(outcome: Result<T, StoreError>, warnings: &mut Vec<String>) -> Option<T> {
    outcome.map_err(|error| warn(error.to_string(), warnings)).ok()
}

fn warn(warning: String, warnings: &mut Vec<String>) {
    if !warnings.iter().any(|known| known.ends_with(&warning)) {
        warnings.push(warning);
    }
}

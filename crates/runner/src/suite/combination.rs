//! Which combinations a suite has, and what they are called.

use sumbench_core::NameError;
use sumbench_host::{Registry, Routine};
use sumbench_record::{CellKey, OWN_ROUNDING};

use super::Suite;
use crate::Data;
use crate::stages::Stages;

/// A combination, as indices into its suite's lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct CombinationId {
    pub format: usize,
    pub method: Method,
}

/// What does the summing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Method {
    Simulated { strategy: usize, rounding: usize },
    Routine(usize),
}

impl CombinationId {
    pub fn strategy(self) -> Option<usize> {
        match self.method {
            Method::Simulated { strategy, .. } => Some(strategy),
            Method::Routine(_) => None,
        }
    }
}

impl Suite {
    /// Adds the strategy or the routine of this name, and gives its canonical spelling.
    pub fn add_method(&mut self, plugins: &Registry, name: &str) -> Result<String, NameError> {
        let name = match plugins.is_routine(name) {
            true => self.routines.push_mut(plugins.routine(name)?).name(),
            false => self.strategies.push_mut(plugins.strategy(name)?).name(),
        };
        Ok(self.methods.push_mut(name.to_owned()).clone())
    }

    /// Why combinations are left out: a sentence for each routine and each format or operand format
    /// that the routine refuses.
    pub fn left_out(&self) -> Vec<String> {
        let mut notes = Vec::new();
        for routine in &self.routines {
            for ((data, _), format) in
                self.data.iter().flat_map(|set| self.formats.iter().map(move |f| (set, f)))
            {
                let refusal = data.check_routine(routine, format).err();
                notes.extend(refusal.filter(|note| !notes.contains(note)));
            }
        }
        notes
    }

    /// The number of records that the suite makes, if nothing fails.
    pub fn records(&self) -> u64 {
        let of_set = |(data, sizes): &(Data, Vec<u64>)| {
            let trials =
                |it| if self.wants(data, it, 1) { self.trials } else { self.trials.min(1) };
            let trials = self.combinations(data).map(trials).fold(0, u64::saturating_add);
            trials.saturating_mul(data.row_count().unwrap_or(1)).saturating_mul(sizes.len() as u64)
        };
        self.data.iter().map(of_set).fold(0, u64::saturating_add)
    }

    /// By format, then strategy, then scheme, so that neighbours share the most work. In each
    /// format, the routines come last.
    pub(crate) fn possible_combinations(&self) -> impl Iterator<Item = CombinationId> {
        (0..self.formats.len()).flat_map(move |format| {
            let simulated = (0..self.strategies.len()).flat_map(move |strategy| {
                (0..self.roundings.len())
                    .filter(move |&rounding| self.crossed || strategy == 0 || rounding == 0)
                    .map(move |rounding| Method::Simulated { strategy, rounding })
            });
            let routines = (0..self.routines.len()).map(Method::Routine);
            simulated.chain(routines).map(move |method| CombinationId { format, method })
        })
    }

    /// [`Self::possible_combinations`] without the routines that do not take `data` in their
    /// format.
    pub(crate) fn combinations(&self, data: &Data) -> impl Iterator<Item = CombinationId> {
        self.possible_combinations().filter(|combination| {
            let Method::Routine(index) = combination.method else { return true };
            data.check_routine(&self.routines[index], &self.formats[combination.format]).is_ok()
        })
    }

    /// [`Self::combinations`], with strategies and routines in the order in which they were added.
    pub(crate) fn combinations_as_listed(&self, data: &Data) -> Vec<CombinationId> {
        let mut all: Vec<_> = self.combinations(data).collect();
        all.sort_by_cached_key(|&combination| {
            let [_, method, _] = self.names(combination);
            (combination.format, self.methods.iter().position(|name| *name == method))
        });
        all
    }

    /// Whether a trial is run. The trials of rows are numbered across the rows, so none of them is
    /// skipped as a repeat.
    pub(crate) fn wants(&self, data: &Data, combination: CombinationId, trial: u64) -> bool {
        data.row_count().is_some() || trial < self.trials_of(data, combination)
    }

    /// The trials of one sum, without those that are skipped as repeats.
    pub(crate) fn trials_of(&self, data: &Data, combination: CombinationId) -> u64 {
        let is_random = match combination.method {
            Method::Simulated { .. } => self.random_bits(combination) > 0,
            Method::Routine(index) => self.is_random(&self.routines[index]),
        };
        if !self.skip_repeats || is_random || data.is_random() { self.trials } else { 1 }
    }

    fn is_random(&self, routine: &Routine) -> bool {
        self.random_routines.iter().any(|name| name == routine.name())
    }

    /// Splits a suite on rows of data in two: the random combinations with all their trials, and
    /// the deterministic ones with one trial. Rows then skip repeated trials and still fill the
    /// lanes. Any other suite is returned whole.
    pub(crate) fn split_by_repeats(&self) -> Vec<Self> {
        let data = &self.data[0].0;
        if !self.skip_repeats || data.is_random() || data.row_count().is_none() {
            return vec![self.clone()];
        }
        let part = |is_random: bool| {
            let mut part = self.clone();
            part.roundings.retain(|scheme| (scheme.promises().random_bits > 0) == is_random);
            part.routines.retain(|routine| self.is_random(routine) == is_random);
            part.trials = if is_random { self.trials } else { 1 };
            part
        };
        vec![part(true), part(false)]
    }

    /// The stages of the first data set, which stands in for a user's own numbers.
    #[doc(hidden)]
    pub fn stages(&self) -> Stages {
        self.data.first().map(|(data, _)| data.stages().clone()).unwrap_or_default()
    }

    /// The number of random bits that the combination's scheme takes for each rounding.
    pub(crate) fn random_bits(&self, combination: CombinationId) -> u32 {
        match combination.method {
            Method::Simulated { rounding, .. } => self.roundings[rounding].promises().random_bits,
            Method::Routine(_) => 0,
        }
    }

    /// The names of a combination's format, strategy or routine, and scheme.
    pub(crate) fn names(&self, combination: CombinationId) -> [String; 3] {
        let (method, rounding) = match combination.method {
            Method::Simulated { strategy, rounding } => {
                (self.strategies[strategy].name(), self.roundings[rounding].name())
            }
            Method::Routine(index) => (self.routines[index].name(), OWN_ROUNDING),
        };
        [self.formats[combination.format].to_string(), method.to_owned(), rounding.to_owned()]
    }

    pub(crate) fn key(&self, data: &Data, combination: CombinationId, n: u64) -> CellKey {
        let [format, strategy, rounding] = self.names(combination);
        CellKey {
            suite: self.name.clone(),
            data: data.name().to_owned(),
            format,
            rounding,
            strategy,
            n,
        }
    }
}

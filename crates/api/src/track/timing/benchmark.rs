//! What is timed for a run.

use std::collections::BTreeMap;

use anyhow::Result;
use serde::{Deserialize, Serialize};
use sumbench_host::Registry;
use sumbench_runner::Data;
use sumbench_store::{Combination, Run, Timing};
use sumbench_track::{operands_of, plugins_of, routine_timing_name};

/// The strategy with the least work of its own, under which the host's work shows most.
const PLAIN_STRATEGY: &str = "recursive";

/// A piece of work. Other builds read its JSON, so it may gain variants and lose none.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Work {
    /// Plain binary64 additions.
    Calibration,
    /// Additions alone, with 64 trials side by side.
    Additions(Method),
    /// The same for one trial.
    OneTrial(Method),
    /// Drawing this data, rounding it, adding it, and evaluating the exact sum and the bounds.
    WholeJob(Method, String),
    /// Calls of a routine: sums, or dot products of these operands.
    Routine(Method, Option<String>),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Method {
    pub format: String,
    pub rounding: String,
    pub strategy: String,
}

pub struct Benchmark {
    /// The name of its series.
    pub name: String,
    pub suite: String,
    /// The plugins that it calls.
    pub plugins: Vec<String>,
    pub work: Work,
}

/// Each format, scheme and strategy in `run`, and each routine. Recursive summation under a scheme
/// that comes with sumbench has further benchmarks, which are of the host's own code.
pub fn benchmarks(run: &Run, registry: &Registry) -> Result<Vec<Benchmark>> {
    let used = &run.manifest().plan.plugins;
    let is_outside = |name: &String| used.iter().any(|info| info.outside && info.name == *name);
    let mut all = BTreeMap::new();
    for sweep in run.sweeps()? {
        let plugins = plugins_of(&sweep.combination);
        let Combination { data_id, format, rounding, strategy, .. } = sweep.combination;
        let name = Timing::name_of(&format, &rounding, &strategy);
        let is_of_host = strategy == PLAIN_STRATEGY && !plugins.iter().any(is_outside);
        let method = Method { format, rounding, strategy };
        let mut works = vec![if registry.is_routine(&method.strategy) {
            let operands = operands_of(&sweep.data, &method.format);
            let name = routine_timing_name(&method.format, &method.strategy, operands.as_deref());
            (name, Work::Routine(method.clone(), operands))
        } else {
            (name.clone(), Work::Additions(method.clone()))
        }];
        if is_of_host {
            works.push((format!("{name}, one trial"), Work::OneTrial(method.clone())));
            if Data::generator(&data_id).is_ok() {
                let name = format!("{name}, whole job on {data_id}");
                works.push((name, Work::WholeJob(method, data_id)));
            }
        }
        for (name, work) in works {
            let (suite, plugins) = (sweep.suite.clone(), plugins.clone());
            all.entry(name.clone()).or_insert(Benchmark { name, suite, plugins, work });
        }
    }
    Ok(all.into_values().collect())
}

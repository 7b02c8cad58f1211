//! Which stock rivals a candidate meets, and in which formats.

use anyhow::{Result, bail};
use serde_json::json;
use sumbench_core::Format;
use sumbench_host::{Kind, Registry, Routine};

use super::Options;
use crate::names;

/// One of each family, so that the charts stay readable.
const STOCK_SCHEMES: [&str; 4] =
    ["stochastic", "nearest-even", "toward-zero", "stochastic-a:bits=4"];
const STOCK_STRATEGIES: [&str; 4] = ["recursive", "pairwise", "kahan", "blocked"];
const STOCK_ROUTINES: [&str; 4] =
    ["native-recursive", "native-pairwise", "native-kahan", "native-strided"];

const DEFAULT_FORMAT: &str = "bf16";
/// Those that a routine is offered when none is named, in order.
const ROUTINE_FORMATS: [&str; 7] = ["fp32", "fp64", "fp16", "bf16", "tf32", "e4m3", "e5m2"];
/// With and without cancellation.
const GENERATORS: [&str; 2] = ["uniform:low=-1,high=1", "uniform:low=0,high=1"];

/// Candidates of one kind with their rivals: one suite.
pub struct Field {
    pub suite: String,
    /// In their canonical spelling, as are the rivals.
    pub candidates: Vec<String>,
    /// The reference comes first.
    rivals: Vec<String>,
    entrants: Entrants,
    workload: Workload,
}

#[derive(Clone, Copy, PartialEq)]
enum Entrants {
    Schemes,
    Strategies,
    Routines,
}

#[derive(PartialEq)]
struct Workload {
    formats: Vec<Format>,
    operands: Option<Format>,
}

impl Field {
    pub fn all_for(names: &[String], options: &Options, registry: &Registry) -> Result<Vec<Self>> {
        let mut fields: Vec<Self> = Vec::new();
        for name in names::distinct(names, |name| canonical(name, registry), String::clone)? {
            let (entrants, workload) = match registry.kind_of(&name)? {
                Kind::Rounding => (Entrants::Schemes, Workload::simulated(options)?),
                _ if registry.is_routine(&name) => {
                    (Entrants::Routines, Workload::taken_by(&registry.routine(&name)?, options)?)
                }
                Kind::Strategy => (Entrants::Strategies, Workload::simulated(options)?),
            };
            let mut alike = fields.iter_mut().filter(|field| field.entrants == entrants);
            if let Some(field) = alike.find(|field| field.workload == workload) {
                field.candidates.push(name);
                continue;
            }
            let suite = match fields.iter().filter(|field| field.entrants == entrants).count() {
                0 => format!("compare-{}", entrants.name()),
                earlier => format!("compare-{}-{}", entrants.name(), earlier + 1),
            };
            let rivals = entrants.stock(&workload, registry).map(|name| canonical(name, registry));
            let rivals = rivals.into_iter().collect::<Result<_>>()?;
            fields.push(Self { suite, candidates: vec![name], rivals, entrants, workload });
        }
        Ok(fields)
    }

    pub fn reference_of(&self, candidate: &str) -> &str {
        &self.rivals[usize::from(self.rivals[0] == candidate)]
    }

    pub fn to_toml(&self, &Options { up_to, trials, .. }: &Options) -> String {
        let rivals = self.rivals.iter().filter(|rival| !self.candidates.contains(rival));
        let all = json!(Vec::from_iter(self.candidates.iter().chain(rivals)));
        // A JSON list of canonical names is also a TOML one.
        let (roundings, strategies) = match self.entrants {
            Entrants::Schemes => (all, json!(["recursive"])),
            Entrants::Strategies => (json!(["nearest-even", "stochastic"]), all),
            Entrants::Routines => (json!(["nearest-even"]), all),
        };
        let formats = json!(Vec::from_iter(self.workload.formats.iter().map(Format::to_string)));
        let data = json!(GENERATORS.map(|generator| match self.workload.operands {
            Some(operands) => format!("dot:x=({generator}),y=({generator}),operands=({operands})"),
            None => generator.to_owned(),
        }));
        format!(
            "name = \"{}\"\n\
             description = \"New {} beside the stock ones, with and without cancellation\"\n\
             trials = {trials}\n\
             formats = {formats}\n\
             roundings = {roundings}\n\
             strategies = {strategies}\n\
             data = {data}\n\
             sizes = {{ from = {}, to = {up_to}, per_decade = 4 }}\n",
            self.suite,
            self.entrants.name(),
            up_to.min(10)
        )
    }
}

impl Entrants {
    fn name(self) -> &'static str {
        ["schemes", "strategies", "routines"][self as usize]
    }

    /// In a format that the processor lacks, a routine meets the simulated strategies.
    fn stock(self, workload: &Workload, registry: &Registry) -> [&'static str; 4] {
        let can_run = |name| registry.routine(name).is_ok_and(|it| workload.check(&it).is_ok());
        match self {
            Self::Schemes => STOCK_SCHEMES,
            Self::Routines if STOCK_ROUTINES.into_iter().all(can_run) => STOCK_ROUTINES,
            Self::Routines | Self::Strategies => STOCK_STRATEGIES,
        }
    }
}

impl Workload {
    fn simulated(options: &Options) -> Result<Self> {
        let mut formats: Vec<String> = options.formats.iter().map(Format::to_string).collect();
        formats.extend(formats.is_empty().then(|| DEFAULT_FORMAT.to_owned()));
        let formats = names::distinct(&formats, |name| Ok(name.parse()?), Format::to_string)?;
        Ok(Self { formats, operands: options.operands })
    }

    /// What was asked for, with the rest filled in so that the routine takes it: sums if it can.
    fn taken_by(routine: &Routine, options: &Options) -> Result<Self> {
        let offered =
            ROUTINE_FORMATS.iter().map(|name| name.parse()).collect::<Result<Vec<Format>, _>>()?;
        let formats: Vec<Vec<Format>> = match options.formats[..] {
            [] => offered.iter().map(|&format| vec![format]).collect(),
            _ => vec![Self::simulated(options)?.formats],
        };
        let operands: Vec<Option<Format>> = match options.operands {
            None => [None].into_iter().chain(offered.into_iter().map(Some)).collect(),
            given => vec![given],
        };
        let mut first_refusal = None;
        for (&operands, formats) in
            operands.iter().flat_map(|of| formats.iter().map(move |formats| (of, formats)))
        {
            let workload = Self { formats: formats.clone(), operands };
            match workload.check(routine) {
                Ok(()) => return Ok(workload),
                Err(refusal) => first_refusal.get_or_insert(refusal),
            };
        }
        bail!(
            "{}. Name what it takes with --format and --operands",
            first_refusal.unwrap_or_default()
        )
    }

    fn check(&self, routine: &Routine) -> Result<(), String> {
        self.formats.iter().try_for_each(|format| routine.takes(format, self.operands.as_ref()))
    }
}

fn canonical(name: &str, registry: &Registry) -> Result<String> {
    Ok(match registry.kind_of(name)? {
        Kind::Rounding => registry.scheme(name)?.name().to_owned(),
        _ if registry.is_routine(name) => registry.routine(name)?.name().to_owned(),
        Kind::Strategy => registry.strategy(name)?.name().to_owned(),
    })
}

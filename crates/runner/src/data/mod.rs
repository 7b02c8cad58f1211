//! What is summed: a generator, or the user's numbers.

mod ill_conditioned;
mod model;
mod shuffle;
mod source;

use std::sync::Arc;

use sha2::{Digest, Sha256};
use sumbench_core::engine::{Name, unknown};
use sumbench_core::{NameError, OptionSpec, Options};

pub(crate) use source::Source;

/// The inputs of a sum. Clones share the numbers.
#[derive(Clone, Debug)]
pub struct Data {
    name: String,
    id: String,
    kind: Kind,
}

#[derive(Clone, Debug)]
enum Kind {
    Uniform { low: f64, high: f64 },
    Normal { mean: f64, sd: f64 },
    Lognormal { mu: f64, sigma: f64 },
    Constant { value: f64 },
    Harmonic,
    IllConditioned { condition: f64 },
    Values { values: Arc<Vec<f64>>, shuffled: bool },
}

const fn number(name: &'static str, default: f64, min: f64) -> OptionSpec {
    OptionSpec::real(name, "", default, min, f64::MAX)
}

type Generator = (&'static str, &'static [OptionSpec], fn(&Options) -> Kind);

const GENERATORS: [Generator; 6] = [
    ("uniform", &[number("low", -1.0, f64::MIN), number("high", 1.0, f64::MIN)], |o| {
        Kind::Uniform { low: o.real("low"), high: o.real("high") }
    }),
    ("normal", &[number("mean", 0.0, f64::MIN), number("sd", 1.0, 0.0)], |o| Kind::Normal {
        mean: o.real("mean"),
        sd: o.real("sd"),
    }),
    ("lognormal", &[number("mu", 0.0, f64::MIN), number("sigma", 1.0, 0.0)], |o| Kind::Lognormal {
        mu: o.real("mu"),
        sigma: o.real("sigma"),
    }),
    ("constant", &[number("value", 1.0, f64::MIN)], |o| Kind::Constant { value: o.real("value") }),
    ("harmonic", &[], |_| Kind::Harmonic),
    ("ill-conditioned", &[number("condition", 1e6, 1.0)], |o| Kind::IllConditioned {
        condition: o.real("condition"),
    }),
];

impl Data {
    /// A generator by its name, such as `uniform:low=0,high=1`.
    pub fn generator(name: &str) -> Result<Self, NameError> {
        let name = Name::parse(name)?;
        let Some((_, specs, make)) = GENERATORS.iter().find(|(base, ..)| *base == name.base) else {
            return Err(unknown("data", &name.base, &GENERATORS.map(|(base, ..)| base)));
        };
        let (options, canonical, _) = Options::resolve(specs, &name)?;
        let (kind, name) = (make(&options), canonical.to_string());
        if matches!(kind, Kind::Uniform { low, high } if low >= high) {
            return Err(format!("in `{name}`, `low` must be below `high`").into());
        }
        Ok(Self { id: name.clone(), name, kind })
    }

    /// The given numbers: in order in every trial, or in an order of each trial's own.
    pub fn values(
        name: impl Into<String>,
        values: impl Into<Arc<Vec<f64>>>,
        shuffled: bool,
    ) -> Self {
        let values = values.into();
        let (mut hash, mut bytes) = (Sha256::new(), Vec::new());
        for chunk in values.chunks(1024) {
            bytes.clear();
            bytes.extend(chunk.iter().map(|x| x.to_le_bytes()));
            hash.update(bytes.as_flattened());
        }
        let order = if shuffled { ",shuffled" } else { "" };
        let id = format!("sha256:{}{order}", hex(&hash.finalize()));
        Self { name: name.into(), id, kind: Kind::Values { values, shuffled } }
    }

    /// What records call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// A generator's name, or a hash of the numbers.
    pub(crate) fn id(&self) -> &str {
        &self.id
    }

    /// The most inputs that it can give.
    pub(crate) fn available(&self) -> Option<u64> {
        match &self.kind {
            Kind::Values { values, .. } => Some(values.len() as u64),
            _ => None,
        }
    }

    /// Whether trials see different inputs.
    pub(crate) fn is_random(&self) -> bool {
        use Kind::{Constant, Harmonic, Values};
        !matches!(self.kind, Constant { .. } | Harmonic | Values { shuffled: false, .. })
    }

    /// Whether a smaller size is the start of a larger one, so that one pass serves both.
    pub(crate) fn has_prefixes(&self) -> bool {
        !matches!(self.kind, Kind::IllConditioned { .. })
    }
}

pub(crate) fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

//! What is summed: a generator, or the user's numbers.

mod ill_conditioned;
mod model;
mod normal;
mod shuffle;
mod source;
mod supply;
mod tensor;
mod terms;

use std::ops::Range;
use std::sync::Arc;

use sumbench_core::engine::{Name, unknown};
use sumbench_core::{NameError, OptionSpec, Options};
use sumbench_record::LazyText;

use crate::stages::Stages;
use normal::Normal;
pub(crate) use source::Source;
pub(crate) use supply::{Drawn, Supply};
pub(crate) use tensor::{Broadcast, Stored, spell_shape};
pub use tensor::{ShapeError, Tensor};
use terms::Dot;
pub(crate) use terms::least_effective_magnitude;

/// The inputs of a sum. Clones share the numbers.
#[derive(Clone, Debug)]
pub struct Data {
    name: String,
    id: LazyText,
    kind: Kind,
    stages: Stages,
}

#[derive(Clone, Debug)]
enum Kind {
    Uniform {
        low: f64,
        high: f64,
    },
    Normal(Normal),
    Constant {
        value: f64,
    },
    Harmonic,
    IllConditioned {
        condition: f64,
    },
    Given {
        tensor: Tensor,
        /// For many sums: the row that each sum takes, and the sums to compute.
        rows: Option<(Broadcast, Range<usize>)>,
        shuffled: bool,
    },
    Dot(Arc<Dot>),
}

const fn number(name: &'static str, default: f64, min: f64) -> OptionSpec {
    OptionSpec::real(name, "", default, min, f64::MAX)
}

type Generator = (&'static str, &'static [OptionSpec], fn(&Options) -> Kind);

const GENERATORS: [Generator; 6] = [
    ("uniform", &[number("low", -1.0, f64::MIN), number("high", 1.0, f64::MIN)], |o| {
        Kind::Uniform { low: o.real("low"), high: o.real("high") }
    }),
    ("normal", &[number("mean", 0.0, f64::MIN), number("sd", 1.0, 0.0)], |o| {
        Kind::Normal(Normal { mean: o.real("mean"), sd: o.real("sd"), exponentiate: false })
    }),
    ("lognormal", &[number("mu", 0.0, f64::MIN), number("sigma", 1.0, 0.0)], |o| {
        Kind::Normal(Normal { mean: o.real("mu"), sd: o.real("sigma"), exponentiate: true })
    }),
    ("constant", &[number("value", 1.0, f64::MIN)], |o| Kind::Constant { value: o.real("value") }),
    ("harmonic", &[], |_| Kind::Harmonic),
    ("ill-conditioned", &[number("condition", 1e6, 1.0)], |o| Kind::IllConditioned {
        condition: o.real("condition"),
    }),
];

impl Data {
    /// A generator by its name, such as `uniform:low=0,high=1` or `dot:x=(normal),y=(normal)`.
    pub fn generator(name: &str) -> Result<Self, NameError> {
        let (text, name) = (name, Name::parse(name)?);
        if Self::is_staged(text) {
            let no_scheme =
                |_: &str| Err("`operand_rounding` needs the plugins of a suite".to_owned().into());
            return Self::parse_staged(
                text,
                Stages::default(),
                |name, _| Self::generator(name),
                &no_scheme,
            );
        }
        let Some((_, specs, make)) = GENERATORS.iter().find(|(base, ..)| *base == name.base) else {
            let known = [&GENERATORS.map(|(base, ..)| base)[..], &["dot", "sum"]].concat();
            return Err(unknown("data", &name.base, &known));
        };
        let (options, canonical, _) = Options::resolve(specs, &name)?;
        let (kind, name) = (make(&options), canonical.to_string());
        if matches!(kind, Kind::Uniform { low, high } if low >= high) {
            return Err(format!("in `{name}`, `low` must be below `high`").into());
        }
        let id = name.clone();
        Ok(Self { id: LazyText::new(|| id), name, kind, stages: Stages::default() })
    }

    /// The given numbers: in order in every trial, or in an order of each trial's own.
    pub fn values(
        name: impl Into<String>,
        values: impl Into<Arc<Vec<f64>>>,
        shuffled: bool,
    ) -> Self {
        let data =
            Self::of_tensor(Tensor::vector(values), Broadcast::new(&[], &[]), 0..1, shuffled);
        Self { name: name.into(), ..data }
    }

    /// Many sums at once: `values` are `count` rows of one length, one after another, which run
    /// side by side. With T trials in the suite, a cell has T for each row. The cell's trial `r T +
    /// t` has the bits that trial t of row r has alone, in stream `suite.stream + r`.
    pub fn rows(
        name: impl Into<String>,
        values: impl Into<Arc<Vec<f64>>>,
        count: u64,
    ) -> Result<Self, String> {
        let values = values.into();
        let len = (values.len().checked_div(count as usize))
            .filter(|len| len * count as usize == values.len())
            .ok_or_else(|| format!("{} numbers do not make {count} rows", values.len()))?;
        let count = count as usize;
        let tensor = Tensor::new(values, &[count, len]).map_err(|error| error.to_string())?;
        let data = Self::of_tensor(tensor, Broadcast::new(&[count], &[count]), 0..count, false);
        Ok(Self { name: name.into(), ..data })
    }

    /// The data of the sums in `range`. `broadcast` gives each sum its row of `tensor`.
    pub(crate) fn of_tensor(
        tensor: Tensor,
        broadcast: Broadcast,
        range: Range<usize>,
        shuffled: bool,
    ) -> Self {
        let is_one = range.len() == 1 && tensor.row_shape().is_empty();
        let rows = if is_one { String::new() } else { format!(",rows={}", range.len()) };
        let order = if shuffled { ",shuffled" } else { "" };
        let hashed = tensor.clone();
        let id = LazyText::new(move || format!("{}{rows}{order}", hashed.fingerprint()));
        let kind = Kind::Given { tensor, rows: (!is_one).then_some((broadcast, range)), shuffled };
        Self { name: String::new(), id, kind, stages: Stages::default() }
    }

    /// The data's name in records.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// A generator's name, or a hash of the numbers.
    #[doc(hidden)]
    pub fn id(&self) -> &str {
        self.id.get()
    }

    /// Takes the id out before any numbers are hashed for it, and leaves an empty one.
    pub(crate) fn take_id(&mut self) -> LazyText {
        std::mem::replace(&mut self.id, LazyText::new(String::new))
    }

    /// The number of inputs in given data, counting a dot product's initial value. `None` for a
    /// generator.
    pub fn available(&self) -> Option<u64> {
        match &self.kind {
            Kind::Given { tensor, .. } => Some(tensor.row_len() as u64),
            Kind::Dot(dot) => Some(dot.x.available().or(dot.y.available())? + dot.leading()),
            _ => None,
        }
    }

    /// See [`Self::rows`].
    pub(crate) fn row_count(&self) -> Option<u64> {
        match &self.kind {
            Kind::Given { rows: Some((_, range)), .. } => Some(range.len() as u64),
            Kind::Dot(dot) => dot.x.row_count().or(dot.y.row_count()),
            _ => None,
        }
    }

    /// Whether the trials of one sum see different inputs.
    #[doc(hidden)]
    pub fn is_random(&self) -> bool {
        let has_random_numbers = match &self.kind {
            Kind::Dot(dot) => dot.x.is_random() || dot.y.is_random(),
            Kind::Given { shuffled, .. } => *shuffled,
            Kind::Constant { .. } | Kind::Harmonic => false,
            Kind::Uniform { .. } | Kind::Normal(_) | Kind::IllConditioned { .. } => true,
        };
        has_random_numbers || self.stages.operands.are_random()
    }

    /// Whether a smaller size is the start of a larger one, so that one pass serves both.
    pub(crate) fn has_prefixes(&self) -> bool {
        match &self.kind {
            Kind::Dot(dot) => dot.x.has_prefixes() && dot.y.has_prefixes(),
            kind => !matches!(kind, Kind::IllConditioned { .. }),
        }
    }
}

//! Data with stages of its own: a dot product, or a sum whose operands or result have a format.

use std::sync::Arc;

use sumbench_bounds::Leaves;
use sumbench_core::engine::{Name, power_of_two, unknown};
use sumbench_core::{Format, NameError};
use sumbench_host::Routine;
use sumbench_record::LazyText;

use super::tensor::fingerprint;
use super::{Data, Kind, Stored};
use crate::stages::{FindScheme, Stages, Vector, finite_peak_of};

#[derive(Debug)]
pub(crate) struct Dot {
    pub x: Data,
    pub y: Data,
    /// One for each row of the data.
    pub initial: Option<Arc<[f64]>>,
}

impl Dot {
    /// The inputs before the first product.
    pub fn leading(&self) -> u64 {
        self.initial.is_some().into()
    }
}

impl Data {
    /// The products of `x` and `y`, which are independent where they are drawn and are first
    /// rounded to `operands`, or else to the working format. `initial` has a number for each
    /// [row](Self::rows), or just one, and that is an input of its own before the products.
    pub fn dot(
        name: impl Into<String>,
        x: Self,
        y: Self,
        operands: Option<Format>,
        initial: Option<Vec<f64>>,
    ) -> Result<Self, String> {
        Self::of_products(name.into(), x, y, Stages::of_operands(operands), initial)
    }

    /// [`Self::dot`] with any stages.
    pub(crate) fn of_products(
        name: String,
        x: Self,
        y: Self,
        mut stages: Stages,
        initial: Option<Vec<f64>>,
    ) -> Result<Self, String> {
        x.check_plain("a dot product").and(y.check_plain("a dot product"))?;
        let (first, second) = (&x.name, &y.name);
        if let Some((a, b)) = x.available().zip(y.available()).filter(|(a, b)| a != b) {
            return Err(format!(
                "a dot product needs vectors of one length, but {first} has {a} numbers and \
                 {second} has {b}"
            ));
        }
        if let Some((a, b)) = x.row_count().zip(y.row_count()).filter(|(a, b)| a != b) {
            return Err(format!("{first} has {a} rows, but {second} has {b}"));
        }
        let rows = x.row_count().or(y.row_count()).unwrap_or(1);
        if let Some(count) = initial.as_ref().map(Vec::len).filter(|&count| count as u64 != rows) {
            return Err(format!("there are {count} initial values, and there must be {rows}"));
        }
        let (x_id, y_id, settings) = (x.id.clone(), y.id.clone(), stages.settings());
        let initial = initial.map(Arc::<[f64]>::from);
        let hashed = initial.clone();
        let id = LazyText::new(move || {
            let initial =
                hashed.map(|it| format!(",initial=({})", fingerprint(it.iter().copied())));
            spell(x_id.get(), Some(y_id.get()), &settings) + &initial.unwrap_or_default()
        });
        stages.operands.fit_to(true, |vector| [&x, &y][vector as usize].peak());
        Ok(Self { name, id, kind: Kind::Dot(Dot { x, y, initial }.into()), stages })
    }

    /// The sum of `x`, with any stages.
    pub(crate) fn of_sum(name: String, x: Self, mut stages: Stages) -> Result<Self, String> {
        x.check_plain("a sum")?;
        stages.check_for_sum()?;
        stages.operands.fit_to(false, |_| x.peak());
        let settings = stages.settings();
        let id = LazyText::new(move || spell(x.id.get(), None, &settings));
        Ok(Self { name, id, kind: x.kind, stages })
    }

    /// The sum of `x` or its dot product with `y`, under the name that a suite would give it.
    pub(crate) fn named(x: Self, y: Option<Self>, stages: Stages) -> Result<Self, String> {
        let name = spell(&x.name, y.as_ref().map(|y| &*y.name), &stages.settings());
        match y {
            Some(y) => Self::of_products(name, x, y, stages, None),
            None => Self::of_sum(name, x, stages),
        }
    }

    /// A placeholder in a suite for a user's own numbers. It carries their stages, and whether they
    /// are a dot product or shuffled.
    #[doc(hidden)]
    pub fn stand_in(is_dot: bool, shuffled: bool, stages: Stages) -> Result<Self, String> {
        let x = Self::generator(if shuffled { "uniform" } else { "constant" });
        let x = x.expect("both are generators");
        Self::named(x.clone(), is_dot.then_some(x), stages)
    }

    /// Whether `text` has the form that [`Self::parse_staged`] reads.
    pub(crate) fn is_staged(text: &str) -> bool {
        ["dot", "sum"].iter().any(|base| Name::base_of(text).eq_ignore_ascii_case(base))
    }

    /// Reads `dot:x=(..),y=(..)` or `sum:x=(..)`, with settings that add to `stages`. `vector` gets
    /// what is in the parentheses, in the letter case that it is written in.
    pub(crate) fn parse_staged(
        text: &str,
        mut stages: Stages,
        vector: impl Fn(&str, bool) -> Result<Self, NameError>,
        scheme: FindScheme,
    ) -> Result<Self, NameError> {
        let name = Name::parse(text)?;
        let is_dot = name.base == "dot";
        let keys = [&["x", "y"][..if is_dot { 2 } else { 1 }], &Stages::KEYS].concat();
        let mut vectors = ["uniform"; 2];
        for ((key, value), setting) in name.settings.iter().zip(Name::settings_of(text)) {
            match key.as_str() {
                key if !keys.contains(&key) => {
                    return Err(unknown(&format!("`{}` option", name.base), key, &keys));
                }
                "x" => vectors[0] = Name::value_of(setting),
                "y" => vectors[1] = Name::value_of(setting),
                key => stages.set(key, value, scheme)?,
            }
        }
        let x = vector(vectors[0], is_dot)?;
        let y = is_dot.then(|| vector(vectors[1], true)).transpose()?;
        Ok(Self::named(x, y, stages)?)
    }

    pub(crate) fn as_dot(&self) -> Option<&Dot> {
        if let Kind::Dot(dot) = &self.kind { Some(dot) } else { None }
    }

    /// How the numbers become terms, and how a result is stored.
    #[doc(hidden)]
    pub fn stages(&self) -> &Stages {
        &self.stages
    }

    /// A format that holds the operands of both vectors when working in `format`; `None` for a sum.
    pub fn operands(&self, format: &Format) -> Option<Format> {
        self.as_dot().map(|_| self.stages.operands.values(format))
    }

    /// Whether a strategy can sum the data in `format`; if not, why.
    pub fn check_simulated(&self, format: &Format) -> Result<(), String> {
        let holds_binary64 = format.precision() == 53 && format.quantum_exponent() == -1074;
        if self.as_dot().is_none()
            || holds_binary64
            || !self.stages.operands.have_wide_products(format)
        {
            return Ok(());
        }
        Err(format!(
            "products of {} operands cannot be rounded exactly to {format}: work in fp64, or take \
             operands of at most 26 bits",
            self.stages.operands.values(format)
        ))
    }

    /// Whether `routine` can take the data in `format`; if not, why.
    #[doc(hidden)]
    pub fn check_routine(&self, routine: &Routine, format: &Format) -> Result<(), String> {
        self.stages.admit(routine, format, self.as_dot().is_some())
    }

    /// Whether a strategy gets exact terms. Only those that it stores in a register are then
    /// rounded.
    pub(crate) fn has_exact_terms(&self) -> bool {
        self.stages.has_exact_terms(self.as_dot().is_some())
    }

    /// How the terms become the leaves of a tree in `format`.
    pub(crate) fn leaves(&self, format: &Format) -> Leaves {
        self.stages.leaves(format, self.as_dot().is_some())
    }

    /// Whether this data can be the x or the y of `whole`; if not, why.
    fn check_plain(&self, whole: &str) -> Result<(), String> {
        if self.as_dot().is_some() {
            return Err(format!("an operand of {whole} cannot be a dot product"));
        }
        match self.stages.settings().first() {
            Some(setting) => {
                Err(format!("`{setting}` belongs to the whole sum, and not to its x or y"))
            }
            None => Ok(()),
        }
    }

    /// The largest finite magnitude of numbers that are given.
    fn peak(&self) -> Option<f64> {
        match &self.kind {
            Kind::Given { tensor, .. } => Some(finite_peak_of(tensor.iter())),
            _ => None,
        }
    }

    /// A vector's numbers, if every trial takes them in order and rounding changes none.
    pub(crate) fn as_operands(&self, vector: Vector, working: &Format) -> Option<Stored<'_>> {
        let Kind::Given { tensor, rows: None, shuffled: false } = &self.vector(vector)?.kind else {
            return None;
        };
        let operands = &self.stages.operands;
        let own = match tensor.stored() {
            Stored::Singles(_) => Format::FP32,
            Stored::Doubles(_) => Format::FP64,
        };
        let is_unchanged =
            operands.are_nearest_values() && operands.format_of(vector, working).values() == own;
        is_unchanged.then(|| tensor.stored())
    }

    /// The vector x or y of a dot product. A sum is its own x.
    pub(crate) fn vector(&self, vector: Vector) -> Option<&Self> {
        match (self.as_dot(), vector) {
            (Some(dot), _) => Some([&dot.x, &dot.y][vector as usize]),
            (None, Vector::X) => Some(self),
            (None, Vector::Y) => None,
        }
    }
}

/// The magnitude that bounds assume for a number below the normal range: the error of rounding such
/// a number is within the bound for one of this size.
pub(crate) fn least_effective_magnitude(format: &Format) -> f64 {
    let widening = if format.has_subnormals() { 0 } else { format.precision() as i32 - 1 };
    power_of_two(format.emin()) * power_of_two(widening)
}

fn spell(x: &str, y: Option<&str>, settings: &[String]) -> String {
    let settings: String = settings.iter().map(|setting| format!(",{setting}")).collect();
    match y {
        Some(y) => format!("dot:x=({x}),y=({y}){settings}"),
        None if settings.is_empty() => x.to_owned(),
        None => format!("sum:x=({x}){settings}"),
    }
}

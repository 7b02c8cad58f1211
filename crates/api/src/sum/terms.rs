//! What is summed, and what records call it.

use sumbench_core::Format;

/// The numbers of one sum, or the operands of one dot product.
#[derive(Clone, Copy, Debug)]
pub struct Terms<Numbers> {
    pub(super) x: Numbers,
    pub(super) y: Option<Numbers>,
    pub(super) initial: Option<f64>,
}

impl<Numbers: AsRef<[f64]>> Terms<Numbers> {
    /// A plain sum.
    pub fn sum(x: Numbers) -> Self {
        Self { x, y: None, initial: None }
    }

    /// The products of `x` and `y`, after an `initial` value if there is one.
    pub fn dot(x: Numbers, y: Numbers, initial: Option<f64>) -> Self {
        Self { x, y: Some(y), initial }
    }

    /// The n of its records.
    pub(super) fn inputs(&self) -> u64 {
        self.x.as_ref().len() as u64 + u64::from(self.initial.is_some())
    }
}

impl Terms<&[f64]> {
    /// The same terms, owned.
    pub fn copied(self) -> Terms<Vec<f64>> {
        Terms { x: self.x.to_vec(), y: self.y.map(<[f64]>::to_vec), initial: self.initial }
    }
}

/// What records call the numbers. It is spelled as a suite would spell a file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Label {
    /// Where they came from, such as a file's path.
    pub source: String,
    /// The column or tensor that was taken.
    pub column: Option<String>,
    /// The settings that name a dot product's parts.
    parts: Vec<String>,
}

impl Label {
    /// All the numbers of `source`.
    pub fn new(source: impl Into<String>) -> Self {
        Self { source: source.into(), column: None, parts: Vec::new() }
    }

    /// A dot product.
    pub fn dot(x: &Self, y: &Self, initial: Option<&Self>) -> Self {
        let parts = [("x", Some(x)), ("y", Some(y)), ("initial", initial)].into_iter();
        let spell = |(key, part): (&str, Option<&Self>)| {
            Some(format!("{key}=({})", part?.spell(None, None, false)))
        };
        Self { parts: parts.filter_map(spell).collect(), ..Self::new("dot") }
    }

    /// `row` counts from 1.
    pub(super) fn spell(
        &self,
        operands: Option<Format>,
        row: Option<u64>,
        shuffled: bool,
    ) -> String {
        let operands = operands.map(|format| format.to_string());
        let settings = [
            self.column.as_ref().map(|column| format!("column={column}")),
            operands.map(|name| {
                if name.contains(':') {
                    format!("operands=({name})")
                } else {
                    format!("operands={name}")
                }
            }),
            row.map(|row| format!("row={row}")),
            shuffled.then(|| "shuffle=true".to_owned()),
        ];
        let settings: Vec<String> =
            self.parts.iter().cloned().chain(settings.into_iter().flatten()).collect();
        let separator = if settings.is_empty() { "" } else { ":" };
        format!("{}{separator}{}", self.source, settings.join(","))
    }
}

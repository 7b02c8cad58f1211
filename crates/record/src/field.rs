//! The one table of a record's fields, which JSON, CSV, Parquet, Arrow and Python all follow.

use std::borrow::Cow;
use std::sync::LazyLock;

use sumbench_bounds::{BoundId, Status};

use crate::word::STATUSES;
use crate::{Entry, Fact, Void};

/// One field of a record.
pub struct Field {
    /// Its name in every form of a record.
    pub name: String,
    /// Where its value comes from.
    pub source: Source,
    /// Which records have it.
    pub presence: Presence,
    pub(crate) is_in_json: bool,
}

/// The type of a field, and how to find its value.
pub enum Source {
    /// Text that the cell gives.
    CellText(for<'a> fn(&Entry<'a>) -> Cow<'a, str>),
    /// An integer that the cell gives.
    CellInteger(fn(&Entry) -> u64),
    /// A float that the cell gives.
    CellFloat(fn(&Entry) -> Option<f64>),
    /// A fact that is an index into this list of names.
    Name(Fact, Vec<&'static str>),
    /// A fact that is an integer.
    Integer(Fact),
    /// A fact that is a float.
    Float(Fact),
}

/// Which records have a field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Presence {
    /// All of them.
    Always,
    /// Records in which the event occurred, such as an overflow. In the others the field is null.
    Nullable,
    /// The records of some suites. JSON leaves the field out of other records.
    Optional,
}

/// The type of a field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// UTF-8.
    Text,
    /// 64 bits without a sign.
    Integer,
    /// Binary64.
    Float,
}

/// Every field, in the order of a stored run's columns.
pub static FIELDS: LazyLock<Vec<Field>> = LazyLock::new(|| {
    use Presence::{Always, Nullable, Optional};
    use Source::{CellFloat, CellInteger, CellText, Float, Integer, Name};
    let field = |name: &str, presence, source| Field {
        name: name.to_owned(),
        source,
        presence,
        is_in_json: true,
    };
    let not_in_json =
        |name: &str, presence, source| Field { is_in_json: false, ..field(name, presence, source) };

    let mut fields = vec![
        field("suite", Optional, CellText(|it| (&it.cell.key.suite).into())),
        field("data", Always, CellText(|it| it.data())),
        field("format", Always, CellText(|it| (&it.cell.key.format).into())),
        field("rounding", Always, CellText(|it| (&it.cell.key.rounding).into())),
        field("strategy", Always, CellText(|it| (&it.cell.key.strategy).into())),
        field("n", Always, CellInteger(|it| it.cell.key.n)),
        field("trial", Always, Integer(Fact::INDEX)),
        field("seed", Always, CellInteger(|it| it.cell.conditions.seed)),
        field("delta", Always, CellFloat(|it| Some(it.cell.conditions.delta))),
        field("computed", Always, Float(Fact::COMPUTED)),
        field("exact", Always, Float(Fact::EXACT)),
        field("error", Always, Float(Fact::ERROR)),
        field("magnitude", Always, Float(Fact::MAGNITUDE)),
        not_in_json("node_norm", Nullable, Float(Fact::NODE_NORM)),
        field("product", Optional, Float(Fact::PRODUCT)),
        field("stagnated_at", Nullable, Integer(Fact::STAGNATED_AT)),
        field("overflowed_at", Nullable, Integer(Fact::OVERFLOWED_AT)),
        field("void", Nullable, Name(Fact::VOID, Void::ALL.map(Void::name).into())),
        not_in_json("data_id", Always, CellText(|it| it.data_id())),
        not_in_json("u", Always, CellFloat(|it| Some(it.cell.conditions.u))),
        not_in_json("v", Always, CellFloat(|it| Some(it.cell.conditions.v))),
        not_in_json("data_mean", Nullable, CellFloat(|it| Some(it.data_model()?.mean))),
        not_in_json("data_spread", Nullable, CellFloat(|it| Some(it.data_model()?.spread))),
    ];
    // JSON nests the bounds in one object.
    for &id in BoundId::ALL {
        let statuses = STATUSES.map(Status::name).into();
        fields.push(not_in_json(&bound_column(id), Nullable, Float(Fact::bound(id))));
        fields.push(not_in_json(&status_column(id), Nullable, Name(Fact::status(id), statuses)));
    }
    // New fields go last, so that a reader of CSV who counts columns still finds the older ones.
    fields.push(field("operand_error", Optional, Float(Fact::OPERAND_ERROR)));
    fields
});

/// The column of a bound's values, as in `bound_hallman_4_1`.
pub fn bound_column(id: BoundId) -> String {
    format!("bound_{}", id.name().replace(['-', '.'], "_"))
}

/// The column of a bound's statuses, as in `status_hallman_4_1`.
pub fn status_column(id: BoundId) -> String {
    bound_column(id).replacen("bound", "status", 1)
}

impl Field {
    /// The field of this name.
    pub fn named(name: &str) -> Option<&'static Self> {
        FIELDS.iter().find(|field| field.name == name)
    }

    /// Its type, which says whether to call [`Self::text`], [`Self::integer`] or [`Self::float`].
    pub fn kind(&self) -> Kind {
        match self.source {
            Source::CellText(_) | Source::Name(..) => Kind::Text,
            Source::CellInteger(_) | Source::Integer(_) => Kind::Integer,
            Source::CellFloat(_) | Source::Float(_) => Kind::Float,
        }
    }

    /// Its value in a record, if that is text.
    #[inline]
    pub fn text<'a>(&self, entry: &Entry<'a>) -> Option<Cow<'a, str>> {
        match &self.source {
            Source::CellText(get) => Some(get(entry)),
            Source::Name(fact, names) => Some(names[entry.word(*fact)? as usize].into()),
            _ => None,
        }
    }

    /// Its value in a record, if that is an integer.
    #[inline]
    pub fn integer(&self, entry: &Entry) -> Option<u64> {
        match self.source {
            Source::CellInteger(get) => Some(get(entry)),
            Source::Integer(fact) => entry.word(fact),
            _ => None,
        }
    }

    /// Its value in a record, if that is a float.
    #[inline]
    pub fn float(&self, entry: &Entry) -> Option<f64> {
        match self.source {
            Source::CellFloat(get) => get(entry),
            Source::Float(fact) => entry.word(fact).map(f64::from_bits),
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_fact_is_one_field_so_that_none_is_lost_in_a_store() {
        let fact = |field: &Field| match field.source {
            Source::Name(fact, _) | Source::Integer(fact) | Source::Float(fact) => Some(fact.0),
            _ => None,
        };
        let mut facts: Vec<usize> = FIELDS.iter().filter_map(fact).collect();
        facts.sort_unstable();
        assert!(facts.into_iter().eq(0..Fact::COUNT));
    }
}

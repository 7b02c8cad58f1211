//! What a timing is called, and what it is of.

use sumbench_core::engine::Name;
use sumbench_record::OWN_ROUNDING;
use sumbench_store::Timing;

/// A routine is timed on arrays of this length, which stay in the cache.
pub const TIMED_ELEMENTS: usize = 16_384;

/// The format of the operands, if `data` is a dot product.
pub fn operands_of(data: &str, format: &str) -> Option<String> {
    let name = Name::parse(data).ok().filter(|name| name.base == "dot")?;
    let given = name.settings.into_iter().find(|(key, _)| key == "operands");
    Some(given.map_or_else(|| format.into(), |(_, operands)| operands))
}

/// The name under which a routine's sums, or its dot products of these operands, are timed.
pub fn routine_timing_name(format: &str, routine: &str, operands: Option<&str>) -> String {
    let name = Timing::name_of(format, OWN_ROUNDING, routine);
    operands.map_or_else(|| name.clone(), |operands| format!("{name}, {operands} products"))
}

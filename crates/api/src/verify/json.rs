//! A verification as JSON, without its arrays.

use serde::{Serialize, Serializer};
use serde_json::{Value, json};
use sumbench_record::JsonNumber;

use super::{Element, Explanation, Verification};

impl Serialize for Verification {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        as_json(self).serialize(serializer)
    }
}

fn as_json(found: &Verification) -> Value {
    let element = |it: &Element| {
        json!({
            "index": it.index,
            "result": JsonNumber(it.result),
            "exact": JsonNumber(it.exact),
            "tolerance": JsonNumber(it.tolerance),
        })
    };
    let explanation = |it: &Explanation| {
        json!({
            "cause": it.cause.name(),
            "evidence": it.evidence.name(),
            "words": it.to_string(),
        })
    };
    json!({
        "ok": found.is_ok(),
        "verdict": found.verdict.name(),
        "format": found.format.to_string(),
        "result_format": found.result_format.to_string(),
        "shape": found.shape,
        "atol": JsonNumber(found.atol),
        "rtol": JsonNumber(found.rtol),
        "widening": JsonNumber(found.widening),
        "off": found.off,
        "place": found.place,
        "worst": found.worst.as_ref().map(element),
        "explanations": Vec::from_iter(found.explanations.iter().map(explanation)),
    })
}

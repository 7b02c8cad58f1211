//! Warns of the scales that a quantised checkpoint stores beside its tensors. Libraries differ in
//! how a scale applies, so none is applied.

use crate::collector::Collector;
use crate::columns::Columns;
use crate::error::{counted, quoted};

/// Warns if any of the `chosen` tensors has a scale in the file. `is_quantised` tells, by index,
/// whether a tensor's type is an integer or a float of at most 8 bits.
pub(super) fn warn_of_scales(
    tensors: &Columns,
    chosen: &[usize],
    is_quantised: impl Fn(usize) -> bool,
    collector: &mut Collector,
) {
    let names = tensors.list.iter().map(|tensor| tensor.name.as_str());
    let mut all_scales: Vec<&str> = names.filter(|name| is_scale(name)).collect();
    all_scales.sort_unstable();
    let mut scaled = chosen.iter().filter_map(|&index| {
        let name = tensors.list[index].name.as_str();
        let scales = scales_of(name, is_quantised(index), &all_scales);
        (!scales.is_empty()).then_some((name, scales))
    });
    let Some((name, scales)) = scaled.next() else { return };
    let (noun, verb) = if scales.len() == 1 { ("scale", "was") } else { ("scales", "were") };
    let scales: Vec<String> = scales.into_iter().map(quoted).collect();
    let others = match scaled.count() {
        0 => String::new(),
        count => format!(", and so is the case for {}", counted(count, "other")),
    };
    collector.note(format!(
        "warning: {} has the {noun} {} beside it, which {verb} not applied{others}: these are \
         the numbers as stored, and integers may be packed codes",
        quoted(name),
        scales.join(" and "),
    ));
}

fn is_scale(name: &str) -> bool {
    let last_part = name.rsplit('.').next().unwrap_or(name);
    last_part.split('_').any(|word| matches!(word, "scale" | "scales" | "absmax" | "SCB"))
}

/// The names among the sorted `scales` that belong to the tensor `name`.
fn scales_of<'a>(name: &str, is_quantised: bool, scales: &[&'a str]) -> Vec<&'a str> {
    const MAX_NAMED: usize = 4;
    let starting_with = |prefix: String| {
        let first = scales.partition_point(|scale| **scale < *prefix);
        scales[first..].iter().copied().take_while(move |scale| scale.starts_with(&prefix))
    };
    if is_scale(name) {
        return Vec::new();
    }
    // `w` has `w_scale_inv`, `w_blocks` has `w_scales`, and `w._data` has `w._scale`.
    let stem = ["_packed", "_blocks", "._data"].iter().find_map(|end| name.strip_suffix(end));
    let stem = stem.unwrap_or(name);
    let own = ["_scale", "_global_scale", ".scale", "._scale", ".absmax"];
    let mut prefixes: Vec<String> = own.iter().map(|ending| format!("{stem}{ending}")).collect();
    // A layer's `scales` belong to its quantised weight, and not to its bias.
    if is_quantised && name.ends_with("weight") {
        let layer = &name[..name.rfind('.').map_or(0, |dot| dot + 1)];
        prefixes.extend(["scale", "SCB"].map(|ending| format!("{layer}{ending}")));
    }
    let found = prefixes.into_iter().flat_map(starting_with);
    found.filter(|scale| !scale.ends_with("_input")).take(MAX_NAMED).collect()
}

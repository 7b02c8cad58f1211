//! Keeps the chosen panels and curves of a figure, and renames them.

use super::PrintOptions;
use crate::chart::{Axis, Figure, Panel, Scale};
use crate::design::{distinct, joined, parts_of};

pub fn apply(mut figure: Figure, options: &PrintOptions) -> Result<Figure, String> {
    if !options.panels.is_empty() {
        keep_panels(&mut figure, &options.panels)?;
    }
    if !options.curves.is_empty() {
        keep_curves(&mut figure, &options.curves)?;
    }
    rename(&mut figure, &options.labels)?;
    let Figure { position, value, panels, .. } = &mut figure;
    let is_sideways = matches!(position.scale, Scale::Rows(_));
    if is_sideways && (options.y_label.is_some() || options.y_limits.is_some()) {
        return Err("this figure has rows, so its vertical axis has no title or limits".to_owned());
    }
    let [x, y] =
        if is_sideways { [&mut *value, &mut *position] } else { [&mut *position, &mut *value] };
    adjust(x, &options.x_label, options.x_limits).map_err(|why| format!("the x limits {why}"))?;
    adjust(y, &options.y_label, options.y_limits).map_err(|why| format!("the y limits {why}"))?;
    if let Some((low, high)) = position.limits {
        for series in panels.iter_mut().flat_map(|panel| &mut panel.series) {
            series.points.retain(|point| (low..=high).contains(&point.position));
        }
        if panels.iter().flat_map(|panel| &panel.series).all(|series| series.points.is_empty()) {
            return Err(format!("no point of this figure lies between x = {low} and x = {high}"));
        }
    }
    Ok(figure)
}

fn adjust(
    axis: &mut Axis,
    title: &Option<String>,
    limits: Option<(f64, f64)>,
) -> Result<(), String> {
    if let Some(title) = title {
        *axis = Axis::new(title, axis.scale.clone());
    }
    axis.limits = limits;
    let Some((low, high)) = limits else { return Ok(()) };
    let why = if !(high - low).is_finite() || high - low <= 1e-9 * high.abs().max(low.abs()) {
        "must be two finite numbers, the lower one first"
    } else if low <= 0.0 && matches!(axis.scale, Scale::Log) {
        "must be above 0, since the axis is logarithmic"
    } else {
        return Ok(());
    };
    Err(format!("{why}; they are {low} and {high}"))
}

/// Drops the titles, since a paper has a caption. Panels keep theirs if there are several.
pub fn untitled(mut figure: Figure) -> Figure {
    if let [only] = &mut figure.panels[..] {
        only.title.clear();
    }
    Figure { title: String::new(), subtitle: String::new(), ..figure }
}

fn keep_panels(figure: &mut Figure, wanted: &[String]) -> Result<(), String> {
    let mut kept: Vec<usize> = Vec::new();
    for name in wanted {
        let is_it = |&index: &usize| {
            let title = &figure.panels[index].title;
            name.parse() == Ok(index + 1) || picks(name, title)
        };
        let found: Vec<usize> = (0..figure.panels.len()).filter(is_it).collect();
        if found.is_empty() {
            let numbered = figure.panels.iter().zip(1..).map(|(p, k)| format!("{k}  {}", p.title));
            return Err(unknown("panel", name, numbered));
        }
        kept.extend(found);
    }
    figure.panels = distinct(kept).into_iter().map(|index| figure.panels[index].clone()).collect();
    Ok(())
}

fn keep_curves(figure: &mut Figure, wanted: &[String]) -> Result<(), String> {
    let known = curve_names(figure);
    let mut kept: Vec<String> = Vec::new();
    for name in wanted {
        let found = matching(name, &known);
        if found.is_empty() {
            return Err(unknown("curve", name, known));
        }
        kept.extend(found);
    }
    let mut kept = distinct(kept);
    if let Scale::Rows(rows) = &mut figure.position.scale {
        let chosen: Vec<String> = kept.extract_if(.., |name| rows.contains(name)).collect();
        if !chosen.is_empty() {
            keep_rows(&mut figure.panels, rows, &chosen);
            *rows = chosen;
        }
    }
    let has_any = |panel: &Panel| {
        panel.series.iter().any(|series| !series.label.is_empty() && !series.points.is_empty())
    };
    for panel in figure.panels.iter_mut().filter(|_| !kept.is_empty()) {
        // A series without a label marks void trials, which are never left out.
        panel.series.retain(|series| series.label.is_empty() || kept.contains(&series.label));
        panel.series.sort_by_key(|series| kept.iter().position(|name| *name == series.label));
    }
    figure.panels.retain(has_any);
    if figure.panels.is_empty() {
        return Err("the chosen panels have no point of the chosen curves".to_owned());
    }
    Ok(())
}

fn keep_rows(panels: &mut [Panel], rows: &[String], chosen: &[String]) {
    for series in panels.iter_mut().flat_map(|panel| &mut panel.series) {
        series.points.retain_mut(|point| {
            let place = chosen.iter().position(|row| *row == rows[point.position as usize]);
            place.inspect(|&place| point.position = place as f64).is_some()
        });
    }
}

/// Applies all the renamings at once, so that a new name is never renamed again.
fn rename(figure: &mut Figure, labels: &[(String, String)]) -> Result<(), String> {
    let parts = figure.panels.iter().flat_map(|panel| parts_of(&panel.title)).map(str::to_owned);
    let known = distinct(curve_names(figure).into_iter().chain(parts));
    let mut renamed: Vec<(String, &str)> = Vec::new();
    for (old, new) in labels {
        match &matching(old, &known)[..] {
            [] => return Err(unknown("label", old, known)),
            [only] => renamed.push((only.clone(), new)),
            several => return Err(format!("`{old}` could be any of {}", several.join(", "))),
        }
    }
    let new_name = |old: &str| -> String {
        renamed.iter().rfind(|pair| pair.0 == old).map_or(old, |pair| pair.1).to_owned()
    };
    // The legend has one entry for each name.
    let mut names: Vec<String> = curve_names(figure).iter().map(|old| new_name(old)).collect();
    names.sort();
    if let Some([name, _]) = names.array_windows().find(|[a, b]| a == b && !a.is_empty()) {
        return Err(format!("two curves would both be called `{name}`"));
    }
    if let Scale::Rows(rows) = &mut figure.position.scale {
        rows.iter_mut().for_each(|row| *row = new_name(row));
    }
    for panel in &mut figure.panels {
        let parts: Vec<String> = parts_of(&panel.title).map(new_name).collect();
        panel.title = joined(parts.iter().map(String::as_str));
        panel.series.iter_mut().for_each(|series| series.label = new_name(&series.label));
    }
    Ok(())
}

/// The rows, if there are any, and then the legend's labels.
fn curve_names(figure: &Figure) -> Vec<String> {
    let rows = match &figure.position.scale {
        Scale::Rows(rows) => rows.clone(),
        _ => Vec::new(),
    };
    let series = figure.panels.iter().flat_map(|panel| &panel.series);
    let named = series.filter(|series| !series.label.is_empty() && !series.points.is_empty());
    distinct(rows.into_iter().chain(named.map(|series| series.label.clone())))
}

/// The label equal to `name`, or else every label that matches `name` by `picks`.
fn matching(name: &str, known: &[String]) -> Vec<String> {
    if known.iter().any(|label| label == name) {
        return vec![name.to_owned()];
    }
    known.iter().filter(|label| picks(name, label)).cloned().collect()
}

/// Whether `name` is a part of `label`, or several parts joined by `+`, spaces or middle dots. A
/// part's options can be left off.
fn picks(name: &str, label: &str) -> bool {
    let is_part = |name: &str| {
        let mut rests = parts_of(label).filter_map(|part| part.strip_prefix(name));
        rests.any(|rest| rest.is_empty() || rest.starts_with([':', ',']))
    };
    let are_parts = |separators: &[char]| {
        let names = name.split(separators).map(str::trim).filter(|name| !name.is_empty());
        names.clone().next().is_some() && names.into_iter().all(is_part)
    };
    are_parts(&[]) || are_parts(&['+', '·']) || are_parts(&[' '])
}

fn unknown(what: &str, name: &str, known: impl IntoIterator<Item = String>) -> String {
    let list: String = known.into_iter().map(|entry| format!("\n  {entry}")).collect();
    format!("this figure has no {what} `{name}`. It has:{list}")
}

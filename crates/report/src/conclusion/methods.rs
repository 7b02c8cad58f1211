//! The tables of a suite's rankings: each method's error, rank and time.

use sumbench_record::OWN_ROUNDING;
use sumbench_track::TIMED_ELEMENTS;

use super::ranking::{Group, Method};
use super::{Section, TextTable, number_range};
use crate::notes::RunNotes;
use crate::number::{count, rounded, trimmed};
use crate::stats::mean_interval;

/// Each method's error and rank, with its time if the run was timed.
pub fn errors(groups: &[Group], notes: &RunNotes) -> Section {
    let table = |group: &Group| {
        let mut table = group.table(|_, method| Some(error_entry(method)))?;
        add_times(&mut table, group, notes);
        Some(table)
    };
    let tables: Vec<TextTable> = groups.iter().filter_map(table).collect();
    let has_times = |of_routines| groups.iter().any(|it| !times(it, notes, of_routines).is_empty());
    let mut details = "The error is that of the adding, against the exact sum of the inputs as \
                       rounded. All methods sum the same data, so trials are compared in pairs, \
                       each pair of methods at 99.9% confidence. A dash marks a method with no \
                       result there."
        .to_owned();
    if has_times(true) {
        details += &format!(
            " A routine’s time is the least that one core of {} took, on {} elements in its \
             cache. A routine that models other hardware takes the time of its model.",
            notes.cpu.as_deref().unwrap_or_default(),
            count(TIMED_ELEMENTS as u64)
        );
    }
    if has_times(false) {
        details += " The time to simulate is for each input, with 64 trials side by side. It is \
                    what an experiment costs, and not what hardware would.";
    }
    Section {
        legend: "Mean error over the mean size of the exact sum; an arrow marks a bias. A rank \
                 counts only the methods that are better beyond noise, so a shared rank is no \
                 proof of equal accuracy."
            .to_owned(),
        details,
        tables,
        ..Section::new("Ranking")
    }
}

fn error_entry(method: &Method) -> String {
    let bias = mean_interval(method.cell).filter(|mean| !mean.contains(0.0));
    let arrow = bias.map_or("", |mean| if mean.value > 0.0 { "\u{a0}↑" } else { "\u{a0}↓" });
    format!("{}{arrow}{}", rounded(method.error, 2), method.rank_text())
}

/// The label and the nanoseconds of each timed routine of a group, or of each timed strategy.
fn times<'a>(group: &Group<'a>, notes: &RunNotes, of_routines: bool) -> Vec<(&'a str, f64)> {
    let methods = group.methods().map(|(_, method)| method);
    let methods = methods.filter(|it| (it.cell.key().rounding == OWN_ROUNDING) == of_routines);
    methods.filter_map(|it| Some((&*it.label, notes.nanoseconds(it.cell.key())?))).collect()
}

/// A routine's time is that of real code and a strategy's is that of the simulator, so in a table
/// with both, the simulator's are marked.
fn add_times(table: &mut TextTable, group: &Group, notes: &RunNotes) {
    let [real, simulated] = [true, false].map(|of_routines| times(group, notes, of_routines));
    let (heading, mark) = match (real.is_empty(), simulated.is_empty()) {
        (true, true) => return,
        (true, false) => ("ns to simulate", ""),
        (false, _) => ("ns per element", " simulated"),
    };
    table.header.push(heading.to_owned());
    for row in &mut table.rows {
        // A routine's time depends on the operands, so one row may have several.
        let range = |times: &[(&str, f64)]| {
            number_range(times.iter().filter(|(label, _)| *label == row[0]).map(|it| it.1))
        };
        let entry = range(&real).or_else(|| Some(range(&simulated)? + mark));
        row.push(entry.unwrap_or_default());
    }
}

/// The least and the largest error of a table, and its fastest and slowest routine.
pub fn in_brief(group: &Group, notes: &RunNotes) -> Option<String> {
    let errors = group.methods().map(|(_, method)| (&*method.label, method.error));
    let mut text = format!("In {}, the relative error {}.", group.caption(), extremes(errors, "")?);
    if let Some(times) = extremes(times(group, notes, true).into_iter(), "\u{a0}ns") {
        text += &format!(" A routine’s time for each element {times}.");
    }
    Some(text)
}

fn extremes<'a>(
    values: impl Iterator<Item = (&'a str, f64)> + Clone,
    unit: &str,
) -> Option<String> {
    let least = values.clone().min_by(|a, b| a.1.total_cmp(&b.1))?;
    let most = values.max_by(|a, b| a.1.total_cmp(&b.1))?;
    let [low, high] = [least.1, most.1].map(|value| format!("{}{unit}", trimmed(value, 2)));
    Some(match least.0 == most.0 {
        _ if low == high => format!("is {low}"),
        true => format!("runs from {low} to {high}"),
        false => format!("runs from {low} with {} to {high} with {}", least.0, most.0),
    })
}

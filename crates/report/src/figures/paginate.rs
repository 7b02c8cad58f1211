//! Splits a figure with too many panels into several, each titled by its panels.

use crate::chart::{Figure, Panel};
use crate::design::{distinct, joined, parts_of};

/// The most panels in one figure.
pub const MOST_PANELS: usize = 12;
/// A title with more names than this gives only the first and the last.
const MOST_NAMED: usize = 3;

/// Drops empty panels and splits the rest. Each run of `period` panels stays in one figure.
pub fn paginate(kind: &'static str, mut whole: Figure, period: usize) -> Vec<Figure> {
    let mut panels = std::mem::take(&mut whole.panels);
    panels.retain(|panel| panel.series.iter().any(|series| !series.points.is_empty()));
    whole.columns = match (panels.len(), period) {
        (1, _) => 1,
        (2 | 4, _) | (_, 2 | 4) => 2,
        _ => 3,
    };
    let size = match period {
        1..MOST_PANELS if panels.len() > MOST_PANELS => MOST_PANELS - MOST_PANELS % period,
        _ => MOST_PANELS,
    };
    let parts: Vec<&[Panel]> = panels.chunks(size).collect();
    // How many leading parts of the panels' titles are needed to tell each figure from the next.
    let depths = parts.array_windows().map(|[part, next]| {
        let pairs = parts_of(&part[part.len() - 1].title).zip(parts_of(&next[0].title));
        pairs.take_while(|(a, b)| a == b).count() + 1
    });
    let depth = depths.max();
    let figure = |panels: &[Panel]| {
        let title = depth.map_or(whole.title.clone(), |depth| {
            let names: Vec<String> =
                panels.iter().map(|panel| joined(parts_of(&panel.title).take(depth))).collect();
            part_title(&whole.title, names.iter().map(String::as_str))
        });
        Figure { kind, title, panels: panels.to_vec(), ..whole.clone() }
    };
    parts.into_iter().map(figure).collect()
}

/// `title`, followed by the distinct `names` that this part of a split figure shows.
pub fn part_title<'a>(title: &str, names: impl Iterator<Item = &'a str>) -> String {
    let names = distinct(names);
    match names[..] {
        [first, .., last] if names.len() > MOST_NAMED => format!("{title}: {first} to {last}"),
        _ => format!("{title}: {}", names.join("; ")),
    }
}

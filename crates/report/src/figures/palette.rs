//! The colour of a name. A stock scheme has the same one in every figure.

use sumbench_core::engine::Name;

use crate::chart::{Ink, Shape, Style};
use crate::design::grouped;

const STOCK_SCHEMES: [(&str, Ink); 12] = [
    ("nearest-even", Ink::BLUE),
    ("nearest-away", Ink::SKY),
    ("nearest-zero", Ink::TEAL),
    ("toward-zero", Ink::PURPLE),
    ("toward-positive", Ink::WINE),
    ("toward-negative", Ink::SLATE),
    ("to-odd", Ink::FOREST),
    ("stochastic", Ink::GREEN),
    ("stochastic-equal", Ink::OLIVE),
    ("stochastic-a", Ink::ORANGE),
    ("stochastic-b", Ink::BROWN),
    ("stochastic-c", Ink::INDIGO),
];

/// Other names take these in turn, but for those of the stock schemes beside them.
const OTHERS: [Ink; 15] = [
    Ink::BLUE,
    Ink::RED,
    Ink::GREEN,
    Ink::PURPLE,
    Ink::ORANGE,
    Ink::TEXT,
    Ink::VIOLET,
    Ink::TEAL,
    Ink::WINE,
    Ink::OLIVE,
    Ink::BROWN,
    Ink::INDIGO,
    Ink::FOREST,
    Ink::SKY,
    Ink::SLATE,
];

/// More random bits make a scheme's colour deeper, and fewer make it paler.
pub fn stock_ink(name: &str) -> Option<Ink> {
    const USUAL_BITS: f64 = 4.0;
    let bits =
        Name::settings_of(name).find_map(|setting| setting.strip_prefix("bits=")?.parse().ok());
    let depth = match bits.unwrap_or(USUAL_BITS) - USUAL_BITS {
        fewer @ ..0.0 => 0.17 * fewer,
        more => 0.9 * more / (more + 7.0),
    };
    family_ink(name).map(|ink| ink.deepened(depth))
}

fn family_ink(name: &str) -> Option<Ink> {
    STOCK_SCHEMES.iter().find(|scheme| scheme.0 == Name::base_of(name)).map(|scheme| scheme.1)
}

/// A style for each curve of a chart. Curves of one name, or of one stock scheme with different
/// options, are alike in colour and so differ in stroke.
pub fn styles(names: &[&str]) -> Vec<Style> {
    let taken: Vec<Ink> = names.iter().filter_map(|name| family_ink(name)).collect();
    let mut free = OTHERS.iter().copied().filter(|ink| !taken.contains(ink)).cycle();
    let distinct = grouped(names, |name| **name).into_iter().map(|group| group.0);
    let inks: Vec<(&str, Ink)> = distinct
        .map(|name| (name, stock_ink(name).or_else(|| free.next()).unwrap_or(Ink::TEXT)))
        .collect();
    let are_alike =
        |a: &str, b: &str| a == b || family_ink(a).is_some_and(|ink| family_ink(b) == Some(ink));
    let repeats = |at: usize| names[..at].iter().filter(|name| are_alike(name, names[at])).count();
    let has_repeats = (0..names.len()).any(|at| repeats(at) > 0);
    let style = |at: usize| {
        let index = inks.iter().position(|known| known.0 == names[at]).unwrap_or(at);
        // Without repeats, the stroke is free to change where the markers start again.
        let stroke = if has_repeats { repeats(at) } else { index / Style::DISTINCT };
        Style::numbered(inks[index].1, Shape::nth(index), stroke)
    };
    (0..names.len()).map(style).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_two_curves_of_a_chart_look_alike() {
        let mut names = vec!["mine", "yours", "mine", "stochastic-a:bits=2", "stochastic-a:bits=8"];
        names.extend(STOCK_SCHEMES.map(|scheme| scheme.0));
        let styles = styles(&names);
        for (index, a) in styles.iter().enumerate() {
            for (b, name) in styles.iter().zip(&names).take(index) {
                assert_eq!(a.ink == b.ink, *name == names[index], "{name}");
                assert_ne!(a, b, "{name}");
            }
        }
    }
}

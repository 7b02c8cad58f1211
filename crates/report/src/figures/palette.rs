//! The colours of curves. A stock scheme has the same colour in every figure.

use sumbench_core::engine::Name;

use crate::chart::{Colour, Shape, Style};
use crate::design::distinct;

const STOCK_SCHEMES: [(&str, Colour); 14] = [
    ("nearest-even", Colour::BLUE),
    ("nearest-away", Colour::SKY),
    ("nearest-zero", Colour::TEAL),
    ("toward-zero", Colour::PURPLE),
    ("toward-positive", Colour::WINE),
    ("toward-negative", Colour::SLATE),
    ("to-odd", Colour::FOREST),
    ("stochastic", Colour::GREEN),
    ("stochastic-equal", Colour::OLIVE),
    ("stochastic-a", Colour::ORANGE),
    ("stochastic-b", Colour::BROWN),
    ("stochastic-c", Colour::INDIGO),
    ("rom", Colour::MAGENTA),
    ("error-feedback", Colour::NAVY),
];

/// Other names take these colours in turn, skipping those of the stock schemes in the same chart.
const OTHERS: [Colour; 15] = [
    Colour::BLUE,
    Colour::RED,
    Colour::GREEN,
    Colour::PURPLE,
    Colour::ORANGE,
    Colour::TEXT,
    Colour::VIOLET,
    Colour::TEAL,
    Colour::WINE,
    Colour::OLIVE,
    Colour::BROWN,
    Colour::INDIGO,
    Colour::FOREST,
    Colour::SKY,
    Colour::SLATE,
];

/// More random bits make a scheme's colour deeper, and fewer make it paler.
pub fn stock_colour(name: &str) -> Option<Colour> {
    const USUAL_BITS: f64 = 4.0;
    let bits =
        Name::settings_of(name).find_map(|setting| setting.strip_prefix("bits=")?.parse().ok());
    let depth = match bits.unwrap_or(USUAL_BITS) - USUAL_BITS {
        fewer @ ..0.0 => 0.17 * fewer,
        more => 0.9 * more / (more + 7.0),
    };
    family_colour(name).map(|colour| colour.deepened(depth))
}

fn family_colour(name: &str) -> Option<Colour> {
    STOCK_SCHEMES.iter().find(|scheme| scheme.0 == Name::base_of(name)).map(|scheme| scheme.1)
}

/// A style for each curve of a chart. Curves of one name, or of one stock scheme with different
/// options, are alike in colour and so differ in stroke and marker.
pub fn styles(names: &[&str]) -> Vec<Style> {
    let taken: Vec<Colour> = names.iter().filter_map(|name| family_colour(name)).collect();
    let mut free = OTHERS.iter().copied().filter(|colour| !taken.contains(colour)).cycle();
    let colours: Vec<(&str, Colour)> = distinct(names.iter().copied())
        .into_iter()
        .map(|name| (name, stock_colour(name).or_else(|| free.next()).unwrap_or(Colour::TEXT)))
        .collect();
    let are_alike = |a: &str, b: &str| {
        a == b || family_colour(a).is_some_and(|colour| family_colour(b) == Some(colour))
    };
    let repeats = |at: usize| names[..at].iter().filter(|name| are_alike(name, names[at])).count();
    let has_repeats = (0..names.len()).any(|at| repeats(at) > 0);
    let style = |at: usize| {
        let index = colours.iter().position(|known| known.0 == names[at]).unwrap_or(at);
        // If no colour repeats, the stroke changes each time the marker shapes run out.
        let stroke = if has_repeats { repeats(at) } else { index / Style::DISTINCT };
        Style::numbered(colours[index].1, Shape::nth(at), stroke)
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
                assert_eq!(a.colour == b.colour, *name == names[index], "{name}");
                assert_ne!(a, b, "{name}");
            }
        }
    }
}

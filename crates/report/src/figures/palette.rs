//! The colour of a name. A stock scheme has the same one in every figure.

use sumbench_core::engine::Name;

use crate::chart::{Ink, Shape, Style};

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

/// A style for each curve of a chart. Curves of one name share a colour, and differ in stroke.
pub fn styles(names: &[&str]) -> Vec<Style> {
    let taken: Vec<Ink> = names.iter().filter_map(|name| family_ink(name)).collect();
    let mut free = OTHERS.iter().filter(|ink| !taken.contains(ink)).cycle();
    let has_repeats = (1..names.len()).any(|at| names[..at].contains(&names[at]));
    let mut known: Vec<(&str, Ink, usize)> = Vec::new();
    let style = |&name| {
        let index = known.iter().position(|known| known.0 == name).unwrap_or_else(|| {
            let ink = stock_ink(name).or_else(|| free.next().copied()).unwrap_or(Ink::TEXT);
            known.push((name, ink, 0));
            known.len() - 1
        });
        let (_, ink, repeats) = &mut known[index];
        *repeats += 1;
        // Otherwise the stroke is free to change where the markers start again.
        let stroke = if has_repeats { *repeats - 1 } else { index / Style::DISTINCT };
        Style::numbered(*ink, Shape::nth(index), stroke)
    };
    names.iter().map(style).collect()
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

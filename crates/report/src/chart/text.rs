//! Labels, and their cutting into pieces of a stated length.
//!
//! The reader's fonts are unknown. So each piece says where it starts and how long it is, and the
//! reader's program stretches or squeezes its own font to that.

use serde::Serialize;

use super::Ink;
use super::font::{Font, Variant};
use super::place::{Place, tenths};

/// How far a power is raised.
const RISE: f64 = 4.5;

/// Which part of a label lies at its place.
#[derive(Clone, Copy)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

pub struct Text {
    /// On the baseline.
    pub place: Place,
    pub anchor: Anchor,
    pub text: String,
    /// Raised, after the text.
    pub power: String,
    /// In italics, after the text.
    pub symbol: &'static str,
    pub font: Font,
    /// If not, it reads from the bottom up.
    pub upright: bool,
    pub ink: Ink,
}

/// A stretch of one font, as the SVG template takes it.
#[derive(Serialize)]
pub struct Piece<'a> {
    x: f64,
    y: f64,
    length: f64,
    text: &'a str,
    font: Font,
    upright: bool,
    ink: Ink,
}

impl Text {
    pub fn new(place: Place, anchor: Anchor, text: impl Into<String>) -> Self {
        let (text, power) = (text.into(), String::new());
        Self {
            place,
            anchor,
            text,
            power,
            symbol: "",
            font: Font::BODY,
            upright: true,
            ink: Ink::TEXT,
        }
    }

    pub fn muted(self) -> Self {
        Self { font: Font::SMALL, ink: Ink::MUTED, ..self }
    }

    /// A label that would stick out of a canvas of this size is moved in, and shrunk if need be.
    pub fn pieces(&self, (width, height): (f64, f64)) -> Vec<Piece<'_>> {
        let parts = [
            (self.text.as_str(), self.font, 0.0),
            (self.power.as_str(), Font::POWER, RISE),
            (self.symbol, Font { variant: Variant::Italic, ..self.font }, 0.0),
        ];
        let (x, y) = self.place;
        let (at, room) = if self.upright { (x, width) } else { (height - y, height) };
        let natural: f64 = parts.iter().map(|(text, font, _)| font.width(text)).sum();
        let length = natural.min(room);
        let before = match self.anchor {
            Anchor::Start => 0.0,
            Anchor::Middle => length / 2.0,
            Anchor::End => length,
        };
        let mut along = (at - before).clamp(0.0, room - length);
        let mut pieces = Vec::new();
        for (text, font, rise) in parts.into_iter().filter(|part| !part.0.trim().is_empty()) {
            let font = Font { size: font.size * (length / natural), ..font };
            let (x, y) = if self.upright { (along, y - rise) } else { (x - rise, height - along) };
            along += font.width(text);
            let (text, upright, ink) = (text.trim_end(), self.upright, self.ink);
            let [x, y, length] = [x, y, font.width(text)].map(tenths);
            pieces.push(Piece { x, y, length, text, font, upright, ink });
        }
        pieces
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_label_leaves_its_canvas() {
        for text in ["short", &"long ".repeat(40)] {
            for (x, anchor) in [(95.0, Anchor::Start), (2.0, Anchor::Middle), (5.0, Anchor::End)] {
                let label = Text { symbol: "n", ..Text::new((x, 20.0), anchor, text) };
                let [first, last] = &label.pieces((100.0, 50.0))[..] else { panic!("{text}") };
                assert!(first.x >= 0.0 && last.x + last.length <= 100.1);
                assert!(first.x + first.length <= last.x + 0.1);
            }
        }
    }
}

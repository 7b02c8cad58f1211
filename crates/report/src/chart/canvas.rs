//! Paths and text at their final places, as the SVG template takes them.

use std::fmt::Write;

use serde::Serialize;

use super::{Ink, Stroke};

pub type Place = (f64, f64);

/// The size of muted text, against that of the rest.
pub const SMALL: f64 = 11.0 / 12.0;

#[derive(Default, Serialize)]
pub struct Canvas {
    pub width: f64,
    pub height: f64,
    pub paths: Vec<Path>,
    pub texts: Vec<Text>,
}

impl Canvas {
    pub fn new(width: f64, height: f64) -> Self {
        Self { width, height: height.ceil(), ..Self::default() }
    }

    pub fn add(&mut self, path: Path) {
        if !path.data.is_empty() {
            self.paths.push(path);
        }
    }
}

#[derive(Serialize)]
pub struct Path {
    data: String,
    ink: Ink,
    width: f64,
    dashes: &'static str,
    /// The opacity of the inside.
    fill: f64,
    tooltip: String,
}

impl Path {
    pub fn stroked(ink: Ink, stroke: Stroke) -> Self {
        let (width, dashes) = stroke.width_and_dashes();
        Self { data: String::new(), ink, width, dashes, fill: 0.0, tooltip: String::new() }
    }

    pub fn width(self, width: f64) -> Self {
        Self { width, ..self }
    }

    pub fn filled(self, fill: f64) -> Self {
        Self { fill, ..self }
    }

    pub fn tooltip(self, tooltip: &str) -> Self {
        Self { tooltip: tooltip.to_owned(), ..self }
    }

    pub fn through(&mut self, places: impl IntoIterator<Item = Place>) {
        for (index, place) in places.into_iter().enumerate() {
            self.step(if index == 0 { 'M' } else { 'L' }, place);
        }
    }

    /// Adds an outline that is relative to `place`.
    pub fn stamp(&mut self, place: Place, outline: &str) {
        self.step('M', place);
        self.data.push_str(outline);
    }

    fn step(&mut self, command: char, (x, y): Place) {
        write!(self.data, "{command}{} {}", tenths(x), tenths(y)).expect("a String takes any text");
    }
}

fn tenths(coordinate: f64) -> f64 {
    (coordinate * 10.0).round() / 10.0
}

#[derive(Serialize)]
pub struct Text {
    pub x: f64,
    /// The baseline.
    pub y: f64,
    pub text: String,
    /// Raised, after the text.
    pub power: String,
    /// In italics, after the text.
    pub symbol: &'static str,
    pub anchor: &'static str,
    pub size: f64,
    pub bold: bool,
    pub upright: bool,
    pub ink: Ink,
}

impl Text {
    pub fn new((x, y): Place, anchor: &'static str, text: impl Into<String>) -> Self {
        Self {
            x: tenths(x),
            y: tenths(y),
            text: text.into(),
            power: String::new(),
            symbol: "",
            anchor,
            size: 12.0,
            bold: false,
            upright: true,
            ink: Ink::TEXT,
        }
    }

    pub fn muted(self) -> Self {
        Self { size: 11.0, ink: Ink::MUTED, ..self }
    }
}

/// A generous estimate at size 12, as the reader's font is unknown.
pub fn text_width(text: &str) -> f64 {
    text.chars().map(glyph_width).sum()
}

fn glyph_width(glyph: char) -> f64 {
    match glyph {
        ' ' | '.' | ',' | ':' | '-' | '·' | 'f' | 'i' | 'j' | 'l' | 'r' | 't' => 4.0,
        'm' | 'w' | 'A'..='Z' => 9.5,
        '\u{2e80}'.. => 12.5,
        _ => 7.0,
    }
}

/// Breaks text into at most `most` lines, between words if it can. An ellipsis marks what is cut.
pub fn wrap(text: &str, width: f64, most: usize) -> Vec<String> {
    let mut lines = Vec::new();
    let mut rest = text.trim();
    while !rest.is_empty() {
        let mut used = 0.0;
        let overflow = rest.char_indices().find(|&(index, glyph)| {
            used += glyph_width(glyph);
            used > width && index > 0
        });
        let Some((end, _)) = overflow else {
            lines.push(rest.to_owned());
            break;
        };
        if lines.len() + 1 == most {
            lines.push(format!("{}…", rest[..end].trim_end()));
            break;
        }
        let line = &rest[..end];
        let after_mark = line.rfind([',', ':', '/']).map(|at| at + 1);
        let end = line.rfind(" · ").or(line.rfind(' ')).or(after_mark).unwrap_or(end);
        lines.push(rest[..end].to_owned());
        rest = rest[end..].trim_start_matches(" · ").trim_start();
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_breaks_between_names_and_says_when_it_is_cut() {
        assert_eq!(wrap("bb bb · dd dd", 62.0, 2), ["bb bb", "dd dd"]);
        assert_eq!(wrap("ééééééé", 21.0, 2), ["ééé", "ééé…"]);
    }
}

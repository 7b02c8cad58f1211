//! A whole figure: its parts for a page to arrange, and their places in a file of its own.

use super::canvas::{Canvas, Place};
use super::font::Font;
use super::frame::Frame;
use super::legend::{self, Entry, SWATCH_WIDTH};
use super::text::{Anchor, Text};
use super::{Figure, series};

const MARGIN: f64 = 14.0;
const GUTTER: f64 = 14.0;

pub struct Drawing {
    pub panels: Vec<Canvas>,
    pub legend: Vec<Entry>,
    pub sheet: Sheet,
}

/// The standalone figure.
pub struct Sheet {
    /// The title and the legend's labels, on a canvas of the full size.
    pub lettering: Canvas,
    pub panels: Vec<Place>,
    pub swatches: Vec<Place>,
}

pub fn draw(figure: &Figure) -> Drawing {
    let width = match figure.columns {
        1 => 460.0,
        2 => 410.0,
        _ => 330.0,
    };
    let mut has_arrows = false;
    let mut panels = Vec::new();
    for panel in &figure.panels {
        let frame = Frame::new(figure, panel, width);
        let mut canvas = frame.draw(panel, width);
        has_arrows |= series::draw(&frame, panel, &mut canvas);
        panels.push(canvas);
    }
    let legend = legend::entries(figure, has_arrows);
    let sheet = arrange(figure, &panels, &legend, width);
    Drawing { panels, legend, sheet }
}

fn arrange(figure: &Figure, panels: &[Canvas], legend: &[Entry], panel_width: f64) -> Sheet {
    let room = figure.columns as f64 * (panel_width + GUTTER) - GUTTER;
    let mut texts = Vec::new();
    let mut y = MARGIN;
    for line in Font::TITLE.wrap(&figure.title, room, 2) {
        texts
            .push(Text { font: Font::TITLE, ..Text::new((MARGIN, y + 12.0), Anchor::Start, line) });
        y += 18.0;
    }
    for line in Font::SMALL.wrap(&figure.subtitle, room, 3) {
        texts.push(Text::new((MARGIN, y + 11.0), Anchor::Start, line).muted());
        y += 15.0;
    }

    let mut places = Vec::new();
    for row in panels.chunks(figure.columns) {
        y += 8.0;
        places.extend((0..row.len()).map(|i| (MARGIN + i as f64 * (panel_width + GUTTER), y)));
        y += row.iter().map(|panel| panel.height).fold(0.0, f64::max);
    }

    let mut swatches = Vec::new();
    let mut x = 0.0;
    y += 8.0;
    for entry in legend {
        let label = Font::BODY.wrap(&entry.label, room - 2.0 * SWATCH_WIDTH, 1).concat();
        let width = SWATCH_WIDTH + 6.0 + Font::BODY.width(&label);
        if x > 0.0 && x + width > room {
            (x, y) = (0.0, y + 18.0);
        }
        swatches.push((MARGIN + x, y));
        texts.push(Text::new((MARGIN + x + SWATCH_WIDTH + 6.0, y + 10.0), Anchor::Start, label));
        x += width + 12.0;
    }
    let lettering = Canvas { texts, ..Canvas::new(room + 2.0 * MARGIN, y + 12.0 + MARGIN) };
    Sheet { lettering, panels: places, swatches }
}

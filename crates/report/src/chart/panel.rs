//! The frame of one panel: its axes, and the strips for values that no scale can hold.

use super::axis::{Range, Tick};
use super::canvas::{Canvas, Path, Place, Text, text_width, wrap};
use super::{Axis, Event, Figure, Ink, Panel, Scale, Series, Stroke};

const LINE: f64 = 15.0;
const ROW: f64 = 19.0;
const GAP: f64 = 4.0;

/// A strip beside the value axis.
#[derive(Clone, Copy, PartialEq)]
pub enum Strip {
    Zero,
    Infinite,
    Void,
}

impl Strip {
    const ALL: [Self; 3] = [Self::Zero, Self::Infinite, Self::Void];

    pub fn of(value: f64, scale: &Scale) -> Option<Self> {
        match value {
            f64::INFINITY => Some(Self::Infinite),
            _ if value.is_nan() => Some(Self::Void),
            _ => (value <= 0.0 && matches!(scale, Scale::Log)).then_some(Self::Zero),
        }
    }

    pub fn holds(self, series: &Series, scale: &Scale) -> bool {
        let staying = series.points.iter().filter(|point| !series.may_leave(point));
        staying.flat_map(|point| point.values()).any(|value| Self::of(value, scale) == Some(self))
    }

    fn label(self) -> &'static str {
        ["0", "∞", "void"][self as usize]
    }
}

/// Maps positions and values to places. "Along" is the distance along the position axis and
/// "up" that along the value axis, whichever way the chart lies.
pub struct Frame<'a> {
    pub figure: &'a Figure,
    pub sideways: bool,
    origin: Place,
    length: f64,
    depth: f64,
    positions: Range,
    values: Option<Range>,
    /// Where the scale begins and ends.
    pub scale: (f64, f64),
    strips: [Option<(f64, f64)>; 3],
}

impl<'a> Frame<'a> {
    pub fn new(figure: &'a Figure, panel: &Panel, width: f64) -> Self {
        let scale = &figure.value.scale;
        let group: Vec<_> = figure.panels.iter().filter(|peer| peer.group == panel.group).collect();
        let titles = figure.panels.iter().map(|panel| title_lines(panel, width).len()).max();
        let events = figure.panels.iter().any(|panel| !panel.events.is_empty());
        let top = 8.0 + LINE * titles.unwrap_or(0) as f64 + if events { 13.0 } else { 0.0 };
        let values = Range::of_values(scale, &group);

        let (sideways, origin, length, depth) = if let Scale::Rows(rows) = &figure.position.scale {
            let widest = rows.iter().map(|row| text_width(row)).fold(0.0, f64::max);
            let left = (widest + 10.0).min(width * 0.5);
            (true, (left, top), ROW * rows.len().max(2) as f64, width - left - 16.0)
        } else {
            let ticks = values.iter().flat_map(|range| range.ticks(scale, 8));
            let left = ticks.map(|tick| text_width(&tick.label) + 26.0).fold(54.0, f64::max);
            let depth = (width * 0.58).min(270.0).round();
            (false, (left, top + depth), width - left - 12.0, depth)
        };

        let thickness = Strip::ALL.map(|strip| {
            let lanes =
                |panel: &&Panel| panel.series.iter().filter(|s| strip.holds(s, scale)).count();
            match group.iter().map(lanes).max().unwrap_or(0) {
                0 => 0.0,
                _ if sideways => 26.0,
                lanes => 10.0 + 4.0 * lanes.min(5) as f64,
            }
        });
        let [zero, infinite, void] =
            thickness.map(|size| if size > 0.0 { size + GAP } else { 0.0 });
        let end = depth - infinite - void;
        let starts = [0.0, end + GAP, end + infinite + GAP];
        let strips = [0, 1, 2].map(|i| (thickness[i] > 0.0).then_some((starts[i], thickness[i])));
        let positions = Range::of_positions(&figure.position.scale, &figure.panels);
        Self {
            figure,
            sideways,
            origin,
            length,
            depth,
            positions,
            values,
            scale: (zero, end),
            strips,
        }
    }

    pub fn place(&self, along: f64, up: f64) -> Place {
        let (x, y) = self.origin;
        if self.sideways { (x + up, y + along) } else { (x + along, y - up) }
    }

    pub fn along(&self, position: f64) -> f64 {
        self.positions.share(position) * self.length
    }

    /// Where a value is on the scale, or would be if the scale went on.
    pub fn up(&self, value: f64) -> f64 {
        let beyond = if value > 0.0 { 2.0 } else { -1.0 };
        self.on_scale(self.values.map_or(beyond, |range| range.share(value)))
    }

    /// A place within a strip, from 0 to 1 across it.
    pub fn in_strip(&self, strip: Strip, share: f64) -> f64 {
        self.strips[strip as usize].map_or(0.0, |(start, thickness)| start + thickness * share)
    }

    fn on_scale(&self, share: f64) -> f64 {
        self.scale.0 + share * (self.scale.1 - self.scale.0)
    }

    /// Everything but the series.
    pub fn draw(&self, panel: &Panel, width: f64) -> Canvas {
        let bottom = if self.sideways { self.origin.1 + self.length } else { self.origin.1 };
        let mut canvas = Canvas::new(width, bottom + 42.0);
        let left = if self.sideways { 0.0 } else { self.origin.0.min(54.0) };
        for (index, line) in title_lines(panel, width).into_iter().enumerate() {
            let text = Text::new((left, 13.0 + LINE * index as f64), "start", line);
            canvas.texts.push(Text { bold: true, ..text });
        }
        self.draw_strips(&mut canvas);
        self.draw_ticks(&mut canvas);

        let Figure { position, value, .. } = self.figure;
        let (across, breadth) =
            if self.sideways { (value, self.depth) } else { (position, self.length) };
        canvas.texts.push(axis_title((self.origin.0 + breadth / 2.0, bottom + 35.0), across));
        if !self.sideways {
            let title = axis_title((12.0, bottom - self.depth / 2.0), value);
            canvas.texts.push(Text { upright: false, ..title });
        }
        if let Some(level) = panel.level {
            let mut line = Path::stroked(Ink::TEXT, Stroke::Thin);
            line.through([0.0, self.length].map(|along| self.place(along, self.up(level))));
            canvas.add(line);
        }
        self.draw_events(&panel.events, &mut canvas);
        canvas
    }

    fn draw_strips(&self, canvas: &mut Canvas) {
        let mut shade = Path::stroked(Ink::SHADE, Stroke::None).filled(1.0);
        for (strip, span) in Strip::ALL.into_iter().zip(self.strips) {
            let Some((low, thickness)) = span else { continue };
            let high = low + thickness;
            let corners = [(0.0, low), (self.length, low), (self.length, high), (0.0, high)];
            shade.through(corners.map(|(along, up)| self.place(along, up)));
            canvas.texts.push(self.value_label(low + thickness / 2.0, strip.label().to_owned()));
        }
        canvas.add(shade);
    }

    fn draw_ticks(&self, canvas: &mut Canvas) {
        let mut grid = Path::stroked(Ink::GRID, Stroke::Thin);
        let mut axes = Path::stroked(Ink::MUTED, Stroke::Thin);
        let (edge, outward) = if self.sideways { (self.length, 1.0) } else { (0.0, -1.0) };
        let (low, high) = self.scale;

        let room = ((high - low) / if self.sideways { 44.0 } else { 22.0 }) as usize;
        let ticks = self
            .values
            .iter()
            .flat_map(|range| range.ticks(&self.figure.value.scale, room.clamp(2, 9)));
        for Tick { at, label, power } in ticks {
            let up = self.on_scale(at);
            grid.through([self.place(0.0, up), self.place(self.length, up)]);
            axes.through([self.place(edge, up), self.place(edge + 4.0 * outward, up)]);
            canvas.texts.push(Text { power, ..self.value_label(up, label) });
        }
        for up in self.values.iter().flat_map(Range::minor_ticks).map(|at| self.on_scale(at)) {
            axes.through([self.place(edge, up), self.place(edge + 2.0 * outward, up)]);
        }
        axes.through([self.place(edge, low), self.place(edge, high)]);

        let scale = &self.figure.position.scale;
        let spacing = match scale {
            Scale::Marked(marks) => {
                marks.iter().map(|m| text_width(&m.1) + 12.0).fold(0.0, f64::max)
            }
            _ => 36.0,
        };
        for Tick { at, label, power } in
            self.positions.ticks(scale, ((self.length / spacing) as usize).max(2))
        {
            let along = at * self.length;
            let (x, y) = self.place(along, 0.0);
            grid.through([self.place(along, low), self.place(along, high)]);
            if self.sideways {
                let label = wrap(&label, x - 9.0, 1).concat();
                canvas
                    .texts
                    .push(Text { size: 11.0, ..Text::new((x - 6.0, y + 4.0), "end", label) });
            } else {
                axes.through([(x, y), (x, y + 4.0)]);
                let x = x.min(canvas.width - text_width(&label) / 2.0);
                canvas
                    .texts
                    .push(Text { power, ..Text::new((x, y + 17.0), "middle", label).muted() });
            }
        }
        if !self.sideways {
            for along in self.positions.minor_ticks().into_iter().map(|at| at * self.length) {
                axes.through([self.place(along, 0.0), self.place(along, -2.0)]);
            }
            axes.through([self.place(0.0, 0.0), self.place(self.length, 0.0)]);
        }
        canvas.add(grid);
        canvas.add(axes);
    }

    /// Every event gets its line; where labels would collide, the later one is written.
    fn draw_events(&self, events: &[Event], canvas: &mut Canvas) {
        let mut free = canvas.width;
        for Event { at, label, ink } in events.iter().rev() {
            let along = self.along(*at);
            if !(0.0..=self.length).contains(&along) {
                continue;
            }
            let (x, y) = self.place(along, self.depth);
            let mut line = Path::stroked(*ink, Stroke::Dashed).width(0.9).tooltip(label);
            line.through([self.place(along, 0.0), (x, y - 2.0)]);
            canvas.add(line);
            let half = text_width(label) / 2.0;
            let x = x.min(canvas.width - half);
            if x + half <= free && x >= half {
                let text = Text::new((x, y - 6.0), "middle", label).muted();
                canvas.texts.push(Text { ink: *ink, ..text });
                free = x - half - 2.0;
            }
        }
    }

    fn value_label(&self, up: f64, label: String) -> Text {
        if self.sideways {
            let (x, y) = self.place(self.length, up);
            Text::new((x, y + 17.0), "middle", label).muted()
        } else {
            let (x, y) = self.place(0.0, up);
            Text::new((x - 7.0, y + 4.0), "end", label).muted()
        }
    }
}

fn title_lines(panel: &Panel, width: f64) -> Vec<String> {
    // Bold type is a little wider.
    wrap(&panel.title, (width - 56.0) * 0.97, 3)
}

fn axis_title(place: Place, axis: &Axis) -> Text {
    Text { symbol: axis.symbol, ..Text::new(place, "middle", &axis.title) }
}

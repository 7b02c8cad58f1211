//! The lines, bands and markers of a panel.

use super::canvas::{Canvas, Path};
use super::frame::{Frame, Strip};
use super::place::Place;
use super::thin::thinned;
use super::{Flag, Panel, Point, Role, Series, Shape, Stroke, Style};

pub const BAND_OPACITY: f64 = 0.18;
pub const ARROW_UP: &str = "m-3 4l3 -4l3 4";
const ARROW_DOWN: &str = "m-3 -4l3 4l3 -4";
const ARROW_RIGHT: &str = "m-4 -3l4 3l-4 3";
const ARROW_LEFT: &str = "m4 -3l-4 3l4 3";
/// Longer series are drawn without their plain markers, which would merge.
const MOST_MARKERS: usize = 60;

/// Draws the series of a panel, and returns whether any point is off the value axis.
pub fn draw(frame: &Frame, panel: &Panel, canvas: &mut Canvas) -> bool {
    let mut shown = panel.series.clone();
    for series in &mut shown {
        series.points = thinned(&series.points, |position| frame.along(position));
    }
    let traces: Vec<Trace> =
        (0..shown.len()).map(|index| Trace::new(frame, &shown, index)).collect();
    for trace in &traces {
        canvas.add(trace.band());
    }
    let mut leaves = false;
    for role in [Role::Guide, Role::Measured] {
        for trace in traces.iter().filter(|trace| trace.series.role == role) {
            trace.draw_lines(canvas);
            trace.draw_markers(canvas);
            leaves |= trace.draw_arrows(canvas);
        }
    }
    leaves
}

/// An empty path, styled for markers of this shape.
pub fn marker(style: Style, shape: Shape, hollow: bool) -> Path {
    let path = Path::stroked(style.colour, Stroke::Thin);
    match shape {
        Shape::Cross | Shape::Tick => path.width(1.5),
        _ if hollow => path,
        _ if style.stroke == Stroke::None => path.width(2.4).filled(1.0),
        _ => path.filled(1.0),
    }
}

/// A series and the frame that it is drawn in.
struct Trace<'a> {
    frame: &'a Frame<'a>,
    series: &'a Series,
    /// For each strip, this series' offset across the strip, so that series do not overlap there.
    lanes: [f64; 3],
}

impl<'a> Trace<'a> {
    fn new(frame: &'a Frame, shown: &'a [Series], index: usize) -> Self {
        let lanes = Strip::ALL.map(|strip| {
            let among = |all: &[Series]| {
                all.iter().filter(|series| strip.holds(series, &frame.figure.value.scale)).count()
            };
            (among(&shown[..index]) + 1) as f64 / (among(shown) + 1) as f64
        });
        Self { frame, series: &shown[index], lanes }
    }

    fn strip(&self, point: &Point, value: f64) -> Option<Strip> {
        Strip::of(value, &self.frame.figure.value.scale).filter(|_| !self.series.may_leave(point))
    }

    fn up(&self, point: &Point, value: f64) -> f64 {
        match self.strip(point, value) {
            Some(strip) => self.frame.in_strip(strip, self.lanes[strip as usize]),
            None => self.frame.up(value),
        }
    }

    /// Where a value is drawn. One that is beyond the scale, as a band's edge can be, is cut off.
    fn place(&self, point: &Point, value: f64) -> Place {
        let (low, high) = self.frame.scale;
        let up = self.up(point, value);
        let up = if self.strip(point, value).is_some() { up } else { up.clamp(low, high) };
        self.frame.place(self.frame.along(point.position), up)
    }

    /// The end of the scale that a point lies beyond. `None` if the point is visible.
    fn beyond(&self, point: &Point) -> Option<f64> {
        let (up, (low, high)) = (self.up(point, point.value), self.frame.scale);
        (self.strip(point, point.value).is_none() && !(low..=high).contains(&up))
            .then(|| up.clamp(low, high))
    }

    /// Where the line from `inside` to `outside` leaves the scale at `edge`.
    fn exit(&self, inside: &Point, outside: &Point, edge: f64) -> Place {
        let [from, to] = [inside, outside].map(|point| self.up(point, point.value));
        let [start, end] = [inside, outside].map(|point| self.frame.along(point.position));
        let share = ((edge - from) / (to - from)).clamp(0.0, 1.0);
        self.frame.place(start + share * (end - start), edge)
    }

    fn is_joined(&self) -> bool {
        !self.frame.sideways
            && self.series.style.stroke != Stroke::None
            && self.series.points.len() > 1
    }

    /// The lower or the upper edge of the band, which runs along the end of the scale where it
    /// would leave the scale.
    fn band_edge(&self, side: usize) -> Vec<Place> {
        let points = self.series.points.iter().filter_map(|point| {
            Some(Point { value: <[f64; 2]>::from(point.band()?)[side], ..*point })
        });
        let points: Vec<Point> = points.collect();
        let mut edge = Vec::from_iter(points.first().map(|first| self.place(first, first.value)));
        for [a, b] in points.array_windows() {
            if self.beyond(a) != self.beyond(b) {
                edge.extend(self.beyond(a).map(|end| self.exit(b, a, end)));
                edge.extend(self.beyond(b).map(|end| self.exit(a, b, end)));
            }
            edge.push(self.place(b, b.value));
        }
        edge
    }

    fn band(&self) -> Path {
        let mut band = Path::stroked(self.series.style.colour, Stroke::None);
        if self.is_joined() {
            band.through(self.band_edge(0).into_iter().chain(self.band_edge(1).into_iter().rev()));
            return band.filled(BAND_OPACITY);
        }
        let spans = self.series.points.iter().filter_map(|point| {
            point.band().map(|(low, high)| [self.place(point, low), self.place(point, high)])
        });
        for [(x0, y0), (x1, y1)] in spans {
            let (dx, dy) = if self.frame.sideways { (0.0, 4.0) } else { (4.0, 0.0) };
            band.through([
                (x0 - dx, y0 - dy),
                (x0 + dx, y0 + dy),
                (x1 + dx, y1 + dy),
                (x1 - dx, y1 - dy),
            ]);
        }
        band.filled(1.5 * BAND_OPACITY)
    }

    fn draw_lines(&self, canvas: &mut Canvas) {
        if !self.is_joined() {
            return;
        }
        let Series { label, style, points, .. } = self.series;
        let mut line = Path::stroked(style.colour, style.stroke).tooltip(label);
        // Segments are faint if they enter a strip, or touch an uninformative or noisy point.
        let mut faint = Path::stroked(style.colour, Stroke::Dotted).width(0.7).tooltip(label);
        let mut run: Vec<Place> = Vec::new();
        for [a, b] in points.array_windows() {
            // Noise that changes its sign would draw lines across the whole chart.
            if a.flag == Some(Flag::Noise) && a.value.signum() != b.value.signum() {
                continue;
            }
            let ends = match (self.beyond(a), self.beyond(b)) {
                (None, None) => [self.place(a, a.value), self.place(b, b.value)],
                (None, Some(edge)) => [self.place(a, a.value), self.exit(a, b, edge)],
                (Some(edge), None) => [self.exit(b, a, edge), self.place(b, b.value)],
                (Some(from), Some(to)) if from == to => continue,
                (Some(from), Some(to)) => [self.exit(b, a, from), self.exit(a, b, to)],
            };
            if self.strip(a, a.value) != self.strip(b, b.value)
                || matches!(b.flag, Some(Flag::Uninformative | Flag::Noise))
                || a.flag == Some(Flag::Noise)
            {
                faint.through(ends);
                continue;
            }
            if run.last() != Some(&ends[0]) {
                line.through(run.drain(..));
                run.push(ends[0]);
            }
            run.push(ends[1]);
        }
        line.through(run);
        canvas.add(faint);
        canvas.add(line);
    }

    fn draw_markers(&self, canvas: &mut Canvas) {
        let Series { label, style, points, .. } = self.series;
        let lone = (!self.is_joined()).then_some(Shape::Circle);
        let shape =
            style.marker.filter(|_| points.len() <= MOST_MARKERS || lone.is_some()).or(lone);
        for flag in [None, Some(Flag::Uninformative), Some(Flag::Noise), Some(Flag::Void)] {
            let shape = if flag == Some(Flag::Void) { Some(Shape::Cross) } else { shape };
            let Some(shape) = shape else { continue };
            let mut path = marker(*style, shape, flag.is_some()).tooltip(label);
            for point in points.iter().filter(|p| p.flag == flag && self.beyond(p).is_none()) {
                path.stamp(self.place(point, point.value), shape.outline());
            }
            canvas.add(path);
        }
    }

    /// Draws an arrow for each run of points off the scale, and returns whether there was one.
    fn draw_arrows(&self, canvas: &mut Canvas) -> bool {
        let Series { label, style, points, .. } = self.series;
        let mut arrows = Path::stroked(style.colour, Stroke::Solid).width(1.2).tooltip(label);
        let mut any = false;
        for (index, point) in points.iter().enumerate() {
            let Some(edge) = self.beyond(point) else { continue };
            let place = match index.checked_sub(1).filter(|_| self.is_joined()).map(|i| &points[i])
            {
                Some(before) if self.beyond(before) == Some(edge) => continue,
                Some(before) => self.exit(before, point, edge),
                None => self.frame.place(self.frame.along(point.position), edge),
            };
            let arrow = match (self.frame.sideways, edge == self.frame.scale.1) {
                (false, true) => ARROW_UP,
                (false, false) => ARROW_DOWN,
                (true, true) => ARROW_RIGHT,
                (true, false) => ARROW_LEFT,
            };
            arrows.stamp(place, arrow);
            any = true;
        }
        canvas.add(arrows);
        any
    }
}

//! What a figure shows, and its drawing. Nothing here knows about sums.

mod axis;
mod canvas;
mod font;
mod frame;
mod legend;
mod numbers;
mod panel;
mod place;
mod series;
mod sheet;
mod style;
mod text;
mod thin;
mod ticks;

pub use canvas::Canvas;
pub use font::{Font, Variant};
pub use numbers::csv;
pub use sheet::{Drawing, Layout, draw};
pub use style::{Ink, Shape, Stroke, Style};

/// Small multiples with common axes and one legend.
#[derive(Clone)]
pub struct Figure {
    pub title: String,
    /// What all panels have in common.
    pub subtitle: String,
    /// Where a point is: across, or down for [`Scale::Rows`].
    pub position: Axis,
    /// What was measured there.
    pub value: Axis,
    /// Panels side by side, where there is room.
    pub columns: usize,
    pub panels: Vec<Panel>,
}

#[derive(Clone)]
pub struct Axis {
    pub title: String,
    /// A variable, set in italics after the title.
    pub symbol: &'static str,
    pub scale: Scale,
}

impl Axis {
    pub fn new(title: impl Into<String>, scale: Scale) -> Self {
        Self { title: title.into(), symbol: "", scale }
    }
}

#[derive(Clone)]
pub enum Scale {
    Log,
    /// Logarithmic in both signs, and linear close to zero.
    SignedLog,
    /// Linear, and including zero.
    FromZero,
    /// Linear, with some of these labelled places as its ticks.
    Marked(Vec<(f64, String)>),
    /// One row for each label, at positions 0, 1, ... The chart lies on its side.
    Rows(Vec<String>),
}

#[derive(Clone, Default)]
pub struct Panel {
    pub title: String,
    /// Panels of one group share the range of their value axes.
    pub group: String,
    pub series: Vec<Series>,
    /// Lines at given positions.
    pub events: Vec<Event>,
    /// A line at a given value.
    pub level: Option<f64>,
}

#[derive(Clone)]
pub struct Event {
    pub at: f64,
    pub label: String,
    pub ink: Ink,
}

#[derive(Clone)]
pub struct Series {
    pub label: String,
    pub style: Style,
    pub role: Role,
    /// What its stroke stands for, if series of one label differ in that.
    pub remark: &'static str,
    /// What must be said wherever it is shown.
    pub footnote: &'static str,
    pub points: Vec<Point>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// Always shown whole.
    Measured,
    /// Shown while it stays near what was measured, so that it cannot flatten the chart.
    Guide,
}

#[derive(Clone, Copy)]
pub struct Point {
    pub position: f64,
    /// NaN where there is no value because the trials are void.
    pub value: f64,
    pub quartiles: Option<(f64, f64)>,
    /// A confidence interval for the value.
    pub interval: Option<(f64, f64)>,
    pub note: Option<Note>,
}

impl Point {
    pub fn new(position: f64, value: f64) -> Self {
        Self { position, value, quartiles: None, interval: None, note: None }
    }

    /// What is shaded around it.
    fn band(&self) -> Option<(f64, f64)> {
        self.quartiles.or(self.interval)
    }

    fn values(&self) -> impl Iterator<Item = f64> {
        self.band().into_iter().flat_map(|(low, high)| [low, high]).chain([self.value])
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Note {
    /// Some or all of the trials are void.
    Void,
    /// The bound says nothing.
    Uninformative,
    /// The trials cannot tell the value from the panel's level.
    Noise,
}

impl Series {
    pub fn measured(label: &str, style: Style, points: impl IntoIterator<Item = Point>) -> Self {
        let points = points.into_iter().collect();
        Self {
            label: label.to_owned(),
            style,
            role: Role::Measured,
            remark: "",
            footnote: "",
            points,
        }
    }

    pub fn guide(label: &str, style: Style, points: impl IntoIterator<Item = Point>) -> Self {
        Self { role: Role::Guide, ..Self::measured(label, style, points) }
    }

    /// Whether a point may run off the chart, with an arrow to say so.
    fn may_leave(&self, point: &Point) -> bool {
        !point.value.is_nan()
            && (self.role == Role::Guide || point.note == Some(Note::Uninformative))
    }
}

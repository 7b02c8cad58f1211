//! A tree as an SVG picture, with the terms at the top and the result at the bottom.

use std::collections::BTreeMap;

use super::tree::Tree;
use super::words::fate;

const MOST_WIDTH: f64 = 1100.0;
const MOST_HEIGHT: f64 = 480.0;
const MARGIN: f64 = 16.0;
const LINE: f64 = 18.0;
/// The room of one term or level, where there is enough.
const PITCH: f64 = 26.0;
/// The room that a term's upright label needs.
const LABEL_PITCH: f64 = 12.0;
const LABEL_HEIGHT: f64 = 40.0;
/// Okabe and Ito's colours, which most colour-blind readers tell apart.
const COLOURS: [&str; 5] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00"];

impl Tree {
    /// Draws the tree. The terms are ordered so that no lines cross, each labelled with its index
    /// where there is room. A value's line has the colour of its format.
    pub fn svg(&self) -> String {
        let pitch = PITCH.min(MOST_WIDTH / self.n() as f64);
        let rise = PITCH.min(MOST_HEIGHT / self.height() as f64);
        let top = MARGIN + LINE + LABEL_HEIGHT;
        let in_order = self.post_order().into_iter().filter(|&it| it < self.n());
        let mut columns = vec![0.0; self.n()];
        let mut labels = String::new();
        for (column, term) in in_order.enumerate() {
            let x = MARGIN + (column as f64 + 0.5) * pitch;
            columns[term] = x;
            if column.is_multiple_of((LABEL_PITCH / pitch).ceil() as usize) {
                let place = format!("translate({:.1} {}) rotate(-90)", x + 4.0, top - 4.0);
                labels += &format!(r#"<text transform="{place}" font-size="11">{term}</text>"#);
            }
        }
        let xs = self.fold(|term| columns[term], |_, xs| (xs[0] + xs[xs.len() - 1]) / 2.0);
        let ys: Vec<f64> = self.heights().iter().map(|&level| top + level as f64 * rise).collect();
        let bottom = ys[self.root()] + LINE;

        let mut paths: BTreeMap<Option<String>, String> = BTreeMap::new();
        for (value, parent) in self.parents().into_iter().enumerate() {
            let [x, y] = parent.map_or([xs[value], bottom], |parent| [xs[parent], ys[parent]]);
            let path = paths.entry(fate(self.kept(value))).or_default();
            *path += &format!("M{:.2} {:.2}V{y:.2}H{x:.2}", xs[value], ys[value]);
        }
        let mut body = String::new();
        let mut baseline = bottom;
        let stroke = (pitch / 3.0).clamp(0.3, 1.5);
        for (index, (fate, path)) in paths.iter().enumerate() {
            let colour = COLOURS[index % COLOURS.len()];
            let fate = fate.as_deref().unwrap_or("in the working format");
            baseline += LINE;
            body += &format!(
                r#"<path d="{path}" fill="none" stroke="{colour}" stroke-width="{stroke:.2}"/>"#
            );
            body +=
                &format!(r#"<text x="{MARGIN}" y="{baseline:.0}" fill="{colour}">{fate}</text>"#);
        }

        let title = format!("{} terms: {}", self.n(), self.shape_in_words());
        let width = 2.0 * MARGIN + f64::max(pitch * self.n() as f64, 7.5 * title.len() as f64);
        let height = baseline + MARGIN;
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" \
             viewBox=\"0 0 {width:.0} {height:.0}\" font-family=\"sans-serif\" font-size=\"13\">\
             <title>{title}</title><rect width=\"100%\" height=\"100%\" fill=\"white\"/>\
             <text x=\"{MARGIN}\" y=\"{}\">{title}</text>{labels}{body}</svg>\n",
            MARGIN + 8.0
        )
    }
}

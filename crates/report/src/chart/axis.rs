//! Ranges and ticks.

use super::font::Font;
use super::{Panel, Point, Role, Scale};
use crate::number;

/// How far, in decades, a guide may stretch the range past what was measured.
const REACH: f64 = 3.0;

pub struct Tick {
    /// From 0 at the low end to 1 at the high end.
    pub at: f64,
    pub label: String,
    pub power: String,
}

impl Tick {
    pub fn width(&self) -> f64 {
        Font::SMALL.width(&self.label) + Font::POWER.width(&self.power)
    }
}

/// The stretch of numbers that an axis covers; for a log scale, of their logarithms.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Range {
    low: f64,
    high: f64,
    log: bool,
}

impl Range {
    /// The range of the positions in some panels.
    pub fn of_positions(scale: &Scale, panels: &[Panel]) -> Self {
        let log = matches!(scale, Scale::Log);
        let points = panels.iter().flat_map(|panel| &panel.series).flat_map(|line| &line.points);
        let positions = points.map(|point| point.position);
        let ends = match scale {
            Scale::Rows(rows) => return Self { low: -0.5, high: rows.len() as f64 - 0.5, log },
            Scale::Marked(marks) => ends(marks.iter().map(|mark| mark.0).chain(positions), log),
            _ => ends(positions, log),
        };
        let (low, high) = ends.unwrap_or((0.0, 1.0));
        let margin = if low < high { (high - low) * 0.035 } else { 0.5 };
        Self { low: low - margin, high: high + margin, log }
    }

    /// The range of the values in some panels, unless none has a place on the scale.
    pub fn of_values(scale: &Scale, panels: &[&Panel]) -> Option<Self> {
        let log = matches!(scale, Scale::Log);
        let (mut firm, mut yielding) = (Vec::new(), Vec::new());
        for panel in panels {
            firm.extend(panel.level);
            for series in &panel.series {
                for point in &series.points {
                    let values = if series.may_leave(point) { &mut yielding } else { &mut firm };
                    values.extend(point.values());
                }
            }
        }
        let yielding = ends(yielding.into_iter(), log);
        let (mut low, mut high) =
            ends(firm.into_iter(), log).or(yielding.map(|(low, _)| (low, low)))?;
        if !log {
            return Some(Self { low: 0.0, high: if high > 0.0 { high * 1.15 } else { 1.0 }, log });
        }
        if let Some((lowest, highest)) = yielding {
            let reach = (0.4 * (high - low)).clamp(0.3, REACH);
            let guided = panels.iter().flat_map(|panel| &panel.series);
            let starts = guided.filter(|series| series.role == Role::Guide).map(|series| {
                ends(series.points.iter().map(|point| point.value), log).map_or(high, |end| end.0)
            });
            // Room for every guide to begin, if that is within reach.
            let start = starts.filter(|&start| start <= high + 2.0 * REACH).fold(high, f64::max);
            high = highest.clamp(high, (high + reach).max(start + 0.3));
            low = lowest.clamp(low - reach.min(0.5), low);
        }
        let margin = if high - low > 1e-9 { (high - low) * 0.05 } else { 0.5 };
        Some(Self { low: low - margin, high: high + margin, log })
    }

    /// Where a number lies, from 0 to 1 if within the range. Never infinite.
    pub fn share(&self, number: f64) -> f64 {
        let number = if self.log { number.max(0.0).log10().clamp(-400.0, 400.0) } else { number };
        ((number - self.low) / (self.high - self.low)).clamp(-1e6, 1e6)
    }

    /// At most `room` ticks at round numbers.
    pub fn ticks(&self, scale: &Scale, room: usize) -> Vec<Tick> {
        let plain = |at, label| Tick { at: self.share(at), label, power: String::new() };
        let span = self.high - self.low;
        let mut ticks: Vec<Tick> = match scale {
            Scale::Rows(_) => Vec::new(),
            Scale::Marked(marks) => {
                let mut free = f64::INFINITY;
                let ticks = marks.iter().rev().map(|(at, label)| plain(*at, label.clone()));
                let spaced = ticks.filter(|tick| {
                    let fits = tick.at <= free;
                    free = if fits { tick.at - 1.0 / room as f64 } else { free };
                    fits
                });
                spaced.collect()
            }
            Scale::Log if span >= 2.0 => self.decades(room),
            Scale::Log if span >= 0.9 => {
                let is_roomy = 3.0 * span <= room as f64;
                let round = self.multiples(if is_roomy { &[1.0, 2.0, 5.0] } else { &[1.0, 3.0] });
                round.map(|at| plain(at, number::short(at))).collect()
            }
            Scale::Log | Scale::FromZero => {
                let ends =
                    [self.low, self.high].map(|end| if self.log { 10f64.powf(end) } else { end });
                let steps = even_steps(ends[0], ends[1], room.min(6));
                steps.into_iter().map(|(at, label)| plain(at, label)).collect()
            }
        };
        ticks.retain(|tick| (0.0..=1.0).contains(&tick.at));
        ticks
    }

    /// The places of the unlabelled ticks that show a scale to be logarithmic.
    pub fn minor_ticks(&self) -> Vec<f64> {
        if !self.log || !(0.9..=8.0).contains(&(self.high - self.low)) {
            return Vec::new();
        }
        let all = self.multiples(&[1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0]);
        all.map(|at| self.share(at)).filter(|at| (0.0..=1.0).contains(at)).collect()
    }

    fn multiples(&self, digits: &'static [f64]) -> impl Iterator<Item = f64> {
        (self.low.floor() as i32..=self.high.ceil() as i32)
            .flat_map(|power| digits.iter().map(move |digit| digit * 10f64.powf(power.into())))
    }

    fn decades(&self, room: usize) -> Vec<Tick> {
        let span = self.high - self.low;
        let steps = [1, 2, 3, 4, 5, 10, 20, 50, 100];
        let step = steps.into_iter().find(|&step| span <= (step * room) as f64).unwrap_or(200);
        let powers = self.low.ceil() as i32..=self.high.floor() as i32;
        let tick = |power: i32| Tick {
            at: (f64::from(power) - self.low) / span,
            label: if power == 0 { "1" } else { "10" }.to_owned(),
            power: if matches!(power, 0 | 1) { String::new() } else { number::with_minus(power) },
        };
        powers.filter(|power| power % step as i32 == 0).map(tick).collect()
    }
}

impl Point {
    pub(super) fn values(&self) -> impl Iterator<Item = f64> {
        let quartiles = self.quartiles.into_iter().flat_map(|(low, high)| [low, high]);
        quartiles.chain([self.value])
    }
}

/// The least and greatest of the numbers that have a place on a scale, in its units.
fn ends(numbers: impl Iterator<Item = f64>, log: bool) -> Option<(f64, f64)> {
    let placed = numbers.map(|x| if log { x.log10() } else { x }).filter(|x| x.is_finite());
    placed.map(|x| (x, x)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}

/// Multiples of 1, 2 or 5 times a power of ten, with enough digits to tell them apart.
fn even_steps(low: f64, high: f64, room: usize) -> Vec<(f64, String)> {
    let least = (high - low) / room as f64;
    let unit = 10f64.powf(least.log10().floor());
    let Some(step) =
        [1.0, 2.0, 5.0, 10.0].map(|k| k * unit).into_iter().find(|&step| step >= least)
    else {
        return Vec::new();
    };
    let digits = (high / step).log10().clamp(0.0, 15.0) as usize + 2;
    let places = (0..=room).map(|k| ((low / step).ceil() + k as f64) * step);
    places.map(|at| (at, number::trimmed(at, digits))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::chart::{Series, Style};

    fn range_of(lines: &[(Role, &[f64])]) -> Option<Range> {
        let series = lines.iter().map(|&(role, values)| {
            let points = values.iter().map(|&value| Point::new(1.0, value));
            Series { role, ..Series::measured("", Style::distinct(0), points) }
        });
        Range::of_values(&Scale::Log, &[&Panel { series: series.collect(), ..Panel::default() }])
    }

    #[test]
    fn an_exploding_guide_does_not_flatten_the_measurements() {
        let range = range_of(&[
            (Role::Measured, &[1e-3, 1e2]),
            (Role::Guide, &[0.1, 1e250, f64::INFINITY]),
        ]);
        let range = range.unwrap();
        assert!(range.share(1e2) - range.share(1e-3) > 0.5);
        assert!(range.share(f64::INFINITY) > 1.0);
    }

    #[test]
    fn zeros_and_infinities_have_no_place_on_a_log_scale() {
        assert_eq!(range_of(&[(Role::Measured, &[0.0, f64::INFINITY, f64::NAN])]), None);
    }

    #[test]
    fn every_range_gets_a_few_distinct_ticks() {
        let ranges = [[5e-324, 1e308], [1e-40, 1e-33], [0.3, 8.0], [0.9996, 1.0004], [7.0, 7.0]];
        for values in ranges {
            let ticks = range_of(&[(Role::Measured, &values)]).unwrap().ticks(&Scale::Log, 8);
            let mut labels: Vec<_> = ticks.iter().map(|tick| (&tick.label, &tick.power)).collect();
            labels.dedup();
            assert!((2..=9).contains(&ticks.len()), "{values:?}: {labels:?}");
            assert_eq!(labels.len(), ticks.len());
        }
    }
}

//! Error against an option that a suite sweeps, such as random bits or a condition number.

use super::contrast::{MOST_BANDS, size_label};
use super::{Exhibit, figure, median_point, paginate};
use crate::chart::{Axis, Panel, Point, Scale, Series, Style};
use crate::design::{Design, Facet, Factor, joined};
use crate::number;
use crate::stats::Summary;
use crate::sweep::{Family, Sweep};

pub fn figures(design: &Design) -> Vec<Exhibit> {
    let sweeps = design.varied().rev().filter_map(|factor| {
        Some(Trend { design, factor, sweep: Sweep::among(design.levels(factor))? })
    });
    sweeps.flat_map(|trend| trend.figures()).collect()
}

struct Trend<'a> {
    design: &'a Design<'a>,
    factor: Factor,
    sweep: Sweep<'a>,
}

impl Trend<'_> {
    fn figures(&self) -> Vec<Exhibit> {
        let Sweep { option, families, others } = &self.sweep;
        // Methods are rivals, and belong in one panel; data sets are not.
        let rivals = self.factor != Factor::Data
            && families.len() + others.len() > 1
            && families.len().max(others.len()) <= Style::DISTINCT;
        let contrast = self.design.contrast(Some(self.factor)).filter(|&other| {
            !rivals && other != Factor::Data && self.design.levels(other).len() <= Style::DISTINCT
        });
        let within: Vec<Factor> = contrast.into_iter().chain([self.factor]).collect();

        let facets = self.design.facets(&within);
        let common_size =
            facets.iter().all(|facet| facet.largest_size() == facets[0].largest_size());
        let mut panels = Vec::new();
        for facet in &facets {
            let size = if common_size { String::new() } else { size_label(facet.largest_size()) };
            let panel = |family: &str, mut series: Vec<Series>| {
                if series.len() > MOST_BANDS + others.len() {
                    series.iter_mut().flat_map(|s| &mut s.points).for_each(|p| p.quartiles = None);
                }
                let title = joined([facet.title.as_str(), family, &size]);
                Panel { title, group: facet.scale_group(), series, ..Panel::default() }
            };
            if rivals {
                panels.push(panel("", self.rival_series(facet)));
            } else {
                for family in families {
                    let name = if families.len() > 1 { family.name.as_str() } else { "" };
                    panels.push(panel(name, self.family_series(facet, family, contrast)));
                }
            }
        }
        let size = if common_size { size_label(facets[0].largest_size()) } else { String::new() };
        let family = if !rivals && families.len() == 1 { families[0].name.as_str() } else { "" };
        let subtitle = joined([family, &self.design.constants(), &size]);
        let title = format!("Relative error against {option}");
        let whole = figure(&title, subtitle, self.axis(), "Relative error", panels);
        paginate("trend", whole, self.design.period(&within))
    }

    fn rival_series(&self, facet: &Facet) -> Vec<Series> {
        let steps = self.sweep.steps();
        let families = self.sweep.families.iter().enumerate().map(|(index, family)| {
            Series::measured(
                &family.name,
                Style::distinct(index),
                self.points(facet, family, |_| true),
            )
        });
        let references = self.sweep.others.iter().enumerate().filter_map(|(index, name)| {
            let cell = self.cell(facet, name, |_| true)?;
            let level = Point { quartiles: None, ..median_point(cell, cell.relative) };
            let ends =
                [steps.first()?, steps.last()?].map(|end| Point { position: end.value, ..level });
            Some(Series::measured(name, Style::reference(index), ends))
        });
        families.chain(references).collect()
    }

    fn family_series(
        &self,
        facet: &Facet,
        family: &Family,
        contrast: Option<Factor>,
    ) -> Vec<Series> {
        let Some(other) = contrast else {
            let points = self.points(facet, family, |_| true);
            return vec![Series::measured("relative error", Style::distinct(0), points)];
        };
        let series = self.design.levels(other).iter().enumerate().map(|(index, &level)| {
            let points = self.points(facet, family, |cell| other.of(cell.key()) == level);
            Series::measured(level, Style::distinct(index), points)
        });
        series.collect()
    }

    fn points(
        &self,
        facet: &Facet,
        family: &Family,
        wanted: impl Fn(&Summary) -> bool,
    ) -> Vec<Point> {
        let points = family.members.iter().filter_map(|member| {
            let cell = self.cell(facet, member.name, &wanted)?;
            Some(Point { position: member.value, ..median_point(cell, cell.relative) })
        });
        points.collect()
    }

    fn cell<'a>(
        &self,
        facet: &Facet<'a>,
        name: &str,
        wanted: impl Fn(&Summary) -> bool,
    ) -> Option<&'a Summary<'a>> {
        let n = facet.largest_size();
        let mut cells = facet.curves.iter().filter_map(|curve| curve.last());
        cells.find(|cell| cell.key().n == n && self.factor.of(cell.key()) == name && wanted(cell))
    }

    fn axis(&self) -> Axis {
        let values: Vec<f64> = self.sweep.steps().iter().map(|step| step.value).collect();
        let is_wide = values[0] > 0.0 && values[values.len() - 1] > 32.0 * values[0];
        let marks = values.iter().map(|&value| (value, number::trimmed(value, 6))).collect();
        Axis::new(self.sweep.option, if is_wide { Scale::Log } else { Scale::Marked(marks) })
    }
}

//! Gathers a report's files: its pages, and each figure as SVG and CSV.

use std::collections::BTreeSet;
use std::path::Path;

use rayon::prelude::*;
use serde::Serialize;
use sumbench_store::Run;
use tera::{Context, context};

use crate::ReportError;
use crate::chart::{self, Canvas, Drawing};
use crate::figures::Exhibit;
use crate::output::{Files, PAGES};
use crate::templates::Templates;

pub struct Site {
    templates: Templates,
    pub files: Files,
    /// What every page's header needs.
    pub navigation: Context,
}

/// A figure as a page shows it.
#[derive(Clone, Serialize)]
pub struct FigureView {
    stem: String,
    pub kind: &'static str,
    title: String,
    subtitle: String,
    columns: usize,
    panels: Vec<Picture>,
    legend: Vec<Picture>,
    command: String,
}

#[derive(Clone, Serialize)]
struct Picture {
    label: String,
    width: f64,
    height: f64,
    /// Rendered, and so escaped, already.
    svg: String,
}

impl Site {
    pub fn new() -> Result<Self, ReportError> {
        Ok(Self {
            templates: Templates::load()?,
            files: Files::default(),
            navigation: Context::new(),
        })
    }

    pub fn add_page(
        &mut self,
        stem: &str,
        template: &str,
        page: Context,
    ) -> Result<(), ReportError> {
        let html = self.render(template, page, "../index.html", "")?;
        self.files.add(stem, "html", html);
        Ok(())
    }

    pub fn index(&self, page: Context) -> Result<String, ReportError> {
        self.render("index.html", page, "index.html", &format!("{PAGES}/"))
    }

    fn render(
        &self,
        template: &str,
        mut page: Context,
        home: &str,
        pages: &str,
    ) -> Result<String, ReportError> {
        page.extend(self.navigation.clone());
        page.extend(context! { home => home, pages => pages });
        self.templates.render(template, &page)
    }

    /// Draws figures, and adds their files under names that begin with `prefix`.
    pub fn add_figures(
        &mut self,
        prefix: &str,
        exhibits: &[Exhibit],
        command: &str,
    ) -> Result<Vec<FigureView>, ReportError> {
        let drawn: Vec<_> =
            exhibits.par_iter().map(|exhibit| self.draw(exhibit, command)).collect();
        let mut views = Vec::new();
        for (exhibit, drawn) in exhibits.iter().zip(drawn) {
            let (view, svg) = drawn?;
            let stem = self.files.stem(&format!("{prefix} {}", exhibit.kind));
            self.files.add(&stem, "svg", svg);
            self.files.add(&stem, "csv", chart::csv(&exhibit.figure));
            views.push(FigureView { stem, ..view });
        }
        Ok(views)
    }

    fn draw(
        &self,
        Exhibit { kind, figure }: &Exhibit,
        command: &str,
    ) -> Result<(FigureView, String), ReportError> {
        let Drawing { panels, legend, sheet } = chart::draw(figure);
        let panels = panels.iter().zip(&figure.panels);
        let panels = panels.map(|(canvas, panel)| self.picture(&panel.title, canvas));
        let legend = legend.iter().map(|entry| self.picture(&entry.label, &entry.swatch));
        let view = FigureView {
            stem: String::new(),
            kind,
            title: figure.title.clone(),
            subtitle: figure.subtitle.clone(),
            columns: figure.columns,
            panels: panels.collect::<Result<_, _>>()?,
            legend: legend.collect::<Result<_, _>>()?,
            command: command.to_owned(),
        };
        let page = context! {
            figure => &view,
            lettering => &self.picture("", &sheet.lettering)?,
            panels => &sheet.panels,
            swatches => &sheet.swatches,
        };
        let svg = self.templates.render("figure.svg", &page)?;
        Ok((view, svg))
    }

    fn picture(&self, label: &str, canvas: &Canvas) -> Result<Picture, ReportError> {
        let contents = context! { paths => &canvas.paths, pieces => &canvas.lettering() };
        let svg = self.templates.render("canvas.svg", &contents)?;
        Ok(Picture { label: label.to_owned(), width: canvas.width, height: canvas.height, svg })
    }
}

/// The command that runs a suite again.
pub fn rerun_command(run: &Run, suite: &str) -> String {
    let plan = &run.manifest().plan;
    let Some(info) = plan.suites.iter().find(|info| info.name == suite && !info.path.is_empty())
    else {
        return redraw_command(run, &format!("--run {}", run.id()));
    };
    let outside = plan.plugins.iter().filter(|plugin| plugin.outside);
    let flags: BTreeSet<String> =
        outside.map(|plugin| format!(" --plugin {}", shell_word(&plugin.file))).collect();
    let flags = String::from_iter(flags);
    format!("sumbench report {} --seed {}{flags}", shell_word(&info.path), info.seed)
}

/// The command that draws from the stored runs again.
pub fn redraw_command(run: &Run, options: &str) -> String {
    let dir = run.dir().ancestors().nth(2).unwrap_or(Path::new("."));
    let words = ["sumbench report --out", &shell_word(&dir.to_string_lossy()), options];
    words.join(" ").trim_end().to_owned()
}

/// A path that a shell reads as one word, and no program as an option.
fn shell_word(path: &str) -> String {
    let path = if path.starts_with('-') { format!("./{path}") } else { path.to_owned() };
    let is_plain =
        path.chars().all(|glyph| glyph.is_ascii_alphanumeric() || "/._-".contains(glyph));
    if is_plain && !path.is_empty() { path } else { format!("'{}'", path.replace('\'', r"'\''")) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_is_one_word_to_a_shell() {
        assert_eq!(shell_word("suites/a-1.toml"), "suites/a-1.toml");
        assert_eq!(shell_word("-it's $(x)"), r"'./-it'\''s $(x)'");
    }
}

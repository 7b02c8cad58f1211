//! `sumbench list`

use anyhow::Result;
use sumbench_api::Format;
use sumbench_api::authoring::{BlockFormat, built_in_suites};

use crate::outcome::Outcome;
use crate::output::{self, short_number};
use crate::plugins::PluginPaths;

/// List the formats and the built-in suites
#[derive(clap::Args)]
#[command(after_help = "Example:\n  sumbench list formats\n\n\
                        `sumbench plugins` lists the schemes, strategies and routines.")]
pub struct Arguments {
    /// Only these
    what: Option<Subject>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Subject {
    Formats,
    Suites,
}

pub fn execute(Arguments { what }: Arguments, plugins: &PluginPaths) -> Result<Outcome> {
    let mut tables = Vec::new();
    if what != Some(Subject::Suites) {
        tables.extend([formats(), block_formats()]);
    }
    if what != Some(Subject::Formats) {
        let suites = built_in_suites(&plugins.load()?.registry)?;
        let rows = suites.into_iter().map(|suite| vec![suite.name, suite.description]);
        tables.push(under(&["Suite", "About"], rows));
    }
    let texts: Vec<String> = tables.iter().map(|rows| output::aligned(rows).join("\n")).collect();
    output::say(&texts.join("\n\n"))?;
    Ok(Outcome::Fine)
}

fn formats() -> Vec<Vec<String>> {
    let row = |format: Format| {
        vec![
            format.to_string(),
            format.precision().to_string(),
            format.emin().to_string(),
            format.emax().to_string(),
            short_number(format.largest()),
        ]
    };
    let custom = ["custom:precision=P,emax=E", "P", "1 - E", "E"].map(str::to_owned).to_vec();
    let rows = Format::named().map(row).chain([custom]);
    under(&["Format", "Precision", "emin", "emax", "Largest"], rows)
}

fn block_formats() -> Vec<Vec<String>> {
    let row = |format: BlockFormat| {
        vec![format.to_string(), format.element_name(), format.block_len().to_string()]
    };
    under(&["Block format, for operands", "Elements", "Block"], BlockFormat::named().map(row))
}

fn under(headings: &[&str], rows: impl Iterator<Item = Vec<String>>) -> Vec<Vec<String>> {
    let headings = headings.iter().map(|&heading| heading.to_owned()).collect();
    std::iter::once(headings).chain(rows).collect()
}

//! New schemes, strategies and routines beside the stock ones, without a suite to write.

mod field;
mod profile;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use sumbench_core::Format;
use sumbench_host::Registry;
use sumbench_store::{Candidate, Note, Store};

use crate::plugins::{self, Plugins};
use crate::report::Report;
use crate::suites::SuiteText;
use crate::{Observer, run, speed};
use field::Field;

const FIRST_LINE: &str = "# `sumbench compare` writes this file again each time. Edit a copy.\n";

/// What to compare, and on what.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Names of schemes, strategies or routines, or paths of libraries.
    pub targets: Vec<PathBuf>,
    /// The formats to work in. By default bf16, or for a routine the first that it takes of fp32,
    /// fp64 and the narrower ones.
    pub formats: Vec<Format>,
    /// Compare on dot products with operands in this format. By default they are sums, unless a
    /// routine takes none.
    pub operands: Option<Format>,
    /// The largest number of inputs.
    pub up_to: u64,
    /// The trials at each size.
    pub trials: u64,
    /// The seed and the threads.
    pub run: run::Options,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            targets: Vec::new(),
            formats: Vec::new(),
            operands: None,
            up_to: 100_000,
            trials: 50,
            run: run::Options::default(),
        }
    }
}

/// Writes suites for the targets into the store's folder, runs and times them, and reports. The
/// targets that are libraries are loaded along with `plugin_paths`.
pub fn report(
    options: &Options,
    plugin_paths: &[PathBuf],
    store: &Store,
    observer: &dyn Observer,
) -> Result<Report> {
    let libraries = options.targets.iter().filter(|target| plugins::is_path(target));
    let plugins =
        Plugins::load(&plugin_paths.iter().chain(libraries).cloned().collect::<Vec<_>>())?;
    let registry = &plugins.registry;
    let mut names = Vec::new();
    for target in &options.targets {
        names.extend(names_in(target, registry)?);
    }
    let fields = Field::all_for(&names, options, registry)?;
    ensure!(!fields.is_empty(), "there is nothing to compare");

    let texts: Vec<SuiteText> =
        fields.iter().map(|field| suite_text(field, options, store.dir())).collect();
    let request = run::Request::new(&texts, &plugins, &options.run, observer)?;
    for text in &texts {
        save(text).with_context(|| format!("cannot write {}", text.path.display()))?;
    }
    let run = request.run_unless_stored(store)?;

    let candidates = fields.iter().flat_map(|field| {
        field.candidates.iter().map(|name| Candidate {
            suite: field.suite.clone(),
            name: name.clone(),
            reference: field.reference_of(name).to_owned(),
            profile: registry.scheme(name).ok().and_then(|scheme| profile::of(&scheme, observer)),
        })
    });
    run.add_note(Note::Candidates(candidates.collect()))?;
    let suites: Vec<String> = fields.into_iter().map(|field| field.suite).collect();
    speed::add_times(&run, &suites, registry, observer)?;
    crate::report::of_store(store, Some(run.id()), None, observer)
}

/// A name as it is, or all that the libraries at a path offer.
fn names_in(target: &Path, registry: &Registry) -> Result<Vec<String>> {
    if !plugins::is_path(target) {
        return Ok(vec![target.to_string_lossy().into_owned()]);
    }
    let files = plugins::files_at(&[target.to_owned()])?;
    ensure!(!files.is_empty(), "there is no library in {}", target.display());
    let offers =
        registry.all_offers().into_iter().filter(|offer| files.contains(&offer.library.path));
    Ok(offers.map(|offer| offer.name.to_owned()).collect())
}

fn suite_text(field: &Field, options: &Options, folder: &Path) -> SuiteText {
    let text = format!("{FIRST_LINE}{}", field.to_toml(options));
    SuiteText { path: folder.join(format!("{}.toml", field.suite)), text }
}

fn save(SuiteText { path, text }: &SuiteText) -> Result<()> {
    if fs::read(path).is_ok_and(|old| !old.starts_with(FIRST_LINE.as_bytes())) {
        bail!("a file of yours is there: move it, or give --out another folder");
    }
    fs::create_dir_all(path.parent().unwrap_or(Path::new(".")))?;
    Ok(fs::write(path, text)?)
}

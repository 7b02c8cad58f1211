//! New schemes and strategies beside the stock ones, without a suite to write.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use serde_json::json;
use sumbench_core::Format;
use sumbench_host::{Kind, Registry};
use sumbench_store::Store;

use crate::plugins::{self, Plugins};
use crate::report::Report;
use crate::suites::SuiteText;
use crate::{Observer, names, run};

const FIRST_LINE: &str = "# `sumbench compare` writes this file again each time. Edit a copy.\n";

/// One of each family, so that the charts stay readable.
const STOCK_SCHEMES: [&str; 4] =
    ["nearest-even", "toward-zero", "stochastic", "stochastic-a:bits=4"];
const STOCK_STRATEGIES: [&str; 4] = ["recursive", "pairwise", "kahan", "blocked"];

/// What to compare, and on what.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Names of schemes or strategies, or paths of libraries.
    pub targets: Vec<PathBuf>,
    /// The formats to work in.
    pub formats: Vec<Format>,
    /// The largest number of inputs.
    pub up_to: u64,
    /// The trials at each size.
    pub trials: u64,
    /// The seed and the threads.
    pub run: run::Options,
}

impl Default for Options {
    fn default() -> Self {
        let formats = vec!["bf16".parse().expect("a stock format")];
        Self {
            targets: Vec::new(),
            formats,
            up_to: 100_000,
            trials: 50,
            run: run::Options::default(),
        }
    }
}

/// Writes suites for the targets into the store's folder, runs them, and reports. The targets
/// that are libraries are loaded along with `plugin_paths`.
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
    let (mut schemes, mut strategies) = (Vec::new(), Vec::new());
    for target in &options.targets {
        for name in names_in(target, registry)? {
            match registry.kind_of(&name)? {
                Kind::Rounding => schemes.push(name),
                Kind::Strategy => strategies.push(name),
            }
        }
    }

    let mut texts = Vec::new();
    if !schemes.is_empty() {
        schemes.extend(STOCK_SCHEMES.map(String::from));
        let schemes = distinct(&schemes, |name| Ok(registry.scheme(name)?.name().to_owned()))?;
        texts.push(suite(options, store.dir(), "schemes", &schemes, &["recursive".into()])?);
    }
    if !strategies.is_empty() {
        strategies.extend(STOCK_STRATEGIES.map(String::from));
        let names = distinct(&strategies, |name| Ok(registry.strategy(name)?.name().to_owned()))?;
        texts.push(suite(
            options,
            store.dir(),
            "strategies",
            &["nearest-even", "stochastic"],
            &names,
        )?);
    }
    let request = run::Request::new(&texts, &plugins, &options.run, observer)?;
    for text in &texts {
        save(text).with_context(|| format!("cannot write {}", text.path.display()))?;
    }
    let run = request.run_unless_stored(store)?;
    crate::report::of_store(store, Some(run.id()), None, observer)
}

/// A name as it is, or all that the libraries at a path offer.
fn names_in(target: &Path, registry: &Registry) -> Result<Vec<String>> {
    if !plugins::is_path(target) {
        return Ok(vec![target.to_string_lossy().into_owned()]);
    }
    let files = plugins::files_at(&[target.to_owned()])?;
    ensure!(!files.is_empty(), "there is no library in {}", target.display());
    let offers = registry.offers().into_iter().filter(|offer| files.contains(&offer.library.path));
    Ok(offers.map(|offer| offer.name.to_owned()).collect())
}

/// The canonical spellings of `names`, each once.
fn distinct(names: &[String], spell: impl Fn(&str) -> Result<String>) -> Result<Vec<String>> {
    names::distinct(names, spell, String::clone)
}

fn suite(
    options: &Options,
    folder: &Path,
    subject: &str,
    schemes: &[impl AsRef<str>],
    strategies: &[String],
) -> Result<SuiteText> {
    let Options { formats, up_to, trials, .. } = options;
    let formats: Vec<String> = formats.iter().map(Format::to_string).collect();
    let formats = distinct(&formats, |name| Ok(name.to_owned()))?;
    let schemes: Vec<&str> = schemes.iter().map(AsRef::as_ref).collect();
    // A JSON list of canonical names is also a TOML one.
    let (formats, schemes, strategies) = (json!(formats), json!(schemes), json!(strategies));
    let text = format!(
        "{FIRST_LINE}\
         name = \"compare-{subject}\"\n\
         description = \"New {subject} beside the stock ones, with and without cancellation\"\n\
         trials = {trials}\n\
         formats = {formats}\n\
         roundings = {schemes}\n\
         strategies = {strategies}\n\
         data = [\"uniform:low=-1,high=1\", \"uniform:low=0,high=1\"]\n\
         sizes = {{ from = {}, to = {up_to}, per_decade = 4 }}\n",
        up_to.min(&10)
    );
    Ok(SuiteText { path: folder.join(format!("compare-{subject}.toml")), text })
}

fn save(SuiteText { path, text }: &SuiteText) -> Result<()> {
    if fs::read(path).is_ok_and(|old| !old.starts_with(FIRST_LINE.as_bytes())) {
        bail!("a file of yours is there: move it, or give --out another folder");
    }
    fs::create_dir_all(path.parent().unwrap_or(Path::new(".")))?;
    Ok(fs::write(path, text)?)
}

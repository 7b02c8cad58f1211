//! `sumbench compare`

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use serde_json::json;
use sumbench_core::Format;
use sumbench_host::{Kind, Registry};
use sumbench_report::Options;
use sumbench_store::Store;

use super::Outcome;
use super::report::render_and_announce;
use super::run::{Request, Settings};
use crate::arguments;
use crate::plugins::{self, Plugins};
use crate::suites::SuiteText;

const EXAMPLES: &str = "\
Examples:
  sumbench compare dither                  A loaded scheme or strategy
  sumbench compare ./my-scheme.so          All that a library offers
  sumbench compare dither to-odd --format e4m3 --up-to 1000

The suite that this makes is left in DIR, as a start for one of your own.";

const FIRST_LINE: &str = "# `sumbench compare` writes this file again each time. Edit a copy.\n";

/// One of each family, so that the charts stay readable.
const STOCK_SCHEMES: [&str; 4] =
    ["nearest-even", "toward-zero", "stochastic", "stochastic-a:bits=4"];
const STOCK_STRATEGIES: [&str; 4] = ["recursive", "pairwise", "kahan", "blocked"];

/// Report on new schemes or strategies beside the stock ones, without writing a suite
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// Names of schemes or strategies, or paths of libraries
    #[arg(required = true, value_name = "PLUGIN")]
    targets: Vec<PathBuf>,
    /// A format to work in; repeatable
    #[arg(long, default_value = "bf16")]
    format: Vec<Format>,
    /// The largest number of inputs
    #[arg(long, value_name = "N", default_value = "100000")]
    #[arg(value_parser = |text: &str| arguments::count(text, 1_000_000_000_000))]
    up_to: u64,
    /// The trials at each size
    #[arg(long, value_name = "T", default_value = "50", value_parser = arguments::trials)]
    trials: u64,
    /// The folder of the store and the report
    #[arg(long, value_name = "DIR", default_value = "reports/compare")]
    out: PathBuf,
    #[command(flatten)]
    settings: Settings,
}

pub fn execute(arguments: Arguments, plugins: &Plugins) -> Result<Outcome> {
    let mut plugins = plugins.clone();
    plugins.paths.extend(arguments.targets.iter().filter(|t| plugins::is_path(t)).cloned());
    let registry = plugins.load()?;
    let (mut schemes, mut strategies) = (Vec::new(), Vec::new());
    for target in &arguments.targets {
        for name in names_in(target, &registry)? {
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
        texts.push(suite(&arguments, "schemes", &schemes, &["recursive".into()])?);
    }
    if !strategies.is_empty() {
        strategies.extend(STOCK_STRATEGIES.map(String::from));
        let names = distinct(&strategies, |name| Ok(registry.strategy(name)?.name().to_owned()))?;
        texts.push(suite(&arguments, "strategies", &["nearest-even", "stochastic"], &names)?);
    }
    let request = Request::new(&texts, &registry, &plugins, arguments.settings)?;
    for text in &texts {
        save(text).with_context(|| format!("cannot write {}", text.path.display()))?;
    }
    let (store, mut options) = (Store::at(&arguments.out), Options::default());
    options.run = Some(request.run_unless_stored(&store)?.id());
    render_and_announce(&store, &options)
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
    arguments::distinct(names, spell, String::clone)
}

fn suite(
    arguments: &Arguments,
    subject: &str,
    schemes: &[impl AsRef<str>],
    strategies: &[String],
) -> Result<SuiteText> {
    let Arguments { format, up_to, trials, out, .. } = arguments;
    let formats: Vec<String> = format.iter().map(Format::to_string).collect();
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
    Ok(SuiteText { path: out.join(format!("compare-{subject}.toml")), text })
}

fn save(SuiteText { path, text }: &SuiteText) -> Result<()> {
    if fs::read(path).is_ok_and(|old| !old.starts_with(FIRST_LINE.as_bytes())) {
        bail!("a file of yours is there: move it, or give --out another folder");
    }
    fs::create_dir_all(path.parent().unwrap_or(Path::new(".")))?;
    Ok(fs::write(path, text)?)
}

//! Everything that is loaded, by name.

use std::path::{Path, PathBuf};

use sumbench_core::engine::{Name, OptionValue, PluginError, unknown};
use sumbench_core::{Format, NameError, OptionSpec, Options};
use sumbench_plugin::abi;

use crate::library::{self, Library, LoadError};
use crate::tables::Described;
use crate::{Scheme, Strategy, libraries_in};

/// The two things that a plugin can offer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A rounding scheme.
    Rounding,
    /// A summation strategy.
    Strategy,
}

impl Kind {
    /// `rounding` or `strategy`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Rounding => "rounding",
            Self::Strategy => "strategy",
        }
    }
}

/// A scheme or strategy, before its options are set.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Offer<'a> {
    /// Which of the two it is.
    pub kind: Kind,
    /// Without options.
    pub name: &'a str,
    /// One line about it.
    pub summary: &'a str,
    /// The options that it takes.
    pub options: &'a [OptionSpec],
    /// Where it came from.
    pub library: &'a Library,
}

/// The loaded plugins. No name is offered twice.
#[derive(Default)]
pub struct Registry {
    roundings: Vec<(Described<abi::RoundingTable>, Library)>,
    strategies: Vec<(Described<abi::StrategyTable>, Library)>,
}

impl Registry {
    /// Loads libraries, and folders of them. This runs their code. A file that is listed twice
    /// is loaded once.
    pub fn load(paths: &[PathBuf]) -> Result<Self, LoadError> {
        let mut registry = Self::default();
        for path in paths {
            for file in libraries_in(path)? {
                registry.load_file(&file).map_err(|cause| LoadError::new(&file, cause))?;
            }
        }
        Ok(registry)
    }

    /// The schemes and then the strategies, each in order of name.
    pub fn offers(&self) -> Vec<Offer<'_>> {
        let roundings = self.roundings.iter().map(|entry| offer(Kind::Rounding, entry));
        let strategies = self.strategies.iter().map(|entry| offer(Kind::Strategy, entry));
        let mut offers: Vec<Offer> = roundings.chain(strategies).collect();
        offers.sort_by_key(|offer| (offer.kind.name(), offer.name));
        offers
    }

    /// Whether `name`, with or without options, is that of a scheme or of a strategy.
    pub fn kind_of(&self, name: &str) -> Result<Kind, NameError> {
        let (base, offers) = (Name::parse(name)?.base, self.offers());
        offers.iter().find(|offer| offer.name == base).map(|offer| offer.kind).ok_or_else(|| {
            let names: Vec<&str> = offers.iter().map(|offer| offer.name).collect();
            unknown("scheme or strategy", &base, &names)
        })
    }

    /// The scheme called `name`, such as `stochastic-a:bits=4`.
    pub fn scheme(&self, name: &str) -> Result<Scheme, NameError> {
        instantiate("rounding", &self.roundings, name, |name, table, values, _| {
            Scheme::create(name, table, values)
        })
    }

    /// The strategy called `name`, such as `blocked:size=64`.
    pub fn strategy(&self, name: &str) -> Result<Strategy, NameError> {
        instantiate("strategy", &self.strategies, name, Strategy::create)
    }

    fn load_file(&mut self, file: &Path) -> Result<(), String> {
        let path = file.canonicalize().map_err(|error| error.to_string())?;
        if self.offers().iter().any(|offer| offer.library.path == path) {
            return Ok(());
        }
        let (library, tables) = library::open(&path)?;
        for scheme in tables.roundings {
            self.refuse_double(scheme.name)?;
            self.roundings.push((scheme, library.clone()));
        }
        for strategy in tables.strategies {
            self.refuse_double(strategy.name)?;
            self.strategies.push((strategy, library.clone()));
        }
        Ok(())
    }

    fn refuse_double(&self, name: &str) -> Result<(), String> {
        self.offers().iter().find(|offer| offer.name == name).map_or(Ok(()), |first| {
            let path = first.library.path.display();
            Err(format!("the name `{name}` is already taken by {path}: rename one, or remove it"))
        })
    }
}

fn offer<Table>(kind: Kind, (described, library): &(Described<Table>, Library)) -> Offer<'_> {
    let Described { name, summary, options, .. } = described;
    Offer { kind, name, summary, options, library }
}

fn instantiate<Table, Made>(
    what: &str,
    entries: &[(Described<Table>, Library)],
    text: &str,
    create: impl FnOnce(&str, &Table, &[OptionValue], Vec<Format>) -> Result<Made, PluginError>,
) -> Result<Made, NameError> {
    let name = Name::parse(text)?;
    let Some((entry, library)) = entries.iter().find(|(entry, _)| entry.name == name.base) else {
        let mut choices: Vec<&str> = entries.iter().map(|(entry, _)| entry.name).collect();
        choices.sort_unstable();
        return Err(unknown(what, &name.base, &choices));
    };
    let (options, canonical, formats) = Options::resolve(&entry.options, &name)?;
    create(&canonical.to_string(), &entry.table, options.values(), formats).map_err(|fault| {
        format!("`{canonical}` from {} could not be set up: {fault}", library.path.display()).into()
    })
}

//! Everything that is loaded, by name.

use std::path::{Path, PathBuf};

use sumbench_core::engine::{Name, OptionValue, PluginError, unknown};
use sumbench_core::{Format, NameError, OptionSpec, Options};
use sumbench_plugin::abi;

use crate::library::{self, Library, LoadError};
use crate::tables::{Described, identifier};
use crate::{Routine, Scheme, Strategy, libraries_in};

/// Where a name goes, in a suite or on the command line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A rounding scheme.
    Rounding,
    /// A summation strategy, or a routine.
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

/// A scheme, strategy or routine, before its options are set.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Offer<'a> {
    /// Where its name goes.
    pub kind: Kind,
    /// It is a routine, whose kind is [`Kind::Strategy`].
    pub is_routine: bool,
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
#[derive(Clone, Default)]
pub struct Registry {
    roundings: Vec<(Described<abi::RoundingTable>, Library)>,
    strategies: Vec<(Described<abi::StrategyTable>, Library)>,
    routines: Vec<(Described<abi::RoutineTable>, Library)>,
    /// Those of this program's own, which have no library.
    added_routines: Vec<Routine>,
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

    /// Lets suites name a routine of this program's own. It is in no list of offers.
    pub fn add_routine(&mut self, routine: Routine) -> Result<(), NameError> {
        self.refuse_double(identifier(routine.name())?)?;
        self.added_routines.push(routine);
        Ok(())
    }

    /// The schemes and then the strategies, each in order of name, without the routines.
    pub fn offers(&self) -> Vec<Offer<'_>> {
        self.all_offers().into_iter().filter(|offer| !offer.is_routine).collect()
    }

    /// The schemes, the strategies and then the routines, each in order of name.
    pub fn all_offers(&self) -> Vec<Offer<'_>> {
        let roundings = self.roundings.iter().map(|entry| offer(Kind::Rounding, false, entry));
        let strategies = self.strategies.iter().map(|entry| offer(Kind::Strategy, false, entry));
        let routines = self.routines.iter().map(|entry| offer(Kind::Strategy, true, entry));
        let mut offers: Vec<Offer> = roundings.chain(strategies).chain(routines).collect();
        offers.sort_by_key(|offer| (offer.kind.name(), offer.is_routine, offer.name));
        offers
    }

    /// What a library offers under `name`, which may have options.
    pub fn offer(&self, name: &str) -> Option<Offer<'_>> {
        let base = Name::parse(name).ok()?.base;
        self.all_offers().into_iter().find(|offer| offer.name == base)
    }

    /// Whether `name`, with or without options, goes among the schemes or the strategies.
    pub fn kind_of(&self, name: &str) -> Result<Kind, NameError> {
        let base = Name::parse(name)?.base;
        let is_of = |kind: &Kind| self.names(*kind).contains(&&*base);
        [Kind::Rounding, Kind::Strategy].into_iter().find(is_of).ok_or_else(|| {
            let names = [self.names(Kind::Rounding), self.names(Kind::Strategy)].concat();
            not_loaded("scheme or strategy", &base, &names)
        })
    }

    /// Whether `name`, with or without options, is that of a routine.
    pub fn is_routine(&self, name: &str) -> bool {
        let name = name.to_lowercase();
        self.routine_names().any(|known| known == Name::base_of(&name))
    }

    /// The scheme called `name`, such as `stochastic-a:bits=4`.
    pub fn scheme(&self, name: &str) -> Result<Scheme, NameError> {
        self.instantiate(Kind::Rounding, &self.roundings, name, |name, table, values, _| {
            Scheme::create(name, table, values)
        })
    }

    /// The strategy called `name`, such as `blocked:size=64`.
    pub fn strategy(&self, name: &str) -> Result<Strategy, NameError> {
        if self.is_routine(name) {
            return Err(format!("`{name}` is a routine, and only a strategy will do here").into());
        }
        self.instantiate(Kind::Strategy, &self.strategies, name, Strategy::create)
    }

    /// The routine called `name`, such as `tensor-core:device=a100`.
    pub fn routine(&self, name: &str) -> Result<Routine, NameError> {
        let parsed = Name::parse(name)?;
        if let Some(routine) = self.added_routines.iter().find(|added| added.name() == parsed.base)
        {
            return Options::resolve(&[], &parsed).map(|_| routine.clone());
        }
        if self.strategies.iter().any(|(strategy, _)| strategy.name == parsed.base) {
            return Err(format!("`{name}` is a strategy, and only a routine will do here").into());
        }
        self.instantiate(Kind::Strategy, &self.routines, name, |name, table, values, _| {
            Routine::create(name, table, values)
        })
    }

    fn routine_names(&self) -> impl Iterator<Item = &str> {
        let loaded = self.routines.iter().map(|(routine, _)| routine.name);
        loaded.chain(self.added_routines.iter().map(Routine::name))
    }

    fn names(&self, kind: Kind) -> Vec<&str> {
        let offers = self.all_offers().into_iter().filter(|offer| offer.kind == kind);
        let added = self.added_routines.iter().filter(|_| kind == Kind::Strategy);
        offers.map(|offer| offer.name).chain(added.map(Routine::name)).collect()
    }

    fn load_file(&mut self, file: &Path) -> Result<(), String> {
        let path = file.canonicalize().map_err(|error| error.to_string())?;
        if self.all_offers().iter().any(|offer| offer.library.path == path) {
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
        for routine in tables.routines {
            self.refuse_double(routine.name)?;
            self.routines.push((routine, library.clone()));
        }
        Ok(())
    }

    fn refuse_double(&self, name: &str) -> Result<(), String> {
        let owner = match self.offer(name) {
            Some(first) => first.library.path.display().to_string(),
            None if self.is_routine(name) => "another routine".to_owned(),
            None => return Ok(()),
        };
        Err(format!("the name `{name}` is already taken by {owner}: rename one, or remove it"))
    }

    fn instantiate<Table, Made>(
        &self,
        kind: Kind,
        entries: &[(Described<Table>, Library)],
        text: &str,
        create: impl FnOnce(&str, &Table, &[OptionValue], Vec<Format>) -> Result<Made, PluginError>,
    ) -> Result<Made, NameError> {
        let name = Name::parse(text)?;
        let found = entries.iter().find(|(entry, _)| entry.name == name.base);
        let (entry, library) =
            found.ok_or_else(|| not_loaded(kind.name(), &name.base, &self.names(kind)))?;
        let (options, canonical, formats) = Options::resolve(&entry.options, &name)?;
        create(&canonical.to_string(), &entry.table, options.values(), formats).map_err(|error| {
            let path = library.path.display();
            format!("`{canonical}` from {path} could not be set up: {error}").into()
        })
    }
}

fn offer<Table>(kind: Kind, is_routine: bool, entry: &(Described<Table>, Library)) -> Offer<'_> {
    let (Described { name, summary, options, .. }, library) = entry;
    Offer { kind, is_routine, name, summary, options, library }
}

fn not_loaded(what: &str, name: &str, choices: &[&str]) -> NameError {
    let unknown = unknown(what, name, choices);
    format!("{unknown}. If it is in a library of your own, load that with --plugin PATH").into()
}

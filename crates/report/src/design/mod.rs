//! A suite's experimental design: the factors that it varies, and their levels.

mod data_name;
mod titles;

use std::collections::BTreeMap;
use std::path::Path;

use sumbench_record::{CellKey, OWN_ROUNDING};

use crate::stats::Summary;
pub use data_name::DataName;
use titles::natural_order;
pub use titles::{joined, parts_of, trials_of};

/// What a suite can vary. Panels are ordered by these, and the last factor changes fastest.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Factor {
    Data,
    Format,
    Strategy,
    Rounding,
}

impl Factor {
    pub const ALL: [Self; 4] = [Self::Data, Self::Format, Self::Strategy, Self::Rounding];
    /// The factors that make up a method.
    pub const METHOD: [Self; 2] = [Self::Strategy, Self::Rounding];

    pub fn of(self, key: &CellKey) -> &str {
        [&key.data, &key.format, &key.strategy, &key.rounding][self as usize]
    }

    pub fn name(self) -> &'static str {
        ["Data", "Format", "Strategy", "Rounding"][self as usize]
    }
}

/// The cells of one combination, in ascending order of n. Never empty.
pub type Curve<'a> = &'a [Summary];

pub fn curves<'a>(cells: &'a [Summary]) -> impl Iterator<Item = Curve<'a>> {
    cells.chunk_by(|a, b| {
        let a = a.key();
        let b = b.key();
        a.suite == b.suite && Factor::ALL.iter().all(|factor| factor.of(a) == factor.of(b))
    })
}

/// The curves that go in one panel.
pub struct Facet<'a> {
    pub title: String,
    pub curves: Vec<Curve<'a>>,
}

impl<'a> Facet<'a> {
    pub fn curve(&self, factor: Factor, level: &str) -> Option<Curve<'a>> {
        self.curves.iter().copied().find(|curve| factor.of(curve[0].key()) == level)
    }

    /// The curve of the scheme, strategy or routine `name`. In an uncrossed suite, one scheme
    /// runs with every strategy and one strategy with every scheme. Either name then means the
    /// curve that has both, which is the curve whose other factor has the commonest level.
    pub fn method(&self, name: &str) -> Option<Curve<'a>> {
        let keys = || self.curves.iter().map(|curve| curve[0].key());
        let named = self.curves.iter().copied().filter_map(|curve| {
            let key = curve[0].key();
            let other = match Factor::METHOD.map(|factor| factor.of(key) == name) {
                [true, _] => Factor::Rounding,
                [_, true] => Factor::Strategy,
                _ => return None,
            };
            Some((keys().filter(|peer| other.of(peer) == other.of(key)).count(), curve))
        });
        named.max_by_key(|(peers, _)| *peers).map(|(_, curve)| curve)
    }

    pub fn largest_size(&self) -> u64 {
        self.curves
            .iter()
            .filter_map(|curve| curve.last())
            .map(|cell| cell.key().n)
            .max()
            .unwrap_or(0)
    }

    pub fn cells_at(&self, n: u64) -> impl Iterator<Item = &'a Summary> {
        self.curves.iter().filter_map(move |curve| curve.iter().find(|cell| cell.key().n == n))
    }

    /// Panels of one format and one data set share a value axis. Other errors can be far apart.
    pub fn scale_group(&self) -> String {
        let key = self.curves[0][0].key();
        format!("{} {}", key.data, key.format)
    }
}

pub struct Design<'a> {
    pub cells: &'a [Summary],
    levels: [Vec<&'a str>; 4],
    /// The candidates of `compare`. They are listed first, and are never split between charts.
    pub featured: Vec<&'a str>,
}

impl<'a> Design<'a> {
    /// Takes the cells of one suite, in order of key, and keeps the first whole curves: as many as
    /// a page can draw.
    pub fn abridged(cells: &'a [Summary]) -> Self {
        const MOST_CURVES: usize = 4000;
        const MOST_CELLS: usize = 100_000;
        let mut end = 0;
        for curve in curves(cells).take(MOST_CURVES) {
            if end + curve.len() > MOST_CELLS && end > 0 {
                break;
            }
            end += curve.len();
        }
        let cells = &cells[..end];
        let levels = Factor::ALL.map(|factor| {
            let mut levels: Vec<_> = curves(cells).map(|curve| factor.of(curve[0].key())).collect();
            levels.sort_by(|a, b| natural_order(a, b));
            levels.dedup();
            levels
        });
        Self { cells, levels, featured: Vec::new() }
    }

    pub fn feature(&mut self, name: &str) {
        for levels in &mut self.levels[Factor::Strategy as usize..] {
            self.featured.extend(levels.iter().find(|&&level| level == name));
            let rank = |level: &&str| self.featured.iter().position(|featured| featured == level);
            levels.sort_by_key(|level| rank(level).unwrap_or(usize::MAX));
        }
    }

    pub fn routines(&self) -> Vec<&'a str> {
        let routines = self.methods().into_iter().filter(|method| method.1 == OWN_ROUNDING);
        routines.map(|(name, _)| name).collect()
    }

    /// Whether the methods are not a plain grid of strategies and schemes: there are routines, or
    /// not every strategy runs under every scheme. One chart then shows them all.
    pub fn mixes_methods(&self) -> bool {
        let [strategies, roundings] = Factor::METHOD.map(|factor| self.levels(factor));
        roundings.contains(&OWN_ROUNDING)
            || self.methods().len() < strategies.len() * roundings.len()
    }

    /// A level as a title shows it. Full names of dot products and of files are too long for that.
    pub fn title(&self, factor: Factor, level: &str) -> String {
        if factor != Factor::Data {
            return level.to_owned();
        }
        if let DataName { is_dot: true, operands, numbers } = DataName::of(level) {
            return format!("{} products of {numbers}", operands.unwrap_or("")).trim_start().into();
        }
        let path = Path::new(level);
        let file = path.file_name().filter(|_| path.is_absolute());
        let has_file = |other: &&&str| Path::new(other).file_name() == file;
        let is_unique = |_: &_| self.levels(factor).iter().filter(has_file).count() == 1;
        file.filter(is_unique).map_or(level.into(), |file| file.to_string_lossy().into_owned())
    }

    /// The pairs of a strategy and a rounding that occur: the candidates, the routines, the others.
    pub fn methods(&self) -> Vec<(&'a str, &'a str)> {
        let keys = curves(self.cells).map(|curve| curve[0].key());
        let mut methods: Vec<_> = keys.map(|key| (&*key.strategy, &*key.rounding)).collect();
        let rank = |factor, name| self.levels(factor).iter().position(|&level| level == name);
        methods.sort_by_cached_key(|&(strategy, rounding)| {
            let ranks = [rank(Factor::Strategy, strategy), rank(Factor::Rounding, rounding)];
            let is_featured = [strategy, rounding].iter().any(|name| self.featured.contains(name));
            (!is_featured, rounding != OWN_ROUNDING, ranks)
        });
        methods.dedup();
        methods
    }

    pub fn levels(&self, factor: Factor) -> &[&'a str] {
        &self.levels[factor as usize]
    }

    pub fn varied(&self) -> impl DoubleEndedIterator<Item = Factor> {
        Factor::ALL.into_iter().filter(|&factor| self.levels(factor).len() > 1)
    }

    pub fn has_one_size(&self) -> bool {
        curves(self.cells).all(|curve| curve.len() == 1)
    }

    /// The factor whose levels are best compared within a panel.
    pub fn contrast(&self, except: Option<Factor>) -> Option<Factor> {
        use Factor::{Data, Format, Rounding, Strategy};
        let schemes_first = self.levels(Rounding).len() >= self.levels(Strategy).len().max(3);
        let methods = if schemes_first { [Rounding, Strategy] } else { [Strategy, Rounding] };
        let mut ranked = methods.into_iter().chain([Format, Data]);
        ranked.find(|&factor| Some(factor) != except && self.levels(factor).len() > 1)
    }

    /// One facet for each combination of the factors that are not `within` a panel.
    pub fn facets(&self, within: &[Factor]) -> Vec<Facet<'a>> {
        let across: Vec<Factor> = self.varied().filter(|factor| !within.contains(factor)).collect();
        let mut facets = BTreeMap::new();
        for curve in curves(self.cells) {
            let names: Vec<&str> = across.iter().map(|factor| factor.of(curve[0].key())).collect();
            let ranks = across
                .iter()
                .zip(&names)
                .map(|(&factor, name)| self.levels(factor).iter().position(|level| level == name));
            let facet = facets.entry(ranks.collect::<Vec<_>>()).or_insert_with(|| {
                let titles =
                    across.iter().zip(&names).map(|(factor, name)| self.title(*factor, name));
                let title = joined(Vec::from_iter(titles).iter().map(String::as_str));
                Facet { title, curves: Vec::new() }
            });
            facet.curves.push(curve);
        }
        facets.into_values().collect()
    }

    /// The number of levels of the factor that changes fastest from facet to facet.
    pub fn period(&self, within: &[Factor]) -> usize {
        let fastest = self.varied().rfind(|factor| !within.contains(factor));
        fastest.map_or(1, |factor| self.levels(factor).len())
    }

    /// The levels and the number of trials that all cells share, as a subtitle.
    pub fn constants(&self) -> String {
        let fixed = Factor::ALL.into_iter().filter_map(|factor| match self.levels(factor) {
            [only] if *only != OWN_ROUNDING => Some(self.title(factor, only)),
            _ => None,
        });
        let parts: Vec<String> = fixed.chain([trials_of(self.cells)]).collect();
        joined(parts.iter().map(String::as_str))
    }
}

/// Groups items by key. The groups are in the order of their first items.
pub fn grouped<T, K: PartialEq>(
    items: impl IntoIterator<Item = T>,
    key: impl Fn(&T) -> K,
) -> Vec<(K, Vec<T>)> {
    let mut groups: Vec<(K, Vec<T>)> = Vec::new();
    for item in items {
        let key = key(&item);
        match groups.iter_mut().find(|group| group.0 == key) {
            Some(group) => group.1.push(item),
            None => groups.push((key, vec![item])),
        }
    }
    groups
}

/// The items in their order, without repeats.
pub fn distinct<T: PartialEq>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut kept: Vec<T> = Vec::new();
    for item in items {
        if !kept.contains(&item) {
            kept.push(item);
        }
    }
    kept
}

/// A cell's levels of `factors`, joined as a label.
pub fn label_of(key: &CellKey, factors: &[Factor]) -> String {
    joined(factors.iter().map(|factor| factor.of(key)).filter(|&name| name != OWN_ROUNDING))
}

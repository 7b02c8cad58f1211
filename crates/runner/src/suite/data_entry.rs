//! An element of the `data` key: a generator's name, a table that names a file, or a dot product.

use std::path::{Path, PathBuf};

use sumbench_core::engine::Name;

use super::entry::{Entry, SuiteError};
use crate::Data;

/// A file that a suite takes its numbers from, with the keys that say how to read it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DataFile {
    /// Joined to the suite's folder.
    pub path: PathBuf,
    /// The column, tensor or variable.
    pub column: Option<String>,
    /// The decimal mark.
    pub decimal: Option<String>,
    /// What separates cells.
    pub delimiter: Option<String>,
    /// The lines above the data.
    pub skip: Option<u64>,
    /// Whether missing values are left out.
    pub skip_missing: bool,
    /// The type of an array of raw bytes.
    pub dtype: Option<String>,
    /// Its numbers are paired with others by their places, so none may be left out.
    pub is_operand: bool,
}

pub(super) type ReadFile<'a> = &'a dyn Fn(&DataFile) -> Result<Vec<f64>, String>;

pub(super) fn read(entry: Entry, read_file: ReadFile) -> Result<Data, SuiteError> {
    if let Ok(text) = entry.text()
        && Name::base_of(text).eq_ignore_ascii_case("dot")
    {
        let operand = |name: &str| match Data::generator(name) {
            Err(_) if is_path(name) => {
                Ok(load(name, DataFile::beside(entry, name, true), false, read_file)?)
            }
            generator => generator,
        };
        return Data::parse_dot(text, operand).map_err(|error| entry.place.error(error));
    }
    let dot_keys = ["x", "y", "operands"];
    let Some(table) = entry.table(&dot_keys).filter(|_| entry.has_any(&dot_keys)).transpose()?
    else {
        return read_vector(entry, false, read_file);
    };
    let [x, y] =
        ["x", "y"].map(|key| read_vector(table.required(key, "\"normal\"")?, true, read_file));
    let format = |entry: Entry| entry.text()?.parse().map_err(|error| entry.place.error(error));
    let operands = table.optional("operands").map(format).transpose()?;
    Data::named_dot(x?, y?, operands).map_err(|message| entry.place.error(message))
}

fn is_path(name: &str) -> bool {
    !name.contains(':') && name.contains(['.', '/'])
}

impl DataFile {
    /// The file that is `written` in the suite of `entry`, to be read without options.
    fn beside(entry: Entry, written: &str, is_operand: bool) -> Self {
        let path = entry.place.path.parent().unwrap_or(Path::new("")).join(written);
        Self {
            path,
            column: None,
            decimal: None,
            delimiter: None,
            skip: None,
            skip_missing: false,
            dtype: None,
            is_operand,
        }
    }
}

fn read_vector(entry: Entry, is_operand: bool, read_file: ReadFile) -> Result<Data, SuiteError> {
    let keys =
        ["file", "column", "decimal", "delimiter", "skip", "skip_missing", "dtype", "shuffle"];
    let Some(table) = entry.table(&keys).transpose()? else {
        let name = entry.text()?;
        return Data::generator(name).map_err(|error| {
            if is_path(name) {
                return entry.place.error(format!("for a file, write {{ file = {name:?} }}"));
            }
            entry.place.error(error)
        });
    };
    let text = |key| table.optional(key).map(|entry| entry.text().map(str::to_owned)).transpose();
    let flag = |key| table.optional(key).map_or(Ok(false), Entry::flag);
    let written = table.required("file", "\"numbers.txt\"")?.text()?;
    let file = DataFile {
        column: match table.optional("column").and_then(|entry| entry.whole(0..=u64::MAX).ok()) {
            Some(position) => Some(position.to_string()),
            None => text("column")?,
        },
        decimal: text("decimal")?,
        delimiter: text("delimiter")?,
        skip: table.optional("skip").map(|entry| entry.whole(0..=u64::MAX)).transpose()?,
        skip_missing: flag("skip_missing")?,
        dtype: text("dtype")?,
        ..DataFile::beside(entry, written, is_operand)
    };
    load(written, file, flag("shuffle")?, read_file).map_err(|message| entry.place.error(message))
}

fn load(written: &str, file: DataFile, shuffle: bool, read_file: ReadFile) -> Result<Data, String> {
    let values = read_file(&file)?;
    if values.is_empty() {
        return Err(format!("{written} holds no numbers"));
    }
    let settings = [
        file.column.map(|column| format!("column={column}")),
        file.dtype.map(|dtype| format!("dtype={dtype}")),
        file.skip_missing.then(|| "skip_missing=true".into()),
        shuffle.then(|| "shuffle=true".into()),
    ];
    let settings: Vec<String> = settings.into_iter().flatten().collect();
    let name = if settings.is_empty() {
        written.to_owned()
    } else {
        format!("{written}:{}", settings.join(","))
    };
    Ok(Data::values(name, values, shuffle))
}

//! An element of the `data` key: a generator's name, or a table that names a file.

use std::path::{Path, PathBuf};

use super::entry::{Entry, SuiteError};
use crate::Data;

/// A file that a suite takes its numbers from, with the keys that say how to read it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DataFile {
    /// Joined to the suite's folder.
    pub path: PathBuf,
    /// The column or tensor.
    pub column: Option<String>,
    /// The decimal mark.
    pub decimal: Option<String>,
    /// What separates cells.
    pub delimiter: Option<String>,
    /// The lines above the data.
    pub skip: Option<u64>,
}

pub(super) type ReadFile<'a> = &'a dyn Fn(&DataFile) -> Result<Vec<f64>, String>;

pub(super) fn read(entry: Entry, read_file: ReadFile) -> Result<Data, SuiteError> {
    let keys = ["file", "column", "decimal", "delimiter", "skip", "shuffle"];
    let Some(table) = entry.table(&keys).transpose()? else {
        let name = entry.text()?;
        return Data::generator(name).map_err(|error| {
            if !name.contains(':') && name.contains(['.', '/']) {
                return entry.place.error(format!("for a file, write {{ file = {name:?} }}"));
            }
            entry.place.error(error)
        });
    };
    let text = |key| table.optional(key).map(|entry| entry.text().map(str::to_owned)).transpose();
    let written = table.required("file", "\"numbers.txt\"")?.text()?;
    let file = DataFile {
        path: entry.place.path.parent().unwrap_or(Path::new("")).join(written),
        column: match table.optional("column").and_then(|entry| entry.whole(0..=u64::MAX).ok()) {
            Some(position) => Some(position.to_string()),
            None => text("column")?,
        },
        decimal: text("decimal")?,
        delimiter: text("delimiter")?,
        skip: table.optional("skip").map(|entry| entry.whole(0..=u64::MAX)).transpose()?,
    };
    let shuffle = table.optional("shuffle").map_or(Ok(false), Entry::flag)?;
    let values = read_file(&file).map_err(|message| entry.place.error(message))?;
    if values.is_empty() {
        return Err(entry.place.error(format!("{written} holds no numbers")));
    }
    let column = file.column.map(|column| format!("column={column}"));
    let settings: Vec<String> =
        column.into_iter().chain(shuffle.then(|| "shuffle=true".into())).collect();
    let name = if settings.is_empty() {
        written.to_owned()
    } else {
        format!("{written}:{}", settings.join(","))
    };
    Ok(Data::values(name, values, shuffle))
}

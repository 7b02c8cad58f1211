//! Reads numbers from the files people have: text, CSV and TSV, `.npy`, safetensors and Parquet.
//!
//! The reader works out what a file marks or makes plain, and refuses to guess the rest: an
//! ambiguous file is an error that names the option that settles it. Whatever it leaves out or
//! has to round is reported in the notes.
//!
//! ```
//! use sumbench_input::{ReadOptions, Source, read};
//!
//! let folder = tempfile::tempdir()?;
//! let path = folder.path().join("masses.csv");
//! std::fs::write(&path, "Weighed on Monday\n\nsample;mass\nA;1,5\nB;2,25\n")?;
//!
//! let numbers = read(&Source::File(path), &ReadOptions::default())?;
//! assert_eq!(numbers.values, [1.5, 2.25]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod array;
mod collector;
mod columns;
mod encoding;
mod error;
mod number;
mod options;
mod parquet;
mod source;
mod text;

use collector::Collector;
pub use collector::{MAX_VALUES, Numbers, Rows};
pub use encoding::decode_text;
pub use error::InputError;
pub use number::{NumberError, parse_number};
pub use options::{Decimal, Delimiter, ReadOptions};
use source::Content;
pub use source::Source;

/// Reads one column, tensor or list of numbers.
pub fn read(source: &Source, options: &ReadOptions) -> Result<Numbers, InputError> {
    Ok(collect(source, options, Collector::flat())?.into_numbers(source))
}

/// Reads rows of numbers: the lines of a text, the last axis of an array, the records of Parquet.
pub fn read_rows(source: &Source, options: &ReadOptions) -> Result<Rows, InputError> {
    Ok(collect(source, options, Collector::by_row())?.into_rows(source))
}

fn collect(
    source: &Source,
    options: &ReadOptions,
    mut collector: Collector,
) -> Result<Collector, InputError> {
    let column = options.column.as_deref();
    let content = source.open().inspect(|content| {
        let is_about_text =
            options.skip.is_some() || options.decimal.is_some() || options.delimiter.is_some();
        if is_about_text && !matches!(content, Content::Text(_)) {
            collector.note("it is not text, so skip, decimal and delimiter have no effect".into());
        }
    });
    let outcome = content.and_then(|content| match content {
        Content::Text(bytes) => text::read(bytes, options, &mut collector),
        Content::Npy(file) => array::npy::read(file, column, &mut collector),
        Content::Safetensors(file) => array::safetensors::read(file, column, &mut collector),
        Content::Parquet(file) => parquet::read(file, column, &mut collector),
    });
    match outcome {
        Ok(()) if collector.values().is_empty() => Err(InputError::no_numbers().within(source)),
        Ok(()) => Ok(collector),
        Err(error) => Err(error.within(source)),
    }
}

//! Reads numbers from the files people have: text, CSV, Matrix Market, Octave's and MATLAB's
//! files, `.npy`, `.npz`, safetensors and Parquet, each of them also inside gzip.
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
mod lines;
mod long_number;
mod mat;
mod matrix_market;
mod number;
mod octave;
mod options;
mod parquet;
mod source;
mod sparse;
mod text;
mod unpack;
mod unsupported;

pub use array::Dtype;
use collector::Collector;
pub use collector::{MAX_VALUES, Numbers, Rows};
pub use encoding::decode_text;
pub use error::InputError;
pub use long_number::LongNumber;
pub use number::{NumberError, parse_number};
pub use options::{Decimal, Delimiter, ReadOptions};
use source::Content;
pub use source::Source;
pub use unpack::MAX_UNPACKED_BYTES;

/// Reads one column, tensor or list of numbers.
pub fn read(source: &Source, options: &ReadOptions) -> Result<Numbers, InputError> {
    read_files(std::slice::from_ref(source), options)
}

/// Reads rows of numbers: the lines of a text, the last axis of an array, the records of Parquet.
pub fn read_rows(source: &Source, options: &ReadOptions) -> Result<Rows, InputError> {
    read_rows_of_files(std::slice::from_ref(source), options)
}

/// Reads each file as [`read`] does, and joins their numbers in order.
pub fn read_files(sources: &[Source], options: &ReadOptions) -> Result<Numbers, InputError> {
    Ok(collect(sources, options, Collector::flat())?.into_numbers())
}

/// Reads each file as [`read_rows`] does, and joins their rows in order.
pub fn read_rows_of_files(sources: &[Source], options: &ReadOptions) -> Result<Rows, InputError> {
    Ok(collect(sources, options, Collector::by_row())?.into_rows())
}

fn collect(
    sources: &[Source],
    options: &ReadOptions,
    mut collector: Collector,
) -> Result<Collector, InputError> {
    if sources.is_empty() {
        return Err(InputError::new("no file is named"));
    }
    if sources.iter().filter(|&source| *source == Source::Stdin).count() > 1 {
        return Err(InputError::new("standard input can be read only once"));
    }
    for source in sources {
        collect_file(source, options, &mut collector).map_err(|error| error.within(source))?;
        collector.finish_file(source);
    }
    Ok(collector)
}

fn collect_file(
    source: &Source,
    options: &ReadOptions,
    collector: &mut Collector,
) -> Result<(), InputError> {
    let content = source.open()?;
    let is_about_layout =
        options.skip.is_some() || options.decimal.is_some() || options.delimiter.is_some();
    if is_about_layout && !matches!(content, Content::Text(_)) {
        collector
            .note("it has its own layout, so skip, decimal and delimiter have no effect".into());
    }
    if options.dtype.is_some() && !matches!(content, Content::Npy(_) | Content::Npz(_)) {
        collector.note("it is not a NumPy file, so dtype has no effect".into());
    }
    let column = options.column.as_deref();
    match content {
        Content::Text(lines) => text::read(lines, options, collector),
        Content::MatrixMarket(lines) => matrix_market::read(lines, column, collector),
        Content::Octave(lines) => octave::read(lines, column, collector),
        Content::Mat4(file) => mat::version_4::read(file, column, collector),
        Content::Mat5(file) => mat::version_5::read(file, column, collector),
        Content::Npy(file) => array::npy::read(file, options, collector),
        Content::Npz(file) => array::npz::read(file, options, collector),
        Content::Safetensors(file) => array::safetensors::read(file, column, collector),
        Content::Parquet(file) => parquet::read(file, column, collector),
    }?;
    if options.skip_missing {
        collector.drop_nans();
    }
    match column.filter(|column| !columns::means_all(column)) {
        _ if !collector.values().is_empty() => Ok(()),
        Some(column) => Err(InputError::empty_column(column)),
        None => Err(InputError::no_numbers()),
    }
}

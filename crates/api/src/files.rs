//! Reading numbers from users' files, and writing arrays.
//!
//! What a reader left out, chose or rounded goes to the observer as notes. An error names the
//! option that would settle it, as [`Observer::spell`] writes it.
//!
//! ```
//! use sumbench_api::Silent;
//! use sumbench_api::files::{self, ReadOptions, Source};
//!
//! let folder = tempfile::tempdir()?;
//! let path = folder.path().join("a.npy");
//! files::write_npy(&path, &[2, 3], &[1.0, 2.0, 3.0, 4.0, 5.0, 6.0])?;
//!
//! let array = files::read_array(&Source::File(path), &ReadOptions::default(), &Silent)?;
//! assert_eq!((array.shape, array.values[3]), (vec![2, 3], 4.0));
//! # Ok::<(), sumbench_api::Error>(())
//! ```

use std::fs::File;
use std::io::BufWriter;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use sumbench_host::FloatMode;
pub use sumbench_input::{
    Array, Decimal, Delimiter, Dtype, InputError, LongNumber, NumberError, Numbers, ReadOptions,
    Rows, Source, decode_text, parse_number,
};

use crate::Observer;
use crate::text::counted;

/// The numbers of the files, joined in order.
pub fn read(
    sources: &[Source],
    options: &ReadOptions,
    observer: &dyn Observer,
) -> Result<Vec<f64>> {
    let _mode = FloatMode::DEFAULT.enter();
    Ok(observed(sumbench_input::read_files(sources, options), |it| &it.notes, observer)?.values)
}

/// The rows of the files, joined in order: the lines of a text, the last axis of an array, or the
/// records of a table.
pub fn read_rows(
    sources: &[Source],
    options: &ReadOptions,
    observer: &dyn Observer,
) -> Result<Rows> {
    let _mode = FloatMode::DEFAULT.enter();
    observed(sumbench_input::read_rows_of_files(sources, options), |rows| &rows.notes, observer)
}

/// One array or table, with its shape and its format. A sparse matrix is filled with its zeros.
/// Missing values and rows of different lengths are errors.
pub fn read_array(
    source: &Source,
    options: &ReadOptions,
    observer: &dyn Observer,
) -> Result<Array> {
    let _mode = FloatMode::DEFAULT.enter();
    observed(sumbench_input::read_array(source, options), |array| &array.notes, observer)
}

/// Writes `values`, which are in index order, as a `.npy` file of float64.
pub fn write_npy(path: &Path, shape: &[usize], values: &[f64]) -> Result<()> {
    File::create(path)
        .and_then(|file| sumbench_input::write_npy(BufWriter::new(file), shape, values))
        .with_context(|| format!("cannot write {}", path.display()))
}

/// Gives the observer the notes of a read, or spells the options in its error as the observer does.
fn observed<T>(
    read: Result<T, InputError>,
    notes: fn(&T) -> &[String],
    observer: &dyn Observer,
) -> Result<T> {
    let read =
        read.map_err(|error| error.spelled(|option, value| observer.spell(option, value)))?;
    notes(&read).iter().for_each(|note| observer.note(note));
    Ok(read)
}

/// A file whose numbers are paired with those of another file by their places.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Operand {
    /// The file.
    pub source: Source,
    /// How to read it.
    pub options: ReadOptions,
}

impl Operand {
    /// The file `source`, to be read with `options`.
    pub fn new(source: Source, options: ReadOptions) -> Self {
        Self { source, options }
    }

    /// The file's numbers. A file with gaps is refused, since they would shift the pairs.
    pub fn read(&self, observer: &dyn Observer) -> Result<Numbers> {
        let _mode = FloatMode::DEFAULT.enter();
        let numbers = sumbench_input::read(&self.source, &self.options);
        let numbers = observed(numbers, |numbers| &numbers.notes, observer)?;
        refuse_gaps(&self.source, numbers.has_gaps).map(|()| numbers)
    }

    fn read_rows(&self, observer: &dyn Observer) -> Result<Rows> {
        let rows = read_rows(std::slice::from_ref(&self.source), &self.options, observer)?;
        refuse_gaps(&self.source, rows.has_gaps).map(|()| rows)
    }
}

/// The two vectors of a dot product. Matrices are taken in index order, and must have one shape.
pub fn read_dot(x: &Operand, y: &Operand, observer: &dyn Observer) -> Result<[Vec<f64>; 2]> {
    let _mode = FloatMode::DEFAULT.enter();
    let x_numbers = x.read(observer)?;
    let y_numbers = y.read(observer)?;
    refuse_unlike_matrices([&x.source, &y.source], [&x_numbers.shape, &y_numbers.shape])?;
    Ok([x_numbers.values, y_numbers.values])
}

/// The operands of a dot product for each row. Both files have the same number of rows.
pub fn read_dot_rows(x: &Operand, y: &Operand, observer: &dyn Observer) -> Result<[Rows; 2]> {
    let _mode = FloatMode::DEFAULT.enter();
    let rows = [x.read_rows(observer)?, y.read_rows(observer)?];
    refuse_unlike_matrices([&x.source, &y.source], [&rows[0].shape, &rows[1].shape])?;
    let [x_count, y_count] = rows.each_ref().map(|rows| rows.iter().len());
    let x_rows = counted(x_count, "row");
    ensure!(x_count == y_count, "{} has {x_rows}, but {} has {y_count}", x.source, y.source);
    Ok(rows)
}

pub(crate) fn refuse_gaps(source: &Source, has_gaps: bool) -> Result<()> {
    ensure!(
        !has_gaps,
        "{source} has empty, missing or implied values, or entries out of order, which would pair \
         the wrong numbers: write each in its place, or drop their rows from both vectors"
    );
    Ok(())
}

/// Refuses a dot product of two matrices with different shapes. Axes of length 1 are ignored. A
/// matrix may pair with a vector, or with its own rows stacked along more axes, since both keep the
/// index order.
pub(crate) fn refuse_unlike_matrices(sources: [&Source; 2], shapes: [&[usize]; 2]) -> Result<()> {
    let [x_axes, y_axes] = shapes.map(|shape| Vec::from_iter(shape.iter().filter(|&&it| it != 1)));
    let is_restacked = x_axes.len() != y_axes.len() && x_axes.last() == y_axes.last();
    if x_axes.len() < 2 || y_axes.len() < 2 || x_axes == y_axes || is_restacked {
        return Ok(());
    }
    let [x, y] = sources;
    let [x_shape, y_shape] =
        shapes.map(|shape| Vec::from_iter(shape.iter().map(usize::to_string)).join(" x "));
    bail!(
        "{x} is {x_shape} and {y} is {y_shape}, and a dot product pairs numbers by their places; \
         for the product of two matrices, use `matmul`"
    )
}

//! Where every reader puts its numbers, their shape, and its notes for the user.

use std::fmt::Display;

use sumbench_core::Format;

use crate::columns::single_column;
use crate::error::{counted, quoted};
use crate::notes::{Event, Notes};
use crate::number::{Loss, parse_number};
use crate::{Array, InputError, Numbers, Rows};

/// The most numbers that are read for one sum. They take 8 bytes each.
pub const MAX_VALUES: u64 = 4_000_000_000;

/// What the caller wants the numbers as.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Target {
    #[default]
    List,
    Rows,
    /// One dense array, with every number in its place.
    Array,
}

/// How the numbers collected so far are arranged.
#[derive(Default)]
enum Shape {
    #[default]
    Empty,
    /// Rows of one length, from a file that states no shape.
    Table { rows: usize, width: usize },
    /// The shape that the file states.
    Stated(Vec<usize>),
    /// Rows of different lengths, or several arrays.
    Irregular,
}

#[derive(Default)]
pub(crate) struct Collector {
    target: Target,
    values: Vec<f64>,
    /// Kept only for [`Target::Rows`].
    row_ends: Vec<usize>,
    shape: Shape,
    /// The number format that the file names for its values.
    pub format: Option<Format>,
    has_gaps: bool,
    notes: Notes,
    /// Where the file that is being read begins in `values`.
    file_start: usize,
    /// Where that file begins in `row_ends`.
    file_first_row: usize,
}

impl Collector {
    pub(crate) fn new(target: Target) -> Self {
        Self { target, ..Self::default() }
    }

    pub(crate) fn target(&self) -> Target {
        self.target
    }

    /// Whether a table is read with all its columns, unless the user picks one.
    pub(crate) fn is_by_row(&self) -> bool {
        self.target != Target::List
    }

    /// The values of the file that is being read.
    pub(crate) fn values(&self) -> &[f64] {
        &self.values[self.file_start..]
    }

    /// Makes room for exactly `more` values, if the limit and the memory allow.
    pub(crate) fn reserve(&mut self, more: u64) -> Result<(), InputError> {
        let total = more.saturating_add(self.values.len() as u64);
        if total > MAX_VALUES {
            return Err(InputError::over_limit("it holds", MAX_VALUES, "numbers"));
        }
        self.values
            .try_reserve_exact(usize::try_from(more).unwrap_or(usize::MAX))
            .map_err(|_| InputError::new(format!("there is not enough memory for {total} numbers")))
    }

    pub(crate) fn push(&mut self, value: f64) -> Result<(), InputError> {
        let length = self.values.len() as u64;
        if self.values.len() == self.values.capacity() {
            self.reserve((length / 4 + 1024).min(MAX_VALUES.saturating_sub(length)).max(1))?;
        }
        self.values.push(value);
        Ok(())
    }

    /// Parses a number with a decimal point, and counts it if binary64 cannot hold it.
    pub(crate) fn parse(&mut self, text: &str, line: u64) -> Result<f64, InputError> {
        let value = parse_number(text)?;
        if let Some(loss) = Loss::of(text, value) {
            self.count(Event::Lost(loss), 1, Some(line));
        }
        Ok(value)
    }

    /// Appends `count` zeros, for the caller to overwrite in any order.
    pub(crate) fn extend(&mut self, count: u64) -> Result<&mut [f64], InputError> {
        self.reserve(count)?;
        let start = self.values.len();
        self.values.resize(start + count as usize, 0.0);
        Ok(&mut self.values[start..])
    }

    /// Keeps the first `length` values of the file that is being read.
    pub(crate) fn truncate(&mut self, length: usize) {
        self.values.truncate(self.file_start + length);
    }

    pub(crate) fn end_row(&mut self) {
        let length = self.values().len();
        self.shape = match self.shape {
            Shape::Empty => Shape::Table { rows: 1, width: length },
            Shape::Table { rows, width } if length == (rows + 1) * width => {
                Shape::Table { rows: rows + 1, width }
            }
            _ => Shape::Irregular,
        };
        if self.target == Target::Rows {
            self.row_ends.push(self.values.len());
        }
    }

    /// The latest values fill an array of this shape, which is not empty. Its last axis is a row.
    pub(crate) fn end_array(&mut self, shape: &[u64]) {
        let shape: Vec<usize> = shape.iter().map(|&length| length as usize).collect();
        if self.target == Target::Rows {
            let start = self.values.len() - shape.iter().product::<usize>();
            let width = shape.last().copied().unwrap_or(1);
            self.row_ends.extend((start + width..=self.values.len()).step_by(width));
        }
        let is_first = matches!(self.shape, Shape::Empty);
        self.restate_shape(is_first.then_some(shape));
    }

    /// Replaces the shape that the rows so far imply. `None` says that there is no shape.
    pub(crate) fn restate_shape(&mut self, shape: Option<Vec<usize>>) {
        self.shape = shape.map_or(Shape::Irregular, Shape::Stated);
    }

    /// Cuts the one array that this file holds down to the column at the position `wanted`, which
    /// is an index into the last axis. A vector is one column. `None` and `all` keep the array.
    pub(crate) fn keep_column(&mut self, wanted: Option<&str>) -> Result<(), InputError> {
        let Some(wanted) = single_column(wanted) else { return Ok(()) };
        let (outer, width) = match &self.shape {
            Shape::Empty => return Ok(()),
            Shape::Stated(shape) => match shape.split_last() {
                Some((&width, outer @ [_, ..])) => (outer.to_vec(), width),
                _ => (shape.clone(), 1),
            },
            _ => return Err(InputError::new("its rows differ in length, so it has no columns")),
        };
        let position = wanted.trim().parse().ok().filter(|at| (1..=width).contains(at));
        let Some(position) = position else {
            return Err(InputError::new(format!(
                "there is no column {}: it is one array, with {} and no names",
                quoted(wanted),
                counted(width, "column")
            )));
        };
        let rows = self.values().len() / width;
        let values = &mut self.values[self.file_start..];
        (0..rows).for_each(|row| values[row] = values[row * width + position - 1]);
        self.truncate(rows);
        self.row_ends.truncate(self.file_first_row);
        self.end_array(&[rows as u64, 1]);
        self.restate_shape(Some(outer));
        if width > 1 {
            self.note(format!("read column {position} of {width}"));
        }
        Ok(())
    }

    pub(crate) fn note(&mut self, note: impl Into<String>) {
        self.notes.add(note.into());
    }

    pub(crate) fn mark_gaps(&mut self) {
        self.has_gaps = true;
    }

    pub(crate) fn count(&mut self, event: Event, count: u64, line: Option<u64>) {
        self.has_gaps |= count > 0 && matches!(event, Event::EmptyCell | Event::Missing);
        self.notes.count(event, count, line);
    }

    /// Removes the NaNs of the file that is being read.
    pub(crate) fn drop_nans(&mut self) {
        let mut row_start = self.file_start;
        let mut dropped = 0;
        for end in &mut self.row_ends[self.file_first_row..] {
            dropped += self.values[row_start..*end].iter().filter(|value| value.is_nan()).count();
            row_start = *end;
            *end -= dropped;
        }
        let dropped = self.values.extract_if(self.file_start.., |value| value.is_nan()).count();
        self.count(Event::Missing, dropped as u64, None);
    }

    pub(crate) fn start_file(&mut self) {
        self.file_start = self.values.len();
        self.file_first_row = self.row_ends.len();
        self.shape = Shape::Empty;
    }

    pub(crate) fn finish_file(&mut self, source: &impl Display) {
        self.notes.finish_file(source);
    }

    /// The shape that all the values fill, if any. As for `numpy.loadtxt`, a table of one row or
    /// one column is a vector.
    fn filled_shape(&self) -> Option<Vec<usize>> {
        let shape = match self.shape {
            Shape::Empty | Shape::Irregular => return None,
            Shape::Table { rows: 1, width: length } | Shape::Table { rows: length, width: 1 } => {
                vec![length]
            }
            Shape::Table { rows, width } => vec![rows, width],
            Shape::Stated(ref shape) => shape.clone(),
        };
        (shape.iter().product::<usize>() == self.values.len()).then_some(shape)
    }

    pub(crate) fn into_numbers(mut self) -> Numbers {
        self.values.shrink_to_fit();
        let shape = self.filled_shape().unwrap_or_else(|| vec![self.values.len()]);
        Numbers { values: self.values, shape, notes: self.notes.lines(), has_gaps: self.has_gaps }
    }

    pub(crate) fn into_rows(mut self) -> Rows {
        let ends = std::mem::take(&mut self.row_ends);
        let Numbers { values, shape, notes, has_gaps } = self.into_numbers();
        Rows { values, ends, shape, notes, has_gaps }
    }

    pub(crate) fn into_array(self) -> Result<Array, InputError> {
        if self.has_gaps {
            return Err(InputError::new("it has empty or missing values, and an array needs all"));
        }
        let shape = self.filled_shape().ok_or_else(|| {
            InputError::new("it is not one array: its rows differ in length, or it holds several")
        })?;
        Ok(Array { values: self.values, shape, format: self.format, notes: self.notes.lines() })
    }
}

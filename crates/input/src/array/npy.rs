//! NumPy's `.npy`: a magic string, a version, a Python dictionary, then the elements.

use std::fs::File;
use std::io::{self, Read, Write};

use super::descr::Descr;
use super::literal::Literal;
use super::records::Records;
use super::{Dtype, StoredArray, element_count, read_header};
use crate::collector::Collector;
use crate::columns::{Column, ColumnKind, Columns};
use crate::encoding::decode_line;
use crate::error::check_size;
use crate::{InputError, ReadOptions};

pub(crate) const MAGIC: &[u8] = b"\x93NUMPY";

pub(crate) fn read(
    mut file: File,
    options: &ReadOptions,
    collector: &mut Collector,
) -> Result<(), InputError> {
    let size = file.metadata()?.len();
    let header = Header::read(&mut file, size)?;
    let wanted = options.column.as_deref();
    if let Content::Records(records) = &header.content {
        let fields = Columns { noun: "field", list: records.columns() };
        let chosen = fields.choose_in_table(wanted, collector)?;
        return header.read_data(file, &chosen, options.dtype, collector);
    }
    header.read_data(file, &[], options.dtype, collector)?;
    collector.keep_column(wanted)
}

/// Writes `values`, which are in index order, as a `.npy` array of float64.
///
/// ```
/// let mut bytes = Vec::new();
/// sumbench_input::write_npy(&mut bytes, &[2, 1], &[1.5, 2.0])?;
/// assert_eq!(bytes.len(), 128 + 16);
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn write_npy(mut out: impl Write, shape: &[usize], values: &[f64]) -> io::Result<()> {
    /// NumPy starts the elements at a multiple of this.
    const ALIGNMENT: usize = 64;
    const MAX_AXES: usize = 64;
    let count = shape.iter().try_fold(1, |count: usize, &length| count.checked_mul(length));
    if count != Some(values.len()) || shape.len() > MAX_AXES {
        let cause = format!("{} values cannot have the shape {shape:?}", values.len());
        return Err(io::Error::new(io::ErrorKind::InvalidInput, cause));
    }
    let axes: String = shape.iter().map(|length| format!("{length}, ")).collect();
    let dictionary = format!("{{'descr': '<f8', 'fortran_order': False, 'shape': ({axes}), }}");
    let before = MAGIC.len() + 4;
    let length = (before + dictionary.len() + 1).next_multiple_of(ALIGNMENT) - before;
    out.write_all(&[MAGIC, &[1, 0], &(length as u16).to_le_bytes()].concat())?;
    writeln!(out, "{dictionary:0$}", length - 1)?;
    values.iter().try_for_each(|value| out.write_all(&value.to_le_bytes()))?;
    out.flush()
}

pub(super) struct Header {
    content: Content,
    fortran_order: bool,
    shape: Vec<u64>,
    /// The size of the file after the header.
    data_bytes: u64,
}

enum Content {
    Elements(Descr),
    Records(Records),
}

impl Header {
    /// Reads the start of a file of `size` bytes.
    pub(super) fn read(mut file: impl Read, size: u64) -> Result<Self, InputError> {
        let mut start = [0; 8];
        file.read_exact(&mut start)?;
        let length_bytes = match start {
            _ if !start.starts_with(MAGIC) => return Err(InputError::damaged("it is not .npy")),
            [.., 1, _] => 2,
            [.., 2 | 3, _] => 4,
            [.., major, minor] => {
                let cause = format!("version {major}.{minor} of .npy is not supported");
                return Err(InputError::new(cause));
            }
        };
        let mut length = [0; 8];
        file.read_exact(&mut length[..length_bytes])?;
        let length = u64::from_le_bytes(length);
        let left = size.saturating_sub(8 + length_bytes as u64);
        Self::parse(&decode_line(&read_header(file, length, left)?), left - length)
    }

    /// Reads `{'descr': '<f8', 'fortran_order': False, 'shape': (3, 4), }`.
    fn parse(text: &str, data_bytes: u64) -> Result<Self, InputError> {
        let dictionary = Literal::parse(text);
        let value = |key| dictionary.as_ref()?.get(key);
        let damaged = |key| InputError::new(format!("the header is damaged: bad or no {key:?}"));
        let content = match value("descr") {
            Some(Literal::Text(descr)) => Content::Elements(Descr::new(descr)),
            Some(Literal::List(fields)) => {
                let cause = "its records hold Python objects or arrays of records; \
                             save the field to sum by itself";
                Content::Records(Records::parse(fields).ok_or_else(|| InputError::new(cause))?)
            }
            _ => return Err(damaged("descr")),
        };
        let fortran_order = match value("fortran_order") {
            Some(Literal::Word(word)) if word == "True" || word == "False" => word == "True",
            _ => return Err(damaged("fortran_order")),
        };
        let shape = value("shape").and_then(Literal::as_shape).ok_or_else(|| damaged("shape"))?;
        Ok(Self { content, fortran_order, shape, data_bytes })
    }

    /// What the array holds as a whole. The numbers of a structured array are in its fields.
    pub(super) fn kind(&self) -> ColumnKind {
        match &self.content {
            Content::Elements(descr) if !descr.is_text_or_time() => ColumnKind::Numbers,
            _ => ColumnKind::Other,
        }
    }

    /// Empty unless the array is structured.
    pub(super) fn fields(&self) -> Vec<Column> {
        match &self.content {
            Content::Elements(_) => Vec::new(),
            Content::Records(records) => records.columns(),
        }
    }

    /// Whether `dtype` is needed to read the array.
    pub(super) fn is_untyped(&self) -> bool {
        matches!(&self.content, Content::Elements(descr) if descr.is_untyped())
    }

    /// Reads the rest of the file: every element, or these `fields` of each record.
    pub(super) fn read_data(
        self,
        file: impl Read,
        fields: &[usize],
        dtype: Option<Dtype>,
        collector: &mut Collector,
    ) -> Result<(), InputError> {
        let Self { content, fortran_order, shape, data_bytes } = self;
        match content {
            Content::Elements(descr) => {
                let element = descr.element(dtype, collector)?;
                let array = StoredArray { element, packing: descr.packing, fortran_order, shape };
                check_size("the array", array.size()?, data_bytes)?;
                array.read(file, collector)
            }
            Content::Records(_) if fields.is_empty() => {
                let error = InputError::new("it is a structured array");
                Err(error.remedy("column", "ARRAY.FIELD", "to pick one of its fields"))
            }
            Content::Records(_) if fortran_order && shape.len() > 1 => {
                Err(InputError::new("its records are in Fortran order; save them in C order"))
            }
            Content::Records(records) => {
                let count = element_count(&shape);
                check_size("the array", count.saturating_mul(records.record_bytes), data_bytes)?;
                records.read(file, count, fields, dtype, collector)
            }
        }
    }
}

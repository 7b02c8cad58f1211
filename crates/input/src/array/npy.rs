//! NumPy's `.npy`: a magic string, a version, a Python dictionary, then the elements.

use std::cmp::Ordering;
use std::fs::File;
use std::io::Read;

use super::element::Element;
use super::{Array, Dtype, Packing, read_header};
use crate::collector::Collector;
use crate::columns::{Holds, means_all};
use crate::error::{counted, quoted};
use crate::{InputError, ReadOptions};

pub(crate) const MAGIC: &[u8] = b"\x93NUMPY";

pub(crate) fn read(
    mut file: File,
    options: &ReadOptions,
    collector: &mut Collector,
) -> Result<(), InputError> {
    if let Some(column) = options.column.as_deref().filter(|column| !means_all(column)) {
        let cause = format!("there is no column {}: a .npy file is one array", quoted(column));
        return Err(InputError::new(cause));
    }
    let size = file.metadata()?.len();
    Header::read(&mut file, size)?.read_array(file, options.dtype, collector)
}

pub(super) struct Header {
    /// A type string such as `<f8`. A structured array has none.
    descr: Option<String>,
    fortran_order: bool,
    shape: Vec<u64>,
    /// The bytes after the header.
    held: u64,
}

impl Header {
    /// Reads the start of a file of `size` bytes.
    pub(super) fn read(mut file: impl Read, size: u64) -> Result<Self, InputError> {
        let (mut start, mut length) = ([0; 8], [0; 8]);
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
        file.read_exact(&mut length[..length_bytes])?;
        let (length, left) =
            (u64::from_le_bytes(length), size.saturating_sub(8 + length_bytes as u64));
        let text = read_header(file, length, left)?;
        Self::parse(&String::from_utf8_lossy(&text), left - length)
    }

    /// Reads `{'descr': '<f8', 'fortran_order': False, 'shape': (3, 4), }`.
    fn parse(header: &str, held: u64) -> Result<Self, InputError> {
        let header: String = header.replace('"', "'").split_whitespace().collect();
        let damaged =
            |key: &str| InputError::new(format!("the header is damaged: bad or no {key:?}"));
        let value = |key: &str, open: &str, close: &[char]| {
            let after = header.split_once(&format!("'{key}':{open}")).map(|(_, after)| after);
            after.and_then(|after| Some(after.split_once(close)?.0)).ok_or_else(|| damaged(key))
        };
        let descr = match header.contains("'descr':[") {
            true => None,
            false => Some(value("descr", "'", &['\''])?.to_owned()),
        };
        let fortran_order = match value("fortran_order", "", &[',', '}'])? {
            "True" => true,
            "False" => false,
            _ => return Err(damaged("fortran_order")),
        };
        // Python 2 wrote long integers with an L.
        let axes = value("shape", "(", &[')'])?.split_terminator(',');
        let shape: Result<_, _> = axes.map(|axis| axis.trim_end_matches('L').parse()).collect();
        Ok(Self { descr, fortran_order, shape: shape.map_err(|_| damaged("shape"))?, held })
    }

    /// The type string without its byte order.
    fn code(&self) -> &str {
        self.descr.as_deref().unwrap_or_default().trim_start_matches(['<', '>', '|', '='])
    }

    pub(super) fn holds(&self) -> Holds {
        if self.code().starts_with(['S', 'U', 'M', 'm']) { Holds::Other } else { Holds::Numbers }
    }

    /// The bytes of an element whose type the file does not name. NumPy saves the types of
    /// ml_dtypes so.
    pub(super) fn raw_bytes(&self) -> Option<usize> {
        match self.code() {
            "V1" | "f1" => Some(1),
            "V2" => Some(2),
            _ => None,
        }
    }

    /// Reads what follows the header, to the end.
    pub(super) fn read_array(
        self,
        file: impl Read,
        dtype: Option<Dtype>,
        collector: &mut Collector,
    ) -> Result<(), InputError> {
        let element = self.element(dtype, collector)?;
        let is_big_endian = self.descr.is_some_and(|descr| descr.starts_with('>'));
        let packing = if is_big_endian { Packing::BigEndian } else { Packing::LittleEndian };
        let array =
            Array { element, packing, fortran_order: self.fortran_order, shape: self.shape };
        let claimed = array.size()?;
        match claimed.cmp(&self.held) {
            Ordering::Less => Err(InputError::trailing(self.held - claimed, "the array")),
            Ordering::Equal => array.read(file, collector),
            Ordering::Greater => Err(InputError::truncated("the array", claimed, self.held)),
        }
    }

    fn element(
        &self,
        dtype: Option<Dtype>,
        collector: &mut Collector,
    ) -> Result<Element, InputError> {
        let Some(bytes) = self.raw_bytes() else {
            let own = self.own_element()?;
            return Ok(match (own, dtype) {
                (_, None) => own,
                // The usual way to save such a type is to view it as integers.
                (Element::Signed(bytes) | Element::Unsigned(bytes), Some(dtype))
                    if dtype.element.bytes() == bytes =>
                {
                    collector.note(format!("read its integers as the bits of {dtype}"));
                    dtype.element
                }
                (_, Some(_)) => {
                    collector.note("it names its own type, so dtype has no effect".into());
                    own
                }
            });
        };
        if let Some(dtype) = dtype.filter(|dtype| dtype.element.bytes() == bytes) {
            if let Some(remark) = dtype.remark() {
                collector.note(remark);
            }
            return Ok(dtype.element);
        }
        let size = counted(bytes as u64, "byte");
        let error = InputError::new(format!(
            "its elements take {size} each, and it does not name their type"
        ));
        Err(match self.code() {
            "V2" => error.remedy("dtype", "bf16", "if they are bfloat16"),
            // ml_dtypes gives this code to one type alone.
            "f1" => error.remedy("dtype", "e5m2", "if they are float8_e5m2"),
            _ => error.remedy("dtype", "TYPE", "with the array's own, such as float8_e4m3fn"),
        })
    }

    fn own_element(&self) -> Result<Element, InputError> {
        Ok(match self.code() {
            "f8" => Element::F64,
            "f4" => Element::F32,
            "f2" => Element::F16,
            "b1" => Element::Bool,
            "i1" => Element::Signed(1),
            "i2" => Element::Signed(2),
            "i4" => Element::Signed(4),
            "i8" => Element::Signed(8),
            "u1" => Element::Unsigned(1),
            "u2" => Element::Unsigned(2),
            "u4" => Element::Unsigned(4),
            "u8" => Element::Unsigned(8),
            _ if self.descr.is_none() => {
                return Err(InputError::new(
                    "it is a structured array; save the field to sum by itself",
                ));
            }
            other => {
                let what = match other.chars().next() {
                    Some('c') => "complex",
                    Some('O') => "Python objects",
                    Some('S' | 'U') => "text",
                    _ => "of another type",
                };
                return Err(InputError::new(format!(
                    "its elements are {what} ({}); save them as float16, float32, float64 or integers",
                    quoted(other)
                )));
            }
        })
    }
}

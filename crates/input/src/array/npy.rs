//! NumPy's `.npy`: a magic string, a version, a Python dictionary, then the elements.

use std::fs::File;
use std::io::{Read, Seek};

use super::element::Element;
use super::{Array, read_header};
use crate::InputError;
use crate::collector::Collector;
use crate::columns::means_all;
use crate::error::{counted, quoted};

pub(crate) const MAGIC: &[u8] = b"\x93NUMPY";

pub(crate) fn read(
    mut file: File,
    column: Option<&str>,
    collector: &mut Collector,
) -> Result<(), InputError> {
    if let Some(column) = column.filter(|column| !means_all(column)) {
        let cause = format!("there is no column {}: a .npy file is one array", quoted(column));
        return Err(InputError::new(cause));
    }
    let file_size = file.metadata()?.len();
    let header_size = read_header_size(&mut file)?;
    let left = file_size.saturating_sub(file.stream_position()?);
    let array = parse_header(&String::from_utf8_lossy(&read_header(&file, header_size, left)?))?;

    let (claimed, held) = (array.size()?, left - header_size);
    if claimed > held {
        return Err(InputError::truncated("the array", claimed, held));
    }
    if claimed < held {
        collector.note(format!("skipped {} after the array", counted(held - claimed, "byte")));
    }
    array.read(file, collector)
}

fn read_header_size(file: &mut File) -> Result<u64, InputError> {
    let mut start = [0; 8];
    file.read_exact(&mut start)?;
    let mut size = [0; 8];
    match start {
        [.., 1, _] => file.read_exact(&mut size[..2])?,
        [.., 2 | 3, _] => file.read_exact(&mut size[..4])?,
        [.., major, minor] => {
            return Err(InputError::new(format!("version {major}.{minor} of .npy is not known")));
        }
    }
    Ok(u64::from_le_bytes(size))
}

/// Reads `{'descr': '<f8', 'fortran_order': False, 'shape': (3, 4), }`.
fn parse_header(header: &str) -> Result<Array, InputError> {
    let header: String = header.replace('"', "'").split_whitespace().collect();
    let damaged = |key: &str| InputError::new(format!("the header is damaged: bad or no {key:?}"));
    let value = |key: &str, open: &str, close: &[char]| {
        let after = header.split_once(&format!("'{key}':{open}")).map(|(_, after)| after);
        after.and_then(|after| Some(after.split_once(close)?.0)).ok_or_else(|| damaged(key))
    };
    if header.contains("'descr':[") {
        return Err(InputError::new("it is a structured array; save the field to sum by itself"));
    }
    let (element, big_endian) = parse_type(value("descr", "'", &['\''])?)?;
    let fortran_order = match value("fortran_order", "", &[',', '}'])? {
        "True" => true,
        "False" => false,
        _ => return Err(damaged("fortran_order")),
    };
    // Python 2 wrote long integers with an L.
    let axes = value("shape", "(", &[')'])?.split_terminator(',');
    let shape: Result<_, _> = axes.map(|axis| axis.trim_end_matches('L').parse()).collect();
    Ok(Array { element, big_endian, fortran_order, shape: shape.map_err(|_| damaged("shape"))? })
}

/// The element of a type string such as `<f8`, and whether it is big-endian.
fn parse_type(name: &str) -> Result<(Element, bool), InputError> {
    let element = match name.strip_prefix(['<', '>', '|', '=']).unwrap_or(name) {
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
        other => {
            let what = match other.chars().next() {
                Some('c') => "complex",
                Some('V') => "raw bytes, as NumPy saves bfloat16 and fp8",
                Some('O') => "Python objects",
                Some('S' | 'U') => "text",
                _ => "of another type",
            };
            return Err(InputError::new(format!(
                "its elements are {what} ({}); save them as float16, float32, float64 or integers",
                quoted(name)
            )));
        }
    };
    Ok((element, name.starts_with('>')))
}

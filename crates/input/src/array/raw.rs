//! Numbers with no header, little-endian, as `numpy.ndarray.tofile` and C's `fwrite` leave them.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

use super::element::Element;
use super::{Dtype, Packing, StoredArray};
use crate::collector::Collector;
use crate::error::counted;
use crate::{InputError, decode_text};

/// Whether a file with no known signature holds raw numbers and not text. This is called only if
/// the user gave a `dtype`. Any text is also valid fp8, so the extension takes precedence over the
/// contents.
pub(crate) fn is_raw(start: &[u8], path: Option<&Path>) -> bool {
    match path.and_then(Path::extension).unwrap_or_default().to_ascii_lowercase().to_str() {
        Some("bin") => true,
        Some("txt" | "csv" | "tsv" | "json" | "mtx") => false,
        _ => !decode_text(start).is_ok_and(|text| is_plausible_text(start, &text)),
    }
}

fn is_plausible_text(bytes: &[u8], decoded: &str) -> bool {
    // The bytes are only the start of the file, so they may end inside a character.
    let is_utf8 = str::from_utf8(bytes).err().is_none_or(|error| error.error_len().is_none());
    let is_mostly_ascii =
        decoded.chars().filter(char::is_ascii).count() * 5 > decoded.chars().count() * 4;
    (is_utf8 || is_mostly_ascii)
        && decoded.contains(|c: char| c.is_ascii_digit() || c == '\n')
        && !decoded.contains(|c: char| c.is_control() && !c.is_whitespace() && c != '\x1a')
}

pub(crate) fn read(
    mut file: File,
    dtype: Dtype,
    wanted: Option<&str>,
    collector: &mut Collector,
) -> Result<(), InputError> {
    let size = file.metadata()?.len();
    let element_bytes = dtype.element.bytes() as u64;
    if size % element_bytes != 0 {
        let size = counted(size, "byte");
        let cause = format!("it has {size}, and each number of {dtype} takes {element_bytes}");
        return Err(InputError::new(cause));
    }
    // Only floats are tested for Fortran's record markers, since an array of integers can look like
    // them by chance.
    let is_float = matches!(dtype.element, Element::F32 | Element::F64);
    if is_float && begins_with_fortran_record(&mut file)? {
        let cause = "it is Fortran's unformatted output, with a length around each record; \
                     write it with access='stream'";
        return Err(InputError::new(cause));
    }
    file.rewind()?;
    let count = size / element_bytes;
    collector.note(format!("read it as {} of raw little-endian {dtype}", counted(count, "number")));
    let element = dtype.chosen(collector);
    StoredArray {
        element,
        packing: Packing::LittleEndian,
        fortran_order: false,
        shape: vec![count],
    }
    .read(file, collector)?;
    collector.keep_column(wanted)
}

/// Whether the file starts with a length, that many bytes, and the same length again.
fn begins_with_fortran_record(file: &mut File) -> Result<bool, InputError> {
    let mut length_at = |offset: u64| {
        let mut bytes = [0; 4];
        file.seek(SeekFrom::Start(offset))?;
        Ok::<_, InputError>(file.read_exact(&mut bytes).ok().map(|()| u32::from_le_bytes(bytes)))
    };
    // A length of 2^23 or more has the bits of a normal fp32 number, so a large array of one
    // repeated value would pass for a record.
    let Some(length @ 1..0x80_0000) = length_at(0)? else { return Ok(false) };
    Ok(length_at(4 + u64::from(length))? == Some(length))
}

//! Arrays of binary numbers, as `.npy` and safetensors store them.

pub(crate) mod element;
pub(crate) mod npy;
pub(crate) mod safetensors;

use std::io::{self, Read};

use element::Element;

use crate::InputError;
use crate::collector::{Collector, Event};
use crate::number::Loss;

/// How an array lies in its file.
struct Array {
    element: Element,
    big_endian: bool,
    /// Whether the first index varies fastest in the file, not the last.
    fortran_order: bool,
    shape: Vec<u64>,
}

impl Array {
    /// The bytes that the elements take.
    fn size(&self) -> Result<u64, InputError> {
        let element = self.element.bytes() as u64;
        let size = self.shape.iter().try_fold(element, |size, &axis| size.checked_mul(axis));
        size.ok_or_else(|| InputError::new("the header is damaged: no file can hold its shape"))
    }

    /// Reads the elements in index order. The caller has checked that `file` holds them.
    fn read(&self, file: impl Read, collector: &mut Collector) -> Result<(), InputError> {
        let count = self.size()? / self.element.bytes() as u64;
        if count == 0 {
            return Ok(());
        }
        let start = collector.values().len();
        let values = collector.extend(count)?;
        let rounded = match self.element.bytes() {
            1 => self.fill::<1>(file, values),
            2 => self.fill::<2>(file, values),
            4 => self.fill::<4>(file, values),
            _ => self.fill::<8>(file, values),
        }?;
        collector.count(Event::Lost(Loss::Integer), rounded, None);
        collector.end_rows(start, self.shape.last().map_or(1, |&length| length as usize));
        Ok(())
    }

    /// Returns how many integers had to be rounded.
    fn fill<const BYTES: usize>(&self, mut file: impl Read, values: &mut [f64]) -> io::Result<u64> {
        const BLOCK: usize = 8192;
        let mut buffer = [[0_u8; BYTES]; BLOCK];
        let mut places = Places::new(self);
        let mut rounded = 0;
        for start in (0..values.len()).step_by(BLOCK) {
            let block = &mut buffer[..BLOCK.min(values.len() - start)];
            file.read_exact(block.as_flattened_mut())?;
            for bytes in block {
                if self.big_endian {
                    bytes.reverse();
                }
                let mut bits = [0; 8];
                bits[..BYTES].copy_from_slice(bytes);
                values[places.advance()] =
                    self.element.decode(u64::from_le_bytes(bits), &mut rounded);
            }
        }
        Ok(rounded)
    }
}

/// Walks an array in the file's order and tells each element's place in index order.
struct Places {
    /// From the axis that varies fastest in the file.
    axes: Vec<Axis>,
    place: usize,
}

struct Axis {
    length: usize,
    stride: usize,
    index: usize,
}

impl Places {
    fn new(array: &Array) -> Self {
        let mut axes = Vec::new();
        let mut stride = 1;
        for length in array.shape.iter().rev().filter(|&&length| length > 1) {
            axes.push(Axis { length: *length as usize, stride, index: 0 });
            stride *= *length as usize;
        }
        if array.fortran_order {
            axes.reverse();
        }
        Self { axes, place: 0 }
    }

    #[inline]
    fn advance(&mut self) -> usize {
        let place = self.place;
        for axis in &mut self.axes {
            axis.index += 1;
            self.place += axis.stride;
            if axis.index < axis.length {
                break;
            }
            axis.index = 0;
            self.place -= axis.stride * axis.length;
        }
        place
    }
}

/// The next `length` bytes of a file that has `left` more, as a header.
fn read_header(mut file: impl Read, length: u64, left: u64) -> Result<Vec<u8>, InputError> {
    const MAX_HEADER_BYTES: u64 = 100_000_000;
    if length > left {
        return Err(InputError::truncated("the header", length, left));
    }
    if length > MAX_HEADER_BYTES {
        let cause = format!("the header is larger than the limit of {MAX_HEADER_BYTES} bytes");
        return Err(InputError::new(cause));
    }
    let mut header = vec![0; length as usize];
    file.read_exact(&mut header)?;
    Ok(header)
}

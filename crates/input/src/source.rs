//! Opens a file or standard input and tells its kind from its first bytes.

use std::fmt;
use std::fs::File;
use std::io::{self, Cursor, Read, Seek};
use std::path::{Path, PathBuf};

use crate::InputError;
use crate::array::npy;
use crate::encoding::{PROBE_BYTES, narrowed};

/// Where numbers come from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Source {
    /// A file, or a named pipe.
    File(PathBuf),
    /// Standard input.
    Stdin,
}

pub(crate) enum Content {
    /// Text in which ASCII takes one byte a character.
    Text(Box<dyn Read>),
    Npy(File),
    Safetensors(File),
    Parquet(File),
}

/// Files that people will try, by their first bytes, and what to do with them.
const UNSUPPORTED: &[(&[u8], &str)] = &[
    (b"PK\x03\x04", "a zip archive (.npz, .xlsx, .pt); unzip or export the numbers first"),
    (b"\x1f\x8b", "compressed with gzip; unpack it into standard input"),
    (b"\x28\xb5\x2f\xfd", "compressed with zstd; unpack it into standard input"),
    (b"\x89HDF", "HDF5; save the dataset as .npy"),
    (b"\xd0\xcf\x11\xe0", "an Excel workbook; save the sheet as CSV"),
    (b"ARROW1\0", "Arrow IPC; save the table as Parquet"),
    (b"version https://git-lfs", "a Git LFS pointer; fetch the file with `git lfs pull`"),
];

impl Source {
    /// A command-line argument, where `-` stands for standard input.
    pub fn from_argument(path: &Path) -> Self {
        if path == Path::new("-") { Self::Stdin } else { Self::File(path.to_owned()) }
    }

    pub(crate) fn open(&self) -> Result<Content, InputError> {
        let mut stream: Box<dyn Read> = match self {
            Self::File(path) => Box::new(File::open(path)?),
            Self::Stdin => Box::new(io::stdin()),
        };
        let mut start = Vec::new();
        stream.by_ref().take(PROBE_BYTES as u64).read_to_end(&mut start)?;
        let whole = Cursor::new(start.clone()).chain(stream);

        // A CSV's first column may be called PAR1, so the page header that follows counts too.
        Ok(match start[..] {
            _ if start.starts_with(npy::MAGIC) => Content::Npy(self.seekable(whole)?),
            [b'P', b'A', b'R', b'1', 0..9 | 14..32, ..] => Content::Parquet(self.seekable(whole)?),
            [_, _, _, _, _, _, _, 0, b'{', b'"' | b'}' | b' ' | b'\n', ..] => {
                Content::Safetensors(self.seekable(whole)?)
            }
            _ => {
                self.refuse_as_text(&start)?;
                Content::Text(Box::new(narrowed(
                    &start,
                    whole,
                    "it is binary, and not .npy, safetensors or Parquet",
                )?))
            }
        })
    }

    fn refuse_as_text(&self, start: &[u8]) -> Result<(), InputError> {
        if let Some((_, what)) = UNSUPPORTED.iter().find(|(magic, _)| start.starts_with(magic)) {
            return Err(InputError::new(format!("it is {what}")));
        }
        let Self::File(path) = self else { return Ok(()) };
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some(kind @ ("npy" | "safetensors" | "parquet")) => Err(InputError::new(format!(
                "it does not begin as a .{kind} file does: it is truncated, damaged or misnamed"
            ))),
            _ => Ok(()),
        }
    }

    /// A binary file is checked against its length before anything is allocated for it, and a
    /// pipe has none, so a pipe's bytes go to a temporary file.
    fn seekable(&self, mut whole: impl Read) -> io::Result<File> {
        match self {
            Self::File(path) if path.is_file() => File::open(path),
            _ => {
                let mut copy = tempfile::tempfile()?;
                io::copy(&mut whole, &mut copy)?;
                copy.rewind()?;
                Ok(copy)
            }
        }
    }
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::File(path) => path.display().fmt(f),
            Self::Stdin => f.write_str("standard input"),
        }
    }
}

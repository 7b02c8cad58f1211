//! Opening one shared library.

use std::error::Error;
use std::fmt::Display;
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};
use sumbench_plugin::abi;

use crate::float_mode::keeping_float_mode;
use crate::tables::{self, Tables};

/// A plugin that was refused, and why.
#[derive(Debug, thiserror::Error)]
#[error("cannot load the plugin {}: {cause}", path.display())]
pub struct LoadError {
    path: PathBuf,
    cause: String,
}

impl LoadError {
    pub(crate) fn new(path: &Path, cause: impl Display) -> Self {
        Self { path: path.to_owned(), cause: cause.to_string() }
    }
}

/// A loaded file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Library {
    /// Absolute, without links.
    pub path: PathBuf,
    /// The version that the plugin gives itself.
    pub version: String,
    /// The SHA-256 of the file, in hexadecimal.
    pub sha256: String,
}

/// Loads `path`, which is absolute, for the rest of the process.
pub(crate) fn open(path: &Path) -> Result<(Library, Tables), String> {
    let bytes = std::fs::read(path).map_err(|error| error.to_string())?;
    if is_truncated_elf(&bytes) {
        return Err("the file is cut short".to_owned());
    }
    let sha256 = Sha256::digest(&bytes).iter().map(|byte| format!("{byte:02x}")).collect();
    let library = keeping_float_mode(|| load(path))?.map_err(|error| {
        let reason = error.source().map_or_else(|| error.to_string(), ToString::to_string);
        let reason = reason.trim_start_matches(&format!("{}: ", path.display())).to_owned();
        format!("it is not a shared library that this system can load ({reason})")
    })?;
    // Unloading would leave the destructors of a plugin's thread-locals dangling.
    let library: &'static libloading::Library = Box::leak(Box::new(library));
    // SAFETY: the ABI gives this symbol this type, in every version.
    let entry = unsafe { library.get::<abi::Entry>(abi::ENTRY_SYMBOL) }.map_err(|_| {
        format!("it has no entry `{}`, so it is not a sumbench plugin", abi::ENTRY_SYMBOL)
    })?;
    // SAFETY: the entry takes nothing, and gives null or a table that lives forever.
    let tables = unsafe { tables::read(entry()) }?;
    Ok((Library { path: path.to_owned(), version: tables.version.to_owned(), sha256 }, tables))
}

/// The loader maps a half-copied library without complaint and then dies of a bus error. Linkers
/// put the section headers last, so a whole file reaches their end.
fn is_truncated_elf(bytes: &[u8]) -> bool {
    let number = |at: usize, len: usize| {
        bytes[at..at + len].iter().rev().fold(0u64, |sum, &byte| sum << 8 | u64::from(byte))
    };
    let is_elf_64_little_endian = bytes.len() >= 64 && bytes.starts_with(b"\x7fELF\x02\x01");
    is_elf_64_little_endian
        && number(0x28, 8).saturating_add(number(0x3a, 2) * number(0x3c, 2)) > bytes.len() as u64
}

/// With `RTLD_NOW`, a missing symbol is an error here and not a crash in the middle of a run.
#[cfg(unix)]
fn load(path: &Path) -> Result<libloading::Library, libloading::Error> {
    use libloading::os::unix::{Library, RTLD_LOCAL, RTLD_NOW};
    // SAFETY: loading runs the library's initialisers. Plugins are native code that the user
    // has chosen to trust.
    unsafe { Library::open(Some(path), RTLD_NOW | RTLD_LOCAL) }.map(Into::into)
}

#[cfg(not(unix))]
fn load(path: &Path) -> Result<libloading::Library, libloading::Error> {
    // SAFETY: loading runs the library's initialisers. Plugins are native code that the user
    // has chosen to trust.
    unsafe { libloading::Library::new(path) }
}

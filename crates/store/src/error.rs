//! What can go wrong with a store.

use std::io;
use std::path::{Path, PathBuf};

use crate::{FORMAT_VERSION, RunId};

/// A failure to read or write a store. The message names the file and the cause.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it")]
pub enum StoreError {
    #[error("cannot read {}: {cause}", path.display())]
    Read { path: PathBuf, cause: io::Error },
    #[error("cannot write {}: {cause}", path.display())]
    Write { path: PathBuf, cause: io::Error },
    #[error("{} is damaged: {cause}", path.display())]
    Damaged { path: PathBuf, cause: String },
    #[error(
        "{} has format version {version}, and this sumbench reads versions up to \
         {FORMAT_VERSION}: upgrade sumbench",
        path.display()
    )]
    NewerFormat { path: PathBuf, version: u32 },
    #[error("{} holds no finished run", dir.display())]
    NoRun { dir: PathBuf },
    #[error("{} holds no run {id}; its latest is {latest}", dir.display())]
    UnknownRun { dir: PathBuf, id: RunId, latest: RunId },
    #[error("cannot merge: {0}")]
    Merge(String),
}

impl StoreError {
    pub(crate) fn reading(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self::Read { path: path.into(), cause }
    }

    pub(crate) fn writing(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self::Write { path: path.into(), cause }
    }

    pub(crate) fn damaged(path: &Path, cause: impl ToString) -> Self {
        Self::Damaged { path: path.into(), cause: cause.to_string() }
    }
}

//! Why an archive was refused, or could not be written.

use std::io;
use std::path::{Path, PathBuf};

use zip::result::ZipError;

use crate::decode::quoted;

/// It prints as `FILE: what is wrong`.
#[derive(Debug, thiserror::Error)]
#[error("{}: {fault}", path.display())]
pub struct ArchiveError {
    pub path: PathBuf,
    pub fault: Fault,
}

/// What is wrong. A variant's one string is an entry's name, unless it says otherwise.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    #[error("cannot open the file: {0}")]
    Open(io::Error),
    #[error("cannot write the file: {0}")]
    Write(io::Error),
    #[error("the file is cut short, damaged or not a zip archive ({reason})")]
    Unreadable { reason: String },
    #[error("this zip archive is not an export of flow: it has no `index.json`")]
    NoIndex,
    #[error("the export has format version {0}, which this version of flow does not know")]
    Version(u32),
    #[error("the name {} is not a plain path inside the archive's folder", quoted(.0))]
    BadName(String),
    #[error("the entry {} is a link or a folder", quoted(.0))]
    NotAFile(String),
    #[error("two entries have the same name")]
    Duplicate,
    #[error("the entry {} is not in the index", quoted(.0))]
    Extra(String),
    #[error("the entry {} is missing", quoted(.0))]
    Missing(String),
    #[error("the entry {} was altered or damaged", quoted(.0))]
    Altered(String),
    #[error("the file was altered or damaged: it does not match its checksum")]
    BrokenSeal,
    #[error("it unpacks to more than the limit of {0} bytes")]
    TooLarge(u64),
    #[error(transparent)]
    Store(#[from] flow_cache::Error),
}

impl Fault {
    pub(super) fn at(self, path: &Path) -> ArchiveError {
        ArchiveError {
            path: path.to_owned(),
            fault: self,
        }
    }

    pub(super) fn unreadable(reason: impl ToString) -> Self {
        let reason = reason.to_string().escape_debug().to_string();
        Self::Unreadable { reason }
    }

    pub(super) fn unwritable(error: ZipError) -> Self {
        match error {
            ZipError::Io(error) => Self::Write(error),
            error => Self::Write(error.into()),
        }
    }
}

impl ArchiveError {
    /// Returns the next step that the user can take.
    pub fn hint(&self) -> &'static str {
        match &self.fault {
            Fault::Open(_) => "check the path and its permissions",
            Fault::Write(_) => "check that the folder exists, may be written to and has space",
            Fault::NoIndex => "give a file that `flow snapshot export` wrote",
            Fault::Version(_) => "import it with the version of flow that wrote it, or a later one",
            Fault::TooLarge(_) => "check that this is the right file, and who made it",
            Fault::Store(error) => error.hint().unwrap_or("check the cache folder"),
            _ => "copy the export again or make a new one, and do not edit or repack it",
        }
    }
}

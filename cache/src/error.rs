//! What can go wrong in the store.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use crate::digest::Digest;
use crate::locks::lacks_locks;

/// The result of a store operation.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failed store operation. [`Error::hint`] gives the next step.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The file system refused.
    #[error("{}: cannot {action}: {cause}", path.display())]
    Io {
        path: PathBuf,
        action: &'static str,
        cause: io::Error,
    },
    /// No blob has this digest.
    #[error("the file with the hash {} is not in the cache", .0.short())]
    Missing(Digest),
    /// A blob or record does not match its checksum.
    #[error("{}: this cache file is damaged", .0.display())]
    Damaged(PathBuf),
    /// A write to a store opened with [`Store::open_read_only`](crate::Store::open_read_only).
    #[error("{}: the cache was opened for reading only", .0.display())]
    ReadOnly(PathBuf),
    /// Another process holds the cache, so it cannot be cleaned.
    #[error("{}: a running process is using this cache", .0.display())]
    Busy(PathBuf),
    /// A file was written to while it was being copied.
    #[error("{}: the file kept changing while it was read", .0.display())]
    Unsteady(PathBuf),
    /// A value could not be encoded or decoded.
    #[error("{0}")]
    Codec(String),
}

impl Error {
    /// For `map_err`: names the file and what was being done to it.
    pub fn io(action: &'static str, path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self::Io {
            path: path.to_owned(),
            action,
            cause,
        }
    }

    /// Whether stored content is gone or damaged, so that making it again would help.
    pub fn is_loss(&self) -> bool {
        matches!(self, Self::Missing(_) | Self::Damaged(_))
    }

    /// What the user can do about it.
    pub fn hint(&self) -> Option<&'static str> {
        match self {
            Self::Io { action, cause, .. } if action.starts_with("lock") && lacks_locks(cause) => {
                Some(
                    "this file system has no locks, so flow cannot tell whether a run is using the cache; \
                 keep the cache on another one with `--cache`",
                )
            }
            Self::Io { cause, .. } => match cause.kind() {
                ErrorKind::StorageFull | ErrorKind::QuotaExceeded | ErrorKind::FileTooLarge => {
                    Some("free some space (`flow cache gc` helps) and run again")
                }
                ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem => {
                    Some("check the permissions, or choose another folder")
                }
                _ => Some("check the path and run again"),
            },
            Self::Missing(_) | Self::Damaged(_) => Some("`flow run` makes it again"),
            Self::Busy(_) => Some("try again when that run has ended"),
            Self::Unsteady(_) => Some("run again when nothing is writing to it"),
            Self::ReadOnly(_) | Self::Codec(_) => None,
        }
    }
}

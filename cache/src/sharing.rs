//! A cache whose folder its group may write to stays so all through, whatever a member's umask.
//! Only the copy of a private file is its owner's alone.

use std::fs::{self, File, Metadata, Permissions};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::Path;

const GROUP_WRITE: u32 = 0o020;

/// The group's permissions, and the bit that hands the group on to new files.
const GROUP_BITS: u32 = 0o2070;

/// The mode of a private file's copy. No usual umask gives it to any other blob.
pub(crate) const PRIVATE: u32 = 0o400;

/// Whether nobody but its owner may read a file.
pub fn is_private(file: &Metadata) -> bool {
    file.mode() & 0o044 == 0
}

pub(crate) fn is_another_s_secret(file: &Metadata) -> bool {
    let user = rustix::process::geteuid;
    is_private(file) && file.uid() != user().as_raw() && !user().is_root()
}

/// Whether the folder's group may write to it.
pub(crate) fn is_shared(folder: &Path) -> bool {
    fs::metadata(folder).is_ok_and(|folder| folder.permissions().mode() & GROUP_WRITE != 0)
}

/// Lets the group read and write a file that this process has made.
pub(crate) fn open_to_group(file: &File) {
    // A file system without permissions refuses this, and has no need of it.
    if let Ok(metadata) = file.metadata() {
        let _ = file.set_permissions(Permissions::from_mode(
            metadata.permissions().mode() | 0o060,
        ));
    }
}

/// Gives a new folder the group's permissions of its parent, if the parent is shared.
pub(crate) fn inherit(folder: &Path) {
    let mode = |path: &Path| Some(fs::metadata(path).ok()?.permissions().mode());
    if let Some(parent) = folder
        .parent()
        .and_then(mode)
        .filter(|mode| mode & GROUP_WRITE != 0)
        && let Some(own) = mode(folder)
    {
        let _ = fs::set_permissions(folder, Permissions::from_mode(own | (parent & GROUP_BITS)));
    }
}

/// Like `fs::create_dir_all`, but each new folder is shared if its parent is.
pub fn create_folders(folder: &Path) -> io::Result<()> {
    match (fs::create_dir(folder), folder.parent()) {
        (Ok(()), _) => {
            inherit(folder);
            Ok(())
        }
        (Err(cause), Some(parent)) if cause.kind() == ErrorKind::NotFound && !parent.exists() => {
            create_folders(parent)?;
            create_folders(folder)
        }
        (Err(_), _) if folder.is_dir() => Ok(()),
        (Err(cause), _) => Err(cause),
    }
}

//! One look at a file outside the cache, which serves for its hash, its privacy and its copy.

use std::collections::HashMap;
use std::ffi::OsString;
use std::fs::{self, Metadata};
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use crate::sharing::is_private;

/// A file of the user's, as it was when it was looked at.
#[derive(Debug)]
pub struct LocalFile<'a> {
    pub path: &'a Path,
    /// For a link, this tells of its target.
    pub metadata: Metadata,
    pub is_link: bool,
    /// Whether it is private, or lies in a folder that only its owner may enter.
    pub is_private: bool,
}

/// Remembers which folders are closed to others, since many files lie in the same few.
#[derive(Debug, Default)]
pub struct ClosedFolders(HashMap<OsString, bool>);

impl<'a> LocalFile<'a> {
    pub fn at(path: &'a Path, folders: &mut ClosedFolders) -> io::Result<Self> {
        let entry = path.symlink_metadata()?;
        let is_link = entry.is_symlink();
        let metadata = if is_link { path.metadata()? } else { entry };
        let is_enclosed = match is_link {
            true => path.canonicalize().is_ok_and(|real| folders.enclose(&real)),
            false => folders.enclose(path),
        };
        Ok(Self {
            is_private: is_enclosed || is_private(&metadata),
            path,
            metadata,
            is_link,
        })
    }
}

impl ClosedFolders {
    /// Whether a closed folder lies around the file. One around the working folder does not count,
    /// since the members of a team often keep their homes closed.
    fn enclose(&mut self, file: &Path) -> bool {
        let folder = file.parent().unwrap_or(file);
        if let Some(&is_closed) = self.0.get(folder.as_os_str()) {
            return is_closed;
        }
        let here = std::env::current_dir().unwrap_or_default();
        let real = here.join(folder).canonicalize().unwrap_or_default();
        let is_closed = (real.ancestors())
            .take_while(|folder| !here.starts_with(folder))
            .any(|folder| fs::metadata(folder).is_ok_and(|it| it.mode() & 0o011 == 0));
        self.0.insert(folder.into(), is_closed);
        is_closed
    }
}

/// Whether a file is private, or lies in a folder that only its owner may enter.
pub fn is_kept_private(file: &Path) -> bool {
    LocalFile::at(file, &mut ClosedFolders::default()).is_ok_and(|file| file.is_private)
}

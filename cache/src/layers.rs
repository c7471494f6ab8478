//! A cache that cannot be written to is read through a private one, which takes what is new.

use std::ffi::OsString;
use std::fs;
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};

use rustix::fs::{Access, access};

use crate::digest::Digest;
use crate::error::{Error, Result};
use crate::layout::{BLOBS, LOCK, RECORDS, TEMPORARY};

/// The file in a private cache that names the one under it, for a Slurm job that opens the first.
const BASE: &str = "read-only-cache";

/// The folders behind the cache that a user names.
pub(crate) struct Layers {
    /// Everything is written here.
    pub root: PathBuf,
    /// What `root` lacks is looked for here.
    pub base: Option<PathBuf>,
}

impl Layers {
    /// Finds the folders, and makes none.
    pub fn of(dir: &Path) -> Result<Self> {
        let named = std::path::absolute(dir).map_err(Error::io("find the cache", dir))?;
        match private_folder(&named).filter(|_| is_read_only(&named)) {
            Some(root) => Ok(Self {
                root,
                base: Some(named),
            }),
            None => Ok(Self {
                base: fs::read(named.join(BASE))
                    .ok()
                    .map(|path| OsString::from_vec(path).into()),
                root: named,
            }),
        }
    }

    /// Makes the folder that is written to.
    pub fn create(&self) -> Result<()> {
        fs::create_dir_all(&self.root).map_err(Error::io("create the cache", &self.root))?;
        let Some(base) = &self.base else {
            return Ok(());
        };
        tracing::warn!(
            "{}: this cache is read-only, so new results go to {}",
            base.display(),
            self.root.display()
        );
        let (note, path) = (self.root.join(BASE), base.as_os_str().as_encoded_bytes());
        if fs::read(&note).is_ok_and(|noted| noted == path) {
            return Ok(());
        }
        fs::write(&note, path).map_err(Error::io("write", &note))
    }
}

/// Whether there is a cache in `dir` that this user cannot add to.
fn is_read_only(dir: &Path) -> bool {
    let is_closed = |path: PathBuf| {
        // Root may write anywhere, but a folder that nobody may write to is meant to stay as it is.
        fs::metadata(&path).is_ok_and(|found| {
            found.permissions().readonly() || access(&path, Access::WRITE_OK).is_err()
        })
    };
    // An empty folder that cannot be written to is a mistake, which opening it reports.
    dir.join(LOCK).exists()
        && ["", LOCK, TEMPORARY, BLOBS, RECORDS]
            .into_iter()
            .any(|name| is_closed(dir.join(name)))
}

/// The user's own folder for what is added to the cache in `dir`.
fn private_folder(dir: &Path) -> Option<PathBuf> {
    let chosen = std::env::var_os("XDG_CACHE_HOME").map(PathBuf::from);
    let caches = (chosen.filter(|path| path.is_absolute()))
        .or_else(|| Some(std::env::home_dir()?.join(".cache")))?;
    let dir = dir.canonicalize().ok()?;
    Some(caches.join(format!(
        "flow/{}",
        Digest::of(dir.as_os_str().as_encoded_bytes()).short()
    )))
}

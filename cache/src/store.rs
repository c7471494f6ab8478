//! The cache folder: its layout, its lock, and write-then-rename.

use std::fs::{self, File, TryLockError};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tempfile::{NamedTempFile, TempDir};

use crate::digest::Digest;
use crate::error::{Error, Result};
use crate::layout::{BLOBS, DAMAGED, LOCK, RECORDS, TEMPORARY};
use crate::locks::lacks_locks;

/// An open cache. Clones share one lock, which is held until the last is dropped.
#[derive(Clone, Debug)]
pub struct Store {
    inner: Arc<Inner>,
    access: Access,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Access {
    ReadOnly,
    Shared,
    Exclusive,
}

#[derive(Debug)]
struct Inner {
    root: PathBuf,
    _lock: Option<File>,
}

impl Store {
    /// Opens the cache in `dir`, creating it if need be. Waits while it is being cleaned.
    pub fn open(dir: impl AsRef<Path>) -> Result<Self> {
        let root = absolute(dir.as_ref())?;
        fs::create_dir_all(&root).map_err(Error::io("create the cache", &root))?;
        let lock = open_lock(&root)?;
        share(&lock, &root)?;
        // Cleaning removes this folder, so it is made only once the lock is held.
        fs::create_dir_all(root.join(TEMPORARY)).map_err(Error::io("create the cache", &root))?;
        let store = Self::new(root, Access::Shared, Some(lock));
        store.tag_for_backups()?;
        Ok(store)
    }

    /// Opens the cache without creating or changing anything. A missing cache is an empty one.
    pub fn open_read_only(dir: impl AsRef<Path>) -> Result<Self> {
        let root = absolute(dir.as_ref())?;
        let lock = File::open(root.join(LOCK)).ok();
        if let Some(lock) = &lock {
            share(lock, &root)?;
        }
        Ok(Self::new(root, Access::ReadOnly, lock))
    }

    /// Opens the cache for cleaning, or fails with [`Error::Busy`] if anyone else has it open.
    pub fn open_exclusive(dir: impl AsRef<Path>) -> Result<Self> {
        let root = absolute(dir.as_ref())?;
        let lock = open_lock(&root)?;
        match lock.try_lock() {
            Ok(()) => Ok(Self::new(root, Access::Exclusive, Some(lock))),
            Err(TryLockError::WouldBlock) => Err(Error::Busy(root)),
            Err(TryLockError::Error(cause)) => Err(Error::io("lock the cache", &root)(cause)),
        }
    }

    /// Whether a cache has been made in `dir`.
    pub fn exists(dir: &Path) -> bool {
        dir.join(LOCK).exists() || dir.join(BLOBS).exists()
    }

    fn new(root: PathBuf, access: Access, lock: Option<File>) -> Self {
        let inner = Arc::new(Inner { root, _lock: lock });
        Self { inner, access }
    }

    /// The same cache, for reads that must not even set a damaged file aside.
    pub fn read_only_view(&self) -> Self {
        Self {
            inner: self.inner.clone(),
            access: Access::ReadOnly,
        }
    }

    /// The cache folder, as an absolute path.
    pub fn root(&self) -> &Path {
        &self.inner.root
    }

    /// Where a blob is or would be. Nothing is checked: to read it, use [`Store::verified_path`].
    pub fn blob_path(&self, digest: Digest) -> PathBuf {
        let ordinary = self.ordinary_path(digest);
        if ordinary.exists() {
            return ordinary;
        }
        Some(self.vault_path(digest))
            .filter(|pinned| pinned.exists())
            .unwrap_or(ordinary)
    }

    /// Where a blob is written, whether or not it is pinned.
    pub(crate) fn ordinary_path(&self, digest: Digest) -> PathBuf {
        let name = digest.to_string();
        self.root().join(format!("{BLOBS}/{}/{name}", &name[..1]))
    }

    /// Whether writes are refused.
    pub fn is_read_only(&self) -> bool {
        self.access == Access::ReadOnly
    }

    /// An empty folder on the cache's file system, removed when dropped or by garbage collection.
    pub fn scratch(&self) -> Result<TempDir> {
        let parent = self.temporary_folder()?;
        TempDir::new_in(&parent).map_err(Error::io("create a folder", &parent))
    }

    pub(crate) fn check_writable(&self) -> Result<()> {
        if self.is_read_only() {
            return Err(Error::ReadOnly(self.root().to_owned()));
        }
        Ok(())
    }

    pub(crate) fn check_exclusive(&self) -> Result<()> {
        match self.access {
            Access::Exclusive => Ok(()),
            _ => Err(Error::Busy(self.root().to_owned())),
        }
    }

    fn temporary_folder(&self) -> Result<PathBuf> {
        self.check_writable()?;
        Ok(self.root().join(TEMPORARY))
    }

    pub(crate) fn scratch_file(&self) -> Result<NamedTempFile> {
        let parent = self.temporary_folder()?;
        // Unlike tempfile's default, this leaves the permissions to the umask, so a team can share.
        tempfile::Builder::new()
            .rand_bytes(12)
            .make_in(&parent, |path| File::create_new(path))
            .map_err(Error::io("create a file", &parent))
    }

    pub(crate) fn write_whole(&self, path: &Path, parts: &[&[u8]]) -> Result<()> {
        let mut file = self.scratch_file()?;
        file.as_file_mut()
            .write_all(&parts.concat())
            .map_err(Error::io("write", path))?;
        install(file, path)
    }

    /// Moves a damaged file out of the way. It is kept, since it may be the last copy of a
    /// download. A record keeps its folders, which say whose it was.
    pub(crate) fn set_aside(&self, path: &Path) -> Error {
        let name = match path.strip_prefix(self.root().join(RECORDS)) {
            Ok(record) => Some(Path::new(RECORDS).join(record)),
            Err(_) => path.file_name().map(PathBuf::from),
        };
        if let (false, Some(name)) = (self.is_read_only(), name) {
            // If this fails, the next reader finds the damage again.
            let _ = rename(path, &self.root().join(DAMAGED).join(name));
        }
        Error::Damaged(path.to_owned())
    }
}

pub(crate) fn install(file: NamedTempFile, path: &Path) -> Result<()> {
    let mut temporary = file.into_temp_path();
    rename(&temporary, path).map_err(Error::io("write", path))?;
    temporary.disable_cleanup(true);
    Ok(())
}

pub(crate) fn rename(from: &Path, to: &Path) -> std::io::Result<()> {
    match (fs::rename(from, to), to.parent()) {
        (Err(cause), Some(parent)) if cause.kind() == ErrorKind::NotFound => {
            fs::create_dir_all(parent)?;
            fs::rename(from, to)
        }
        (result, _) => result,
    }
}

fn absolute(dir: &Path) -> Result<PathBuf> {
    std::path::absolute(dir).map_err(Error::io("find the cache", dir))
}

fn open_lock(root: &Path) -> Result<File> {
    let path = root.join(LOCK);
    File::options()
        .read(true)
        .append(true)
        .create(true)
        .open(&path)
        .map_err(Error::io("open", &path))
}

fn share(lock: &File, root: &Path) -> Result<()> {
    if let Err(TryLockError::WouldBlock) = lock.try_lock_shared() {
        tracing::info!("{}: waiting while the cache is cleaned", root.display());
    }
    match lock.lock_shared() {
        // Some cluster file systems have no locks. Cleaning needs one, so it cannot interfere.
        Err(cause) if lacks_locks(&cause) => Ok(()),
        result => result.map_err(Error::io("lock the cache", root)),
    }
}

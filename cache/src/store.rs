//! The cache folder: its layout, its lock, and write-then-rename.

use std::fs::{self, File, TryLockError};
use std::io::{ErrorKind, Write};
use std::iter;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use tempfile::{NamedTempFile, TempDir};

use crate::bundle_index::Index;
use crate::digest::Digest;
use crate::error::{Error, Result};
use crate::layers::Layers;
use crate::layout::{BLOBS, DAMAGED, LOCK, RECORDS, TEMPORARY};
use crate::locks::lacks_locks;
use crate::seal::seal;
use crate::sharing::{self, create_folders};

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
    /// A read-only cache in which to look for what `root` lacks.
    base: Option<PathBuf>,
    /// Whether a group writes to this cache.
    is_shared: bool,
    bundles: Mutex<Index>,
    _locks: [Option<File>; 2],
}

impl Store {
    /// Opens the cache in `dir`, creating it if need be. Waits while it is being cleaned.
    ///
    /// If that cache is read-only, it is still read, and what is new goes to a folder of the user's.
    pub fn open(dir: impl AsRef<Path>) -> Result<Self> {
        let layers = Layers::of(dir.as_ref())?;
        layers.create()?;
        let root = &layers.root;
        let lock = open_lock(root)?;
        share(&lock, root)?;
        // Cleaning removes this folder, so it is made only once the lock is held.
        create_folders(&root.join(TEMPORARY)).map_err(Error::io("create the cache", root))?;
        let store = Self::new(layers, Access::Shared, Some(lock))?;
        store.tag_for_backups()?;
        Ok(store)
    }

    /// Opens the cache without creating or changing anything. A missing cache is an empty one.
    pub fn open_read_only(dir: impl AsRef<Path>) -> Result<Self> {
        let layers = Layers::of(dir.as_ref())?;
        let lock = share_if_there(&layers.root)?;
        Self::new(layers, Access::ReadOnly, lock)
    }

    /// Opens the cache for cleaning, or fails with [`Error::Busy`] if anyone else has it open.
    pub fn open_exclusive(dir: impl AsRef<Path>) -> Result<Self> {
        let layers = Layers::of(dir.as_ref())?;
        if layers.base.is_some() {
            layers.create()?;
        }
        let root = layers.root.clone();
        let lock = open_lock(&root)?;
        match lock.try_lock() {
            Ok(()) => Self::new(layers, Access::Exclusive, Some(lock)),
            Err(TryLockError::WouldBlock) => Err(Error::Busy(root)),
            Err(TryLockError::Error(cause)) => Err(Error::io("lock the cache", &root)(cause)),
        }
    }

    /// Whether a cache has been made in `dir`.
    pub fn exists(dir: &Path) -> bool {
        dir.join(LOCK).exists() || dir.join(BLOBS).exists()
    }

    fn new(Layers { root, base }: Layers, access: Access, lock: Option<File>) -> Result<Self> {
        // The base's owner must not clean it while it is being read.
        let base_lock = base.as_deref().map(share_if_there).transpose()?.flatten();
        let inner = Arc::new(Inner {
            is_shared: sharing::is_shared(&root),
            root,
            base,
            bundles: Mutex::default(),
            _locks: [lock, base_lock],
        });
        Ok(Self { inner, access })
    }

    /// The place in the read-only base of what is at `path` in this cache, if there is a base.
    pub(crate) fn in_base(&self, path: &Path) -> Option<PathBuf> {
        Some(
            self.inner
                .base
                .as_ref()?
                .join(path.strip_prefix(self.root()).ok()?),
        )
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
        (self.places_of(digest).find(|path| path.exists()))
            .unwrap_or_else(|| self.ordinary_path(digest))
    }

    /// Where a blob may be, with the likeliest place first.
    pub(crate) fn places_of(&self, digest: Digest) -> impl Iterator<Item = PathBuf> {
        let others = iter::once_with(move || {
            let (ordinary, pinned) = (self.ordinary_path(digest), self.vault_path(digest));
            let [first, second] = [&ordinary, &pinned].map(|path| self.in_base(path));
            [Some(pinned), first, second]
        });
        iter::once(self.ordinary_path(digest)).chain(others.flatten().flatten())
    }

    /// Where a blob is written, whether or not it is pinned.
    pub(crate) fn ordinary_path(&self, digest: Digest) -> PathBuf {
        digest.with_digits(|name| self.path_of([BLOBS, &name[..1], name]))
    }

    pub(crate) fn path_of(&self, parts: [&str; 3]) -> PathBuf {
        let length: usize = parts.iter().map(|part| part.len() + 1).sum();
        let mut path = PathBuf::with_capacity(self.root().as_os_str().len() + length);
        path.push(self.root());
        path.extend(parts);
        path
    }

    pub(crate) fn bundle_index(&self) -> &Mutex<Index> {
        &self.inner.bundles
    }

    /// Whether writes are refused.
    pub fn is_read_only(&self) -> bool {
        self.access == Access::ReadOnly
    }

    /// An empty folder on the cache's file system, removed when dropped or by garbage collection.
    pub fn scratch(&self) -> Result<TempDir> {
        let parent = self.temporary_folder()?;
        let folder = TempDir::new_in(&parent).map_err(Error::io("create a folder", &parent))?;
        if self.inner.is_shared {
            // Any member's cleaning must be able to remove what a killed run leaves.
            sharing::inherit(folder.path());
        }
        Ok(folder)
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
        let file = tempfile::Builder::new()
            .rand_bytes(12)
            .make_in(&parent, |path| File::create_new(path))
            .map_err(Error::io("create a file", &parent))?;
        if self.inner.is_shared {
            sharing::open_to_group(file.as_file());
        }
        Ok(file)
    }

    /// Like [`Store::scratch_file`], for content that perhaps only this user may read.
    pub(crate) fn blob_file(&self, is_private: bool) -> Result<NamedTempFile> {
        if !is_private {
            return self.scratch_file();
        }
        let parent = self.temporary_folder()?;
        let mut builder = tempfile::Builder::new();
        let builder = builder.permissions(PermissionsExt::from_mode(sharing::PRIVATE));
        (builder.tempfile_in(&parent)).map_err(Error::io("create a file", &parent))
    }

    pub(crate) fn write_sealed(
        &self,
        path: &Path,
        parts: &[&[u8]],
        is_private: bool,
    ) -> Result<()> {
        let mut file = self.blob_file(is_private)?;
        let written = parts.iter().try_for_each(|part| file.write_all(part));
        written.map_err(Error::io("write to the cache", self.root()))?;
        // An unsealed blob is only slower to check.
        let _ = seal(file.as_file());
        install(file, path)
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
        if let Some(name) = name.filter(|_| !self.is_read_only() && path.starts_with(self.root())) {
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
            create_folders(parent)?;
            fs::rename(from, to)
        }
        // Another user may have made the folder this instant, and be about to share it.
        (Err(cause), _) if cause.kind() == ErrorKind::PermissionDenied => {
            std::thread::sleep(std::time::Duration::from_millis(100));
            fs::rename(from, to)
        }
        (result, _) => result,
    }
}

fn open_lock(root: &Path) -> Result<File> {
    let path = root.join(LOCK);
    let lock = File::options()
        .read(true)
        .append(true)
        .create(true)
        .open(&path);
    let lock = lock.map_err(Error::io("open", &path))?;
    if sharing::is_shared(root) {
        sharing::open_to_group(&lock);
    }
    Ok(lock)
}

/// Takes the shared lock of a cache without creating its file.
fn share_if_there(root: &Path) -> Result<Option<File>> {
    let lock = File::open(root.join(LOCK)).ok();
    lock.iter().try_for_each(|lock| share(lock, root))?;
    Ok(lock)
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

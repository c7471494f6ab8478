//! Remembers the digests of files outside the cache, so that unchanged ones are not read again.

use std::borrow::Cow;
use std::collections::HashMap;
use std::fs::{self, File, Metadata};
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

use crate::blob::start_of;
use crate::digest::Digest;
use crate::error::{Error, Result};
use crate::local::LocalFile;
use crate::record::Bucket;
use crate::stamp::Stamp;
use crate::store::Store;

const STATS: Bucket = Bucket("stats-v1");

/// Digests by path, each valid while the file's size, times and inode stay as they were.
#[derive(Debug)]
pub struct StatMemo {
    name: String,
    state: Mutex<State>,
}

#[derive(Debug, Default)]
struct State {
    files: HashMap<String, Known>,
    unsaved: bool,
}

#[derive(Debug, Serialize, Deserialize)]
struct Known {
    stamp: Stamp,
    digest: Digest,
    /// Whether the file has been found since the memo was loaded.
    #[serde(skip)]
    is_there: bool,
}

impl StatMemo {
    /// A memo that knows nothing yet. `owner` tells it from others in the same cache.
    pub fn empty(owner: Digest) -> Self {
        Self {
            name: owner.to_string(),
            state: Mutex::default(),
        }
    }

    /// The memo last saved for `owner`.
    pub fn load(store: &Store, owner: Digest) -> Result<Self> {
        let memo = Self::empty(owner);
        memo.state().files = store.record(STATS, &memo.name)?.unwrap_or_default();
        Ok(memo)
    }

    /// Saves what was learnt, and forgets files that are gone.
    pub fn save(&self, store: &Store) -> Result<()> {
        let mut state = self.state();
        if !std::mem::take(&mut state.unsaved) {
            return Ok(());
        }
        state
            .files
            .retain(|path, known| known.is_there || Path::new(path).exists());
        store.put_record(STATS, &self.name, &state.files)
    }

    /// The file's digest, if that is known without reading it.
    pub fn known(&self, path: &Path) -> Option<Digest> {
        self.known_as(path, &fs::metadata(path).ok()?)
    }

    /// Like [`StatMemo::known`], for a file that was just `found` to be so.
    pub fn known_as(&self, path: &Path, found: &Metadata) -> Option<Digest> {
        let name = entry_name(path).filter(|_| found.is_file())?;
        let mut state = self.state();
        let known = state.files.get_mut(&*name)?;
        known.is_there = true;
        (known.stamp == Stamp::of(found)).then_some(known.digest)
    }

    /// The file's digest, hashing it only if need be.
    pub fn digest(&self, path: &Path) -> Result<Digest> {
        self.digest_as(path, &fs::metadata(path).map_err(Error::io("read", path))?)
    }

    /// Like [`StatMemo::digest`], for a file that was just `found` to be so.
    pub fn digest_as(&self, path: &Path, found: &Metadata) -> Result<Digest> {
        let hash = || Digest::of_file(path).map_err(Error::io("read", path));
        (self.known_as(path, found)).map_or_else(|| self.learn(path, found, hash), Ok)
    }

    /// Reads a small file and learns its digest. Gives `None` if the file cannot be read whole, or
    /// is no longer as it was when it was looked at.
    pub fn read(&self, file: &LocalFile<'_>) -> Option<(Digest, Vec<u8>)> {
        let now = SystemTime::now();
        let opened = file
            .metadata
            .is_file()
            .then(|| File::open(file.path))?
            .ok()?;
        let content = start_of(&opened).ok()?.as_slice().to_owned();
        let is_steady = Stamp::of(&opened.metadata().ok()?) == Stamp::of(&file.metadata);
        (is_steady && content.len() as u64 == file.metadata.len()).then(|| {
            let digest = Digest::of(&content);
            self.note(file.path, &file.metadata, now, digest);
            (digest, content)
        })
    }

    /// Like [`Store::put_file`], but does not read a known file that the store already has.
    pub fn put_file(&self, store: &Store, path: &Path) -> Result<Digest> {
        let found = fs::metadata(path).map_err(Error::io("read", path))?;
        match self.known_as(path, &found) {
            Some(digest) if store.contains(digest) => Ok(digest),
            _ => self.learn(path, &found, || store.put_file(path)),
        }
    }

    /// The file was `found` before it is read, so an edit during the read leaves a stamp that no
    /// longer matches.
    fn learn(
        &self,
        path: &Path,
        found: &Metadata,
        hash: impl FnOnce() -> Result<Digest>,
    ) -> Result<Digest> {
        let now = SystemTime::now();
        hash().inspect(|&digest| self.note(path, found, now, digest))
    }

    fn note(&self, path: &Path, found: &Metadata, read_from: SystemTime, digest: Digest) {
        let stamp = Stamp::of(found);
        if found.is_file()
            && stamp.is_settled(read_from)
            && let Some(name) = entry_name(path)
        {
            let known = Known {
                stamp,
                digest,
                is_there: true,
            };
            let mut state = self.state();
            state.files.insert(name.into_owned(), known);
            state.unsaved = true;
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn entry_name(path: &Path) -> Option<Cow<'_, str>> {
    if path.is_absolute() {
        return path.to_str().map(Cow::Borrowed);
    }
    let path = std::path::absolute(path).ok()?;
    path.into_os_string().into_string().ok().map(Cow::Owned)
}

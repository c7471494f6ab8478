//! Remembers the digests of files outside the cache, so that unchanged ones are not read again.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;

use crate::digest::Digest;
use crate::error::{Error, Result};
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
    files: BTreeMap<String, (Stamp, Digest)>,
    unsaved: bool,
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
        state.files.retain(|path, _| Path::new(path).exists());
        store.put_record(STATS, &self.name, &state.files)
    }

    /// The file's digest, if that is known without reading it.
    pub fn known(&self, path: &Path) -> Option<Digest> {
        let (stamp, digest) = *self.state().files.get(&entry_name(path)?)?;
        (stamp_at(path)? == stamp).then_some(digest)
    }

    /// The file's digest, hashing it only if need be.
    pub fn digest(&self, path: &Path) -> Result<Digest> {
        match self.known(path) {
            Some(digest) => Ok(digest),
            None => self.learn(path, || {
                Digest::of_file(path).map_err(Error::io("read", path))
            }),
        }
    }

    /// Like [`Store::put_file`], but does not read a known file that the store already has.
    pub fn put_file(&self, store: &Store, path: &Path) -> Result<Digest> {
        match self.known(path) {
            Some(digest) if store.contains(digest) => Ok(digest),
            _ => self.learn(path, || store.put_file(path)),
        }
    }

    fn learn(&self, path: &Path, hash: impl FnOnce() -> Result<Digest>) -> Result<Digest> {
        let now = SystemTime::now();
        // Taken before the read, so that an edit during it leaves a stamp that no longer matches.
        let stamp = stamp_at(path).filter(|stamp| stamp.is_settled(now));
        let digest = hash()?;
        if let (Some(stamp), Some(name)) = (stamp, entry_name(path)) {
            let mut state = self.state();
            state.files.insert(name, (stamp, digest));
            state.unsaved = true;
        }
        Ok(digest)
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn stamp_at(path: &Path) -> Option<Stamp> {
    let metadata = fs::metadata(path).ok()?;
    metadata.is_file().then(|| Stamp::of(&metadata))
}

fn entry_name(path: &Path) -> Option<String> {
    let path = std::path::absolute(path).ok()?;
    path.into_os_string().into_string().ok()
}

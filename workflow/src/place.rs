//! Tells which project a folder is, also after the folder has been renamed or moved.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use flow_cache::{Bucket, Digest, Store};
use serde::{Deserialize, Serialize};

/// Where each project was when it last ran, by the project's id.
const PLACES: Bucket = Bucket("projects-v1");

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Place {
    /// The hash of the folder's path. A project's first path gives it its id.
    path: Digest,
    /// The hash of the cache's path within the folder, if it lies there and so moves with it.
    cache_within: Option<Digest>,
    /// The folder's inode and time of birth, which a rename keeps and no other folder shares.
    identity: Option<(u64, SystemTime)>,
}

impl Place {
    pub fn of(project: &Path, store: &Store) -> Self {
        let (folder, cache) = (canonical(project), canonical(store.root()));
        let metadata = fs::metadata(&folder).ok();
        Self {
            path: hash(&folder),
            cache_within: cache.strip_prefix(&folder).ok().map(hash),
            identity: metadata
                .and_then(|metadata| Some((metadata.ino(), metadata.created().ok()?))),
        }
    }

    /// The id under which this folder's runs are filed. `with_runs` lists the ids that have any.
    pub fn project(&self, store: &Store, with_runs: impl FnOnce() -> Vec<Digest>) -> Digest {
        if recorded(store, self.path).as_ref() == Some(self) {
            return self.path;
        }
        let ids = store.record_names(PLACES, "").unwrap_or_default();
        let ids = ids.iter().filter_map(|name| name.parse().ok());
        let known = Vec::from_iter(ids.filter_map(|id| Some((id, recorded(store, id)?))));
        let likeness = |(_, place): &&(Digest, Self)| self.likeness(place);
        match known
            .iter()
            .max_by_key(likeness)
            .filter(|best| likeness(best) > Likeness::None)
        {
            Some(&(id, _)) => id,
            // The project that was first at this path has moved away with its id.
            None if known.iter().any(|&(id, _)| id == self.path) => {
                Digest::of(format!("{} {}", self.path, known.len()).as_bytes())
            }
            None if self.holds_a_projects_cache() => {
                // Release 0.1.0 recorded no places. If it left the runs of just one project in a
                // cache that lies in this folder, that project is this one.
                let mut unplaced = with_runs();
                unplaced.retain(|id| known.iter().all(|(known, _)| known != id));
                match unplaced[..] {
                    [only] => only,
                    _ => self.path,
                }
            }
            None => self.path,
        }
    }

    /// The cache's own folder is no project: it stands for the trial runs that belong to none.
    fn holds_a_projects_cache(&self) -> bool {
        (self.cache_within).is_some_and(|within| within != hash("".as_ref()))
    }

    fn likeness(&self, other: &Self) -> Likeness {
        if self.cache_within.is_some() && self.cache_within == other.cache_within {
            Likeness::HoldsTheCache
        } else if self.identity.is_some() && self.identity == other.identity {
            Likeness::SameFolder
        } else if self.path == other.path {
            Likeness::SamePath
        } else {
            Likeness::None
        }
    }

    /// Notes that the project `id` is here now.
    pub fn save(&self, store: &Store, id: Digest) -> flow_cache::Result<()> {
        match recorded(store, id).as_ref() == Some(self) {
            true => Ok(()),
            false => store.put_record(PLACES, &id.to_string(), self),
        }
    }
}

/// How surely two places are those of one project, from least to most.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Likeness {
    None,
    SamePath,
    SameFolder,
    HoldsTheCache,
}

/// A damaged place counts as none, and the next run writes it again.
fn recorded(store: &Store, id: Digest) -> Option<Place> {
    store
        .read_only_view()
        .record(PLACES, &id.to_string())
        .ok()?
}

fn canonical(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

fn hash(path: &Path) -> Digest {
    Digest::of(path.as_os_str().as_encoded_bytes())
}

//! A folder tree that supplies pinned files by their hash, whatever their names.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use flow_cache::{Digest, Store};
use walkdir::{DirEntry, WalkDir};

use super::error::Cause;
use super::miss::Miss;
use super::pin::Pin;

/// The tree is listed once, and each file is hashed at most once for each kind of pin.
#[derive(Debug)]
pub(crate) struct Mirror {
    folder: PathBuf,
    files: OnceLock<Result<Vec<Candidate>, String>>,
}

#[derive(Debug)]
struct Candidate {
    path: PathBuf,
    size: u64,
    blake3: OnceLock<io::Result<Pin>>,
    git_blob: OnceLock<io::Result<Pin>>,
}

pub(crate) struct Wanted {
    pin: Pin,
    size: Option<u64>,
    /// What the file is likely to be called, with or without an extension.
    names: Vec<String>,
}

pub(crate) enum Search {
    Found(Digest),
    Missed(Miss),
}

impl Wanted {
    pub fn new(label: &str, url: Option<&str>, pin: Pin, size: Option<u64>) -> Self {
        let path = url.and_then(|url| url.split(['?', '#']).next());
        let names = [label].into_iter().chain(path);
        let names = names.filter_map(|name| name.rsplit('/').next());
        let names = names.map(|name| name.replace("%20", " ")).collect();
        Self { pin, size, names }
    }

    fn names(&self, path: &Path) -> bool {
        let mut own = [path.file_name(), path.file_stem()].into_iter().flatten();
        own.any(|own| self.names.iter().any(|name| own.eq_ignore_ascii_case(name)))
    }
}

impl Mirror {
    pub fn new(folder: PathBuf) -> Self {
        let files = OnceLock::new();
        Self { folder, files }
    }

    /// Searches the mirror for the file and stores it. This blocks while it reads files.
    pub fn copy_into(&self, store: &Store, wanted: &Wanted) -> Result<Search, Cause> {
        let files = self.files.get_or_init(|| list(&self.folder));
        let files = files.as_ref().map_err(|reason| Cause::Mirror {
            folder: self.folder.clone(),
            reason: reason.clone(),
        })?;
        let (named, others): (Vec<_>, Vec<_>) =
            files.iter().partition(|file| wanted.names(&file.path));
        let has_size = |file: &Candidate| wanted.size.is_none_or(|size| size == file.size);
        let mut suspects = Vec::new();
        // A namesake is hashed whatever its size: it is the likeliest match, or the one to blame.
        let named = named.into_iter().map(|file| (file, Some("name")));
        let sized = others.into_iter().filter(|file| has_size(file));
        for (file, likeness) in named.chain(sized.map(|file| (file, wanted.size.and(Some("size")))))
        {
            let fault = match (file.hash(wanted.pin), likeness) {
                (Ok(found), _) if *found == wanted.pin => match copy(file, wanted.pin, store)? {
                    Some(digest) => return Ok(Search::Found(digest)),
                    None => "changed during the run".to_owned(),
                },
                (Ok(found), Some(like)) => format!("has its {like} but the wrong hash, {found}"),
                (Ok(_), None) => continue,
                (Err(error), _) => format!("cannot be read: {error}"),
            };
            suspects.push(format!("{:?} {fault}", file.path));
        }
        Ok(Search::Missed(Miss {
            folder: self.folder.clone(),
            pin: wanted.pin,
            suspects,
        }))
    }
}

impl Candidate {
    fn hash(&self, kind: Pin) -> &io::Result<Pin> {
        let known = match kind {
            Pin::Blake3(_) => &self.blake3,
            Pin::GitBlob(_) => &self.git_blob,
        };
        known.get_or_init(|| kind.of_file(&self.path))
    }
}

/// The ordinary files, in a fixed order. Links are followed, but no folder is entered twice.
fn list(folder: &Path) -> Result<Vec<Candidate>, String> {
    fs::read_dir(folder).map_err(|error| error.to_string())?;
    let mut entered = HashSet::new();
    let is_new = |entry: &DirEntry| {
        !entry.file_type().is_dir()
            || fs::canonicalize(entry.path()).is_ok_and(|real| entered.insert(real))
    };
    let walk = WalkDir::new(folder).follow_links(true).sort_by_file_name();
    // A broken link or a closed folder does not keep the rest from being used.
    let entries = walk.into_iter().filter_entry(is_new).flatten();
    let candidates = entries.filter_map(|entry| {
        let metadata = entry.metadata().ok().filter(fs::Metadata::is_file)?;
        Some(Candidate {
            path: entry.into_path(),
            size: metadata.len(),
            blake3: OnceLock::new(),
            git_blob: OnceLock::new(),
        })
    });
    Ok(candidates.collect())
}

/// Checks the very bytes that are copied, since the file may have changed since it was hashed.
fn copy(file: &Candidate, pin: Pin, store: &Store) -> flow_cache::Result<Option<Digest>> {
    let mut writer = store.writer()?;
    File::open(&file.path)
        .and_then(|mut source| io::copy(&mut source, &mut writer))
        .map_err(flow_cache::Error::io("copy it to the cache", &file.path))?;
    let unchanged = pin.of_written(&mut writer)? == pin;
    unchanged.then(|| writer.finish()).transpose()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_files_of_the_right_size_are_hashed_and_a_later_edit_is_caught() {
        let (folder, cache) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
        let store = Store::open(cache.path()).unwrap();
        for (name, content) in [("a", "longer"), ("b", "one"), ("c", "two")] {
            fs::write(folder.path().join(name), content).unwrap();
        }
        let mirror = Mirror::new(folder.path().to_owned());
        let search = |content: &[u8]| {
            let wanted = Wanted::new("deaths", None, Pin::Blake3(Digest::of(content)), Some(3));
            mirror.copy_into(&store, &wanted).unwrap()
        };
        assert!(matches!(search(b"two"), Search::Found(_)));
        let files = mirror.files.get().unwrap().iter().flatten();
        let hashed: Vec<_> = files.map(|file| file.blake3.get().is_some()).collect();
        assert_eq!(hashed, [false, true, true]);

        fs::write(folder.path().join("b"), "ONE").unwrap();
        let Search::Missed(miss) = search(b"one") else {
            panic!("an edited file was taken");
        };
        assert!(miss.to_string().contains("changed during the run"));
        assert!(!store.contains(Digest::of(b"ONE")));
    }
}

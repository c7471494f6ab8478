//! The files that go into the build of a crate.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use crate::includes::included_paths;

/// These folders of a crate are not compiled into its library, so an edit there rebuilds nothing.
const NOT_IN_THE_LIBRARY: [&str; 4] = ["benches", "examples", "target", "tests"];

/// Every path in here is relative to the crate's folder.
#[derive(Default)]
pub(crate) struct CrateFiles {
    pub contents: BTreeMap<PathBuf, Vec<u8>>,
    /// Cargo watches a folder with all that is in it, so it also notices a new file.
    pub watched: Vec<PathBuf>,
}

impl CrateFiles {
    /// Reads the crate's folder, and any file elsewhere that its sources include.
    ///
    /// The folder itself is not watched, since it holds the tests. A new file at its top can only
    /// matter once a source or the manifest names it, and those are watched.
    pub fn read(root: &Path) -> Result<Self, String> {
        let mut files = Self::default();
        for name in visible_names(root)? {
            if !NOT_IN_THE_LIBRARY.iter().any(|&other| name == *other) {
                files.add_and_watch(root, name)?;
            }
        }
        Ok(files)
    }

    fn add_and_watch(&mut self, root: &Path, path: PathBuf) -> Result<(), String> {
        if self.watched.contains(&path) || self.contents.contains_key(&path) {
            return Ok(());
        }
        self.watched.push(path.clone());
        self.add(root, path)
    }

    fn add(&mut self, root: &Path, path: PathBuf) -> Result<(), String> {
        let place = root.join(&path);
        if place.is_dir() {
            let names = visible_names(&place)?;
            return (names.into_iter()).try_for_each(|name| self.add(root, path.join(name)));
        }
        let content = read(&place)?;
        let included = match path.extension() {
            Some(extension) if extension == "rs" => {
                included_paths(&String::from_utf8_lossy(&content), &path)
            }
            _ => Vec::new(),
        };
        self.contents.insert(path, content);
        // A path that does not exist stands in a comment, or the compiler will report it.
        (included.into_iter())
            .filter(|path| root.join(path).exists())
            .try_for_each(|path| self.add_and_watch(root, path))
    }
}

/// The sorted names in a folder, without hidden ones such as an editor's swap files.
fn visible_names(folder: &Path) -> Result<Vec<PathBuf>, String> {
    let failed = |cause| format!("cannot list {}: {cause}", folder.display());
    let mut names = Vec::new();
    for entry in fs::read_dir(folder).map_err(failed)? {
        let name = entry.map_err(failed)?.file_name();
        if !name.as_encoded_bytes().starts_with(b".") {
            names.push(PathBuf::from(name));
        }
    }
    names.sort();
    Ok(names)
}

pub(crate) fn read(path: &Path) -> Result<Vec<u8>, String> {
    fs::read(path).map_err(|cause| format!("cannot read {}: {cause}", path.display()))
}

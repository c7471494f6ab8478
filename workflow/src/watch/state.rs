//! What a program can have learnt from a file or a folder, in a form that can be compared later.

use std::fs::DirEntry;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use flow_cache::{Digest, StatMemo};
use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::listing::is_module;
use crate::paths::LEDGER;

/// All that a program can have learnt from a path.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum State {
    Absent,
    /// It is a folder that was not listed, or something such as a pipe.
    Present,
    /// It is a file of this size that was not opened.
    Size(u64),
    Content(Digest),
    /// It is a folder, and this is the hash of the names in it, apart from tools' own.
    Names(Digest),
    /// It is a folder, and this is the hash of the names of Python's modules and packages in it.
    Modules(Digest),
    /// It changed while the program ran, so no later state is the same.
    Unsteady,
}

impl State {
    pub fn of(path: &Path, opened: bool, memo: &StatMemo) -> Self {
        match path.metadata() {
            Err(_) => Self::Absent,
            Ok(found) if found.is_file() => match opened.then(|| memo.digest(path)) {
                Some(Ok(digest)) => Self::Content(digest),
                _ => Self::Size(found.len()),
            },
            Ok(found) if found.is_dir() && opened => Self::Names(names_in(path, |_| true)),
            Ok(_) => Self::Present,
        }
    }

    pub fn of_modules(folder: &Path) -> Self {
        let is_importable = |path: &Path| is_module(path) || path.join("__init__.py").exists();
        Self::Modules(names_in(folder, is_importable))
    }

    /// What the same use of the path would learn now.
    pub fn now(self, path: &Path, memo: &StatMemo) -> Self {
        match self {
            Self::Modules(_) => Self::of_modules(path),
            Self::Present | Self::Size(_) => Self::of(path, false, memo),
            _ => Self::of(path, true, memo),
        }
    }

    pub fn holds_at(self, path: &Path, memo: &StatMemo) -> bool {
        match self {
            Self::Absent => !path.exists(),
            _ => self == self.now(path, memo),
        }
    }
}

/// The `names` in a folder, with the file that was changed longest ago first.
pub(super) fn by_age(folder: &Path, mut names: Vec<String>) -> Vec<String> {
    let changed = |name: &str| folder.join(name).metadata().and_then(|it| it.modified());
    names.sort_by_cached_key(|name| (changed(name).ok(), name.clone()));
    names
}

pub(super) fn time_of(file: &Path) -> Option<Timestamp> {
    file.metadata().ok()?.modified().ok()?.try_into().ok()
}

/// Whether this is a file that can be started as a program.
pub(super) fn is_executable(file: &Path) -> bool {
    (file.metadata()).is_ok_and(|found| found.is_file() && found.mode() & 0o100 != 0)
}

fn names_in(folder: &Path, counts: impl Fn(&Path) -> bool) -> Digest {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    // An output folder comes and goes with flow's own runs.
    let is_output = |entry: &DirEntry| {
        entry.file_type().is_ok_and(|kind| !kind.is_file()) && entry.path().join(LEDGER).exists()
    };
    let entries = entries.filter(|entry| !is_output(entry) && counts(&entry.path()));
    let mut names = Vec::from_iter(entries.map(|entry| entry.file_name().into_encoded_bytes()));
    names.retain(|name| !is_a_tools_own(name));
    names.sort();
    Digest::of(&names.join(&b'/'))
}

/// Whether the name is one that flow, an editor or an interpreter adds to a folder unasked.
pub(super) fn is_a_tools_own(name: &[u8]) -> bool {
    const NAMES: [&str; 7] = [
        ".DS_Store",
        ".RData",
        ".Rhistory",
        ".Rproj.user",
        ".git",
        ".ipynb_checkpoints",
        "__pycache__",
    ];
    const STARTS: [&str; 2] = [".flow", ".nfs"];
    let is_hidden_scratch =
        name.starts_with(b".") && (name.ends_with(b"_cache") || name.ends_with(b".swp"));
    is_hidden_scratch
        || NAMES.iter().any(|known| name == known.as_bytes())
        || STARTS
            .iter()
            .any(|start| name.starts_with(start.as_bytes()))
}

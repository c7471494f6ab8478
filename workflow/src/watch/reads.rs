//! The files that a program turned out to use beyond its inputs.
//!
//! They are known only once it has run, so they cannot be in the hash that finds its result. They
//! are stored with the result instead, which is served only while each of them is as it was.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use flow_cache::{Digest, StatMemo, Store};
use serde::{Deserialize, Serialize};

use crate::result::NodeResult;

/// The output that holds a result's [`Reads`] as JSON, if it has any.
pub(crate) const READS: &str = "flow:reads-v1";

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
    /// It is a folder, and this is the hash of the names in it that are not hidden.
    Names(Digest),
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
            Ok(found) if found.is_dir() && opened => Self::Names(names_in(path)),
            Ok(_) => Self::Present,
        }
    }

    /// Whether there is no file there, nor any under it.
    pub fn is_nothing(self) -> bool {
        self == Self::Absent || self == Self::Names(Digest::of(&[]))
    }

    fn holds_at(self, path: &Path, memo: &StatMemo) -> bool {
        self == Self::of(
            path,
            matches!(self, Self::Content(_) | Self::Names(_)),
            memo,
        )
    }
}

fn names_in(folder: &Path) -> Digest {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    let mut names = Vec::from_iter(entries.map(|entry| entry.file_name().into_encoded_bytes()));
    names.retain(|name| !name.starts_with(b".") && name != b"__pycache__");
    names.sort();
    Digest::of(&names.join(&b'/'))
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Reads {
    project: String,
    /// The paths inside the project are relative to it.
    files: BTreeMap<String, State>,
    /// The files whose change made this result replace an earlier one with the same key.
    pub causes: Vec<String>,
}

impl Reads {
    pub(super) fn new(project: &Path, states: BTreeMap<PathBuf, State>) -> Option<Self> {
        let name = |path: &Path| match path.strip_prefix(project) {
            Ok(inside) if inside.as_os_str().is_empty() => ".".to_owned(),
            inside => inside.unwrap_or(path).display().to_string(),
        };
        (!states.is_empty()).then(|| Self {
            project: project.display().to_string(),
            files: states
                .iter()
                .map(|(path, state)| (name(path), *state))
                .collect(),
            causes: Vec::new(),
        })
    }

    fn load(store: &Store, digest: Digest) -> Option<Self> {
        serde_json::from_slice(&store.read(digest).ok()?).ok()
    }

    /// The reads of the result that is stored under `key`.
    pub fn of_key(store: &Store, key: Digest) -> Option<Self> {
        Self::load(
            store,
            *NodeResult::load(store, key).ok()??.outputs.get(READS)?,
        )
    }

    /// The files that are no longer as they were.
    pub fn changes(&self, project: &Path, memo: &StatMemo) -> Vec<String> {
        // After a project is copied, its program may find either the copy or the original.
        let former = Some(Path::new(&self.project)).filter(|it| *it != project && it.exists());
        let holds = |name: &str, state: State| {
            let mut folders = former.into_iter().chain([project]);
            folders.all(|folder| state.holds_at(&folder.join(name), memo))
        };
        let changed = self
            .files
            .iter()
            .filter(|(name, state)| !holds(name, **state));
        changed.map(|(name, _)| name.clone()).collect()
    }

    /// The changed files that explain why the node ran again under the same key.
    pub fn explanation(self) -> Vec<String> {
        match self.causes.is_empty() {
            // The new attempt failed, so this is still the result from before it.
            true => self.changes(Path::new(&self.project), &StatMemo::empty(Digest::of(&[]))),
            false => self.causes,
        }
    }

    /// The changes that keep a result with these `outputs` from being served in `project`.
    pub fn changed(
        outputs: &BTreeMap<String, Digest>,
        store: &Store,
        project: &Path,
        memo: &StatMemo,
    ) -> Vec<String> {
        match outputs.get(READS).map(|&digest| Self::load(store, digest)) {
            None => Vec::new(),
            Some(Some(reads)) => reads.changes(project, memo),
            Some(None) => vec![READS.to_owned()],
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// If this text could no longer be read, an upgrade of flow would rerun users' stages.
    #[test]
    fn reads_that_were_stored_in_the_first_format_still_hold() {
        let project = tempfile::tempdir().unwrap();
        for file in ["a", "b"] {
            std::fs::write(project.path().join(file), "12").unwrap();
        }
        let stored = serde_json::json!({ "project": "/gone", "causes": [], "files": {
            ".": { "names": Digest::of(b"a/b") }, "/": "present", "a": { "size": 2 },
            "b": { "content": Digest::of(b"12") }, "c": "absent", "d": "unsteady",
        }});
        let reads: Reads = serde_json::from_value(stored).unwrap();
        assert_eq!(
            reads.changes(project.path(), &StatMemo::empty(Digest::of(&[]))),
            ["d"]
        );
    }
}

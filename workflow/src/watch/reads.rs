//! The files that a program turned out to use beyond its inputs.
//!
//! They are known only once it has run, so they cannot be in the hash that finds its result. They
//! are stored with the result instead, which is served only while each of them is as it was.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use flow_cache::{Digest, StatMemo, Store};
use serde::{Deserialize, Serialize};

use super::routes::on_path;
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
    /// It is a folder, and this is the hash of the names in it, apart from tools' own.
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
    names.retain(|name| !is_a_tools_own(name));
    names.sort();
    Digest::of(&names.join(&b'/'))
}

/// Whether the name is one that flow, an editor or an interpreter adds to a folder unasked.
fn is_a_tools_own(name: &[u8]) -> bool {
    const STARTS: [&str; 9] = [
        ".DS_Store",
        ".RData",
        ".Rhistory",
        ".Rproj.user",
        ".flow",
        ".git",
        ".ipynb_checkpoints",
        ".nfs",
        "__pycache__",
    ];
    let is_hidden_scratch =
        name.starts_with(b".") && (name.ends_with(b"_cache") || name.ends_with(b".swp"));
    is_hidden_scratch
        || STARTS
            .iter()
            .any(|start| name.starts_with(start.as_bytes()))
}

/// The name under which a path is stored.
fn name_in(project: &Path, path: &Path) -> String {
    match path.strip_prefix(project) {
        Ok(inside) if inside.as_os_str().is_empty() => ".".to_owned(),
        inside => inside.unwrap_or(path).display().to_string(),
    }
}

fn leads_to(link: &Path, target: &str) -> bool {
    link.read_link().is_ok_and(|now| now == Path::new(target))
}

/// Whether `PATH` now gives another program of this name. One that only a cluster's nodes have is
/// not found at all.
fn is_displaced(program: &Path) -> bool {
    let found = program.file_name().and_then(on_path);
    found.is_some_and(|found| found.canonicalize().ok() != program.canonicalize().ok())
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Reads {
    project: String,
    /// The paths inside the project are relative to it.
    files: BTreeMap<String, State>,
    /// The target of each link on the way to them.
    #[serde(default)]
    links: BTreeMap<String, String>,
    /// Those of the files that were found through `PATH`.
    #[serde(default)]
    programs: BTreeSet<String>,
    /// The files whose change made this result replace an earlier one with the same key.
    pub causes: Vec<String>,
}

impl Reads {
    pub(super) fn new(project: &Path, states: BTreeMap<PathBuf, State>) -> Self {
        Self {
            project: project.display().to_string(),
            files: states
                .iter()
                .map(|(path, state)| (name_in(project, path), *state))
                .collect(),
            links: BTreeMap::new(),
            programs: BTreeSet::new(),
            causes: Vec::new(),
        }
    }

    pub(super) fn add_link(&mut self, link: &Path, target: &Path) {
        let name = name_in(Path::new(&self.project), link);
        self.links.insert(name, target.display().to_string());
    }

    pub(super) fn add_program(&mut self, path: &Path) {
        (self.programs).insert(name_in(Path::new(&self.project), path));
    }

    pub(super) fn is_empty(&self) -> bool {
        self.files.is_empty() && self.links.is_empty()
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
        let mut changed = BTreeSet::new();
        for folder in former.into_iter().chain([project]) {
            let files = self.files.iter();
            let edited = files.filter(|(name, state)| !state.holds_at(&folder.join(name), memo));
            changed.extend(edited.map(|(name, _)| name));
            let links = self.links.iter();
            let turned = links.filter(|(name, target)| !leads_to(&folder.join(name), target));
            changed.extend(turned.map(|(name, _)| name));
        }
        changed.extend((self.programs.iter()).filter(|name| is_displaced(&project.join(name))));
        changed.into_iter().cloned().collect()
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

//! What a program's result rests on beyond its key: above all, the files that it turned out to use.
//!
//! They are known only once it has run, so they cannot be in the hash that finds its result. They
//! are stored with the result instead, which is served only while each of them is as it was.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::time::Duration;

use flow_cache::{Digest, StatMemo, Store};
use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::state::{State, by_age, is_executable, time_of};
use crate::process::on_path;
use crate::reason::Reason;
use crate::result::Made;

/// The output that holds a result's [`Reads`] as JSON.
pub(crate) const READS: &str = "flow:reads-v2";
/// The same for a result whose program saw nothing of the project but its inputs. It was left out
/// if it had nothing to say.
pub(crate) const FIRST_READS: &str = "flow:reads-v1";

fn leads_to(link: &Path, target: &str) -> bool {
    link.read_link().is_ok_and(|now| now == Path::new(target))
}

/// Whether `PATH` now gives another program of this name. One that only a cluster's nodes have is
/// not found at all.
fn is_displaced(program: &Path) -> bool {
    let found = program.file_name().and_then(on_path);
    found.is_some_and(|found| found.canonicalize().ok() != program.canonicalize().ok())
}

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Reads {
    project: String,
    /// The paths inside the project are relative to it.
    files: BTreeMap<String, State>,
    /// The target of each link on the way to them.
    links: BTreeMap<String, String>,
    /// Those of the files that were found through `PATH`.
    programs: BTreeSet<String>,
    /// For each folder whose files' times it may have compared, those files from oldest to newest.
    ages: BTreeMap<String, Vec<String>>,
    /// The time of each file that it measured and never opened, as one does to learn a file's age.
    times: BTreeMap<String, Option<Timestamp>>,
    /// Whether each of the project's files that it reached through a copy could be started.
    executable: BTreeMap<String, bool>,
    /// When the program was started. It is noted only if the result has a greatest age.
    pub started: Option<Timestamp>,
    /// Whether the watching may have changed the result, which then serves for one run only.
    pub was_disturbed: bool,
    /// Why this result replaced an earlier one with the same key.
    pub reasons: Vec<Reason>,
    /// The first format gave the same as the paths of the files that had changed.
    #[serde(skip_serializing)]
    causes: Vec<String>,
}

impl Reads {
    pub fn new(project: &Path) -> Self {
        Self {
            project: project.display().to_string(),
            ..Self::default()
        }
    }

    /// The name under which a path is stored.
    fn name_of(&self, path: &Path) -> String {
        match path.strip_prefix(&self.project) {
            Ok(inside) if inside.as_os_str().is_empty() => ".".to_owned(),
            inside => inside.unwrap_or(path).display().to_string(),
        }
    }

    pub(super) fn add_file(&mut self, path: &Path, state: State) {
        self.files.insert(self.name_of(path), state);
    }

    pub(super) fn add_link(&mut self, link: &Path, target: &Path) {
        (self.links).insert(self.name_of(link), target.display().to_string());
    }

    pub(super) fn add_time(&mut self, path: &Path, time: Timestamp) {
        self.times.insert(self.name_of(path), Some(time));
    }

    pub(super) fn add_mode(&mut self, path: &Path) {
        (self.executable).insert(self.name_of(path), is_executable(path));
    }

    pub(super) fn add_program(&mut self, path: &Path) {
        self.programs.insert(self.name_of(path));
    }

    pub(super) fn add_ages(&mut self, folder: &Path, names: Vec<String>) {
        (self.ages).insert(self.name_of(folder), by_age(folder, names));
    }

    /// The reads of a result with these `outputs`, unless the cache has lost them.
    pub fn among(outputs: &BTreeMap<String, Digest>, store: &Store) -> Option<Self> {
        Self::load(Self::digest_among(outputs), store)
    }

    pub fn digest_among(outputs: &BTreeMap<String, Digest>) -> Option<Digest> {
        (outputs.get(READS).or_else(|| outputs.get(FIRST_READS))).copied()
    }

    pub fn load(digest: Option<Digest>, store: &Store) -> Option<Self> {
        match digest {
            Some(digest) => serde_json::from_slice(&store.read(digest).ok()?).ok(),
            None => Some(Self::default()),
        }
    }

    /// The reads of the result that is stored under `key`.
    pub fn of_key(store: &Store, key: Digest) -> Option<Self> {
        Self::among(&Made::load(store, key).ok()??.outputs, store)
    }

    /// What is no longer as it was when the program ran.
    pub fn changes(&self, project: &Path, memo: &StatMemo) -> Vec<Reason> {
        // After a project is copied, its program may find either the copy or the original.
        let former = Some(Path::new(&self.project)).filter(|it| *it != project && it.exists());
        let (mut changed, mut reordered) = (BTreeSet::new(), BTreeSet::new());
        for folder in former.into_iter().chain([project]) {
            let files = self.files.iter();
            let edited = files.filter(|(name, state)| !state.holds_at(&folder.join(name), memo));
            changed.extend(edited.map(|(name, _)| name));
            let links = self.links.iter();
            let turned = links.filter(|(name, target)| !leads_to(&folder.join(name), target));
            changed.extend(turned.map(|(name, _)| name));
            let times = self.times.iter();
            let touched = times.filter(|(name, time)| time_of(&folder.join(name)) != **time);
            changed.extend(touched.map(|(name, _)| name));
            let modes = self.executable.iter();
            let switched = modes.filter(|(name, was)| is_executable(&folder.join(name)) != **was);
            changed.extend(switched.map(|(name, _)| name));
            for (name, files) in &self.ages {
                if by_age(&folder.join(name), files.clone()) != *files {
                    reordered.insert(name);
                }
            }
        }
        changed.extend((self.programs.iter()).filter(|name| is_displaced(&project.join(name))));
        let changed = (changed.into_iter().cloned()).map(|path| Reason::Read { path });
        let reordered = (reordered.into_iter().cloned()).map(|folder| Reason::Times { folder });
        let disturbed = self.was_disturbed.then_some(Reason::Disturbed);
        changed.chain(reordered).chain(disturbed).collect()
    }

    /// Whether the result is older than `limit`. One from the future was made by a wrong clock.
    pub fn is_older_than(&self, limit: Duration) -> bool {
        let age = self.started.map(|at| Timestamp::now().duration_since(at));
        age.is_none_or(|age| age.unsigned_abs() >= limit)
    }

    /// The same reads, as if the program had just made them in `project`.
    pub fn renewed(mut self, project: &Path, memo: &StatMemo) -> Self {
        for (name, state) in &mut self.files {
            *state = state.now(&project.join(name), memo);
        }
        for (name, files) in &mut self.ages {
            *files = by_age(&project.join(name), std::mem::take(files));
        }
        for (name, time) in &mut self.times {
            *time = time_of(&project.join(name));
        }
        for (name, can_start) in &mut self.executable {
            *can_start = is_executable(&project.join(name));
        }
        let target_now = |name: String| {
            let target: PathBuf = project.join(&name).read_link().ok()?;
            Some((name, target.display().to_string()))
        };
        (self.programs).retain(|name| !is_displaced(&project.join(name)));
        Self {
            files: self.files,
            links: self.links.into_keys().filter_map(target_now).collect(),
            programs: self.programs,
            ages: self.ages,
            times: self.times,
            executable: self.executable,
            started: self.started,
            ..Self::new(project)
        }
    }

    /// Why the node ran again under the same key.
    pub fn explanation(mut self) -> Vec<Reason> {
        let mut reasons = std::mem::take(&mut self.reasons);
        reasons.extend((self.causes.drain(..)).map(|path| Reason::Read { path }));
        if reasons.is_empty() {
            // The new attempt failed, so this is still the result from before it.
            reasons = self.changes(Path::new(&self.project), &StatMemo::empty(Digest::of(&[])));
        }
        if reasons.is_empty() && self.started.is_some() {
            reasons.push(Reason::Expired);
        }
        reasons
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
            [Reason::Read { path: "d".into() }]
        );
    }
}

//! Judges what a program did with files, once it has ended.

use std::collections::{BTreeMap, HashSet};
use std::fs::Metadata;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use flow_cache::{Digest, StatMemo};

use super::listing::imports_unseen;
use super::reads::Reads;
use super::state::{State, is_a_tools_own};
use super::trace::{Change, Sighting, Trace, Want};
use crate::failure::Failure;
use crate::paths::listed;
use crate::process::on_path;
use crate::scratch::Given;

/// Many nodes read the same packages, which are thus hashed once.
pub(super) static HASHES: LazyLock<StatMemo> = LazyLock::new(|| StatMemo::empty(Digest::of(&[])));

/// Every start of a program searches these folders, mostly in vain.
static SEARCHED: LazyLock<Vec<PathBuf>> = LazyLock::new(|| {
    let lists = ["PATH", "LD_LIBRARY_PATH"]
        .into_iter()
        .filter_map(std::env::var_os);
    lists
        .flat_map(|list| Vec::from_iter(std::env::split_paths(&list)))
        .collect()
});

/// What follows from a trace.
#[derive(Default)]
pub(crate) struct Review {
    /// Why the result must not be kept.
    pub fault: Option<Failure>,
    /// How the run may have differed from one by hand, which may also explain a failure.
    pub differences: Vec<String>,
    /// What the program did that a cached run will not do, or that keeps it from being cached.
    pub warnings: Vec<String>,
    /// What the result rests on, beyond its key.
    pub reads: Option<Reads>,
    /// The files that were copied in for the program, and so are not its work.
    pub supplied: Given,
}

impl Trace {
    pub fn review(mut self) -> Review {
        self.follow_outputs();
        let differences = self.differences();
        let misread = self.mirror.clear_blanks();
        let mut reads = Reads::new(&self.places().project);
        let unsteady = self.add_sightings(&mut reads);
        self.add_modules(&mut reads);
        self.add_copies(&mut reads);
        self.add_ages(&mut reads);
        for (link, target) in self.links.iter().filter(|(link, _)| !self.is_own(link)) {
            reads.add_link(link, target);
        }
        self.programs().for_each(|path| reads.add_program(path));
        reads.was_disturbed = self.troubles.was_interrupted;

        let (mut written, mut dropped) = (Vec::new(), Vec::new());
        for (path, change) in self
            .changed
            .iter()
            .filter(|(path, it)| self.lasts(path, it))
        {
            if let Some(original) = self.mirror.original(path) {
                dropped.push(original);
                continue;
            }
            // Another stage may read the file, so the result holds only while that is as it was left.
            if self.made.contains(path) && !change.is_appended {
                reads.add_file(path, State::of(path, true, &HASHES));
            }
            written.push(path.clone());
        }
        Review {
            fault: self.fault(&misread),
            differences,
            warnings: self.warnings(&unsteady, written, &dropped),
            reads: Some(reads),
            supplied: self.mirror.supplied,
        }
    }

    /// An output that is a link is stored as what it leads to, which the result thus rests on.
    fn follow_outputs(&mut self) {
        let is_followed = |path: &&PathBuf| {
            self.mirror.leads_to_output(path) && (path.is_symlink() || path.is_dir())
        };
        let mut seen = HashSet::new();
        for path in Vec::from_iter(self.made.iter().filter(is_followed).cloned()) {
            if let Err(cause) = self.read_tree(&path, true, &mut seen) {
                (self.troubles.unsupplied).get_or_insert(format!("{}: {cause}", path.display()));
            }
        }
    }

    /// Gives the files that changed while the program used them.
    fn add_sightings(&self, reads: &mut Reads) -> Vec<PathBuf> {
        let mut unsteady = Vec::new();
        for (path, sighting) in self
            .sighted
            .iter()
            .filter(|(path, it)| self.matters(path, it))
        {
            let now = || State::of(path, sighting.opened, &HASHES);
            let mut state = sighting.names.unwrap_or_else(now);
            if !is_unchanged(sighting, path.metadata().ok().as_ref()) {
                unsteady.push(path.clone());
                state = State::Unsteady;
            }
            reads.add_file(path, state);
        }
        unsteady
    }

    /// A module that was sought in vain may be written later.
    fn add_modules(&self, reads: &mut Reads) {
        let mut opened = self.copies.iter().filter(|(_, usage)| usage.opened);
        if !self.module_folders.is_empty() && opened.any(|(path, _)| imports_unseen(path)) {
            for folder in self.module_folders.difference(&self.listed) {
                reads.add_file(folder, State::of_modules(folder));
            }
        }
    }

    /// Interpreters measure all that they open, so only the time of an unopened file counts.
    fn add_copies(&self, reads: &mut Reads) {
        let is_tool_s = |part: &std::ffi::OsStr| is_a_tools_own(part.as_encoded_bytes());
        for (path, usage) in &self.copies {
            let inside = path.strip_prefix(&self.places().project).unwrap_or(path);
            if inside.iter().any(is_tool_s) {
                continue;
            }
            if let Some(time) = usage.time.filter(|_| !usage.opened) {
                reads.add_time(path, time);
            }
            if self.sighted.contains_key(path) {
                reads.add_mode(path);
            }
        }
    }

    /// A program that lists a folder and measures its files may be choosing the newest.
    fn add_ages(&self, reads: &mut Reads) {
        let mut by_folder = BTreeMap::<&Path, Vec<String>>::new();
        for path in &self.measured {
            if let (Some(folder), Some(name)) = (path.parent(), path.file_name())
                && self.listed.contains(folder)
                && (self.sighted.get(folder)).is_some_and(|it| self.matters(folder, it))
                && !is_a_tools_own(name.as_encoded_bytes())
                && path.exists()
            {
                (by_folder.entry(folder).or_default()).push(name.to_string_lossy().into_owned());
            }
        }
        for (folder, names) in by_folder.into_iter().filter(|(_, names)| names.len() > 1) {
            reads.add_ages(folder, names);
        }
    }

    /// The programs outside the system's folders that were found through `PATH`.
    fn programs(&self) -> impl Iterator<Item = &Path> {
        let is_searched = |path: &Path| SEARCHED.iter().any(|folder| path.parent() == Some(folder));
        let is_first = |path: &Path| path.file_name().and_then(on_path).as_deref() == Some(path);
        let opened = self.sighted.iter().filter(|(_, sighting)| sighting.opened);
        let paths = opened.map(|(path, _)| path.as_path());
        paths.filter(move |path| is_searched(path) && is_first(path))
    }

    fn matters(&self, path: &Path, sighting: &Sighting) -> bool {
        let project = &self.places().project;
        let temporary = std::env::temp_dir();
        match &sighting.found {
            None if self.is_own(path) => false,
            None if path.starts_with(project) => true,
            None => {
                let is_search = |folder: &PathBuf| {
                    folder.is_absolute()
                        && (path.parent() == Some(folder)
                            || path.starts_with(folder.join("glibc-hwcaps")))
                };
                path.parent() != Some(&temporary) && !SEARCHED.iter().any(is_search)
            }
            Some(_) if path == project => sighting.opened,
            Some(_) => {
                path != temporary && (sighting.names.is_some() || !project.starts_with(path))
            }
        }
    }

    /// Whether the program left a file changed, other than one that is a tool's own business. A
    /// database is opened for writing even by a program that only reads it.
    fn lasts(&self, path: &Path, change: &Change) -> bool {
        let places = self.places();
        let is_written = |now: Metadata| {
            (now.is_file() || now.is_symlink())
                && change.before.as_ref().map(stamp) != Some(stamp(&now))
        };
        let is_hidden = |part: &std::ffi::OsStr| is_a_tools_own(part.as_encoded_bytes());
        let is_a_tool_s = || match path.strip_prefix(&places.root) {
            Ok(inside) => inside.iter().any(is_hidden),
            Err(_) => {
                places.is_system(path)
                    || places.is_disposable(path)
                    || places.is_a_tool_s_state(path)
                    || (places.temporary_entry(path)).is_some_and(|it| self.made.contains(it))
            }
        };
        path.symlink_metadata().is_ok_and(is_written) && !is_a_tool_s()
    }

    /// The project's files that were kept from the program, where `test` holds of how it wanted
    /// them and of whether it went on to make its own.
    pub(super) fn withheld(&self, test: impl Fn(Want, bool) -> bool) -> Vec<PathBuf> {
        let is_made = |path: &Path| self.made.contains(path) || path.exists();
        let wanted = (self.wanted.iter()).filter(|(path, want)| test(**want, is_made(path)));
        let originals = wanted.filter_map(|(path, _)| self.mirror.original(path));
        originals.filter(|path| path.exists()).collect()
    }

    fn fault(&self, misread: &[PathBuf]) -> Option<Failure> {
        let opened = (self.sighted.iter()).filter(|(_, it)| it.opened && it.found.is_some());
        let lacking = self.withheld(|want, is_made| want > Want::Listed && !is_made);
        let mut asked_for = opened.map(|(path, _)| path).chain(&lacking);
        let (message, hint) = if let Some(path) = &self.troubles.refused {
            let path = path.display();
            (
                format!("the program tried to change {path}, which is in the cache"),
                "write only inside the working folder",
            )
        } else if let Some(cause) = &self.troubles.unsupplied {
            (
                format!("flow could not copy a file for the program: {cause}"),
                "check that the file stays in place and that the cache's disk has room",
            )
        } else if !misread.is_empty() {
            let names = self.names(misread);
            (
                format!(
                    "something that flow cannot watch, such as a container, read {names} before flow had copied it"
                ),
                "add it to the stage's `inputs`",
            )
        } else if let Some(path) = asked_for.find(|path| self.places().is_published(path)) {
            let name = self.names([path]);
            (
                format!("the program asked for {name}, which is an earlier run's result"),
                "name the table under `tables` or its stage under `needs`",
            )
        } else {
            return None;
        };
        Some(Failure::new(message).with_hint(hint))
    }

    fn warnings(
        &self,
        unsteady: &[PathBuf],
        written: Vec<PathBuf>,
        dropped: &[PathBuf],
    ) -> Vec<String> {
        const ADVICE: &str = "write in the working folder and declare `outputs`";
        let mut warnings = Vec::new();
        if !unsteady.is_empty() {
            warnings.push(format!(
                "{} changed while the program used it, so the program will run again next time",
                self.names(unsteady)
            ));
        }
        let (inside, outside): (Vec<_>, Vec<_>) =
            (written.into_iter()).partition(|path| path.starts_with(&self.places().project));
        for (paths, place) in [
            (
                &inside[..],
                "straight into the project, which a cached run will not do",
            ),
            (
                &outside,
                "outside the project, which a cached run will not do",
            ),
            (
                dropped,
                "by a path that leaves its folder, and flow did not keep that",
            ),
        ] {
            if !paths.is_empty() {
                let names = self.names(paths);
                warnings.push(format!("the program wrote {names} {place}; {ADVICE}"));
            }
        }
        warnings
    }

    pub(super) fn names<'a>(&self, paths: impl IntoIterator<Item = &'a PathBuf>) -> String {
        let short = |path: &'a PathBuf| path.strip_prefix(&self.places().project).unwrap_or(path);
        listed(paths.into_iter().map(|path| short(path).display()))
    }
}

fn stamp(file: &Metadata) -> impl PartialEq + use<> {
    (file.ino(), file.len(), file.mtime(), file.mtime_nsec())
}

fn is_unchanged(sighting: &Sighting, now: Option<&Metadata>) -> bool {
    match (sighting.found.as_ref(), now) {
        (None, None) => true,
        // A folder's time moves with every temporary file in it.
        (Some(before), Some(now)) if !before.is_file() => before.file_type() == now.file_type(),
        (Some(before), Some(now)) if !sighting.opened => before.len() == now.len(),
        (Some(before), Some(now)) => stamp(before) == stamp(now),
        _ => false,
    }
}

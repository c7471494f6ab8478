//! Judges what a program did with files, once it has ended.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::fs::Metadata;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use flow_cache::{Digest, StatMemo};

use super::reads::{Reads, State};
use super::routes::on_path;
use super::trace::{Sighting, Trace};
use crate::failure::Failure;
use crate::paths::{LEDGER, listed};

/// Tools look for these in any folder, and no result hinges on finding them.
const BYSTANDERS: [&str; 12] = [
    ".RData",
    ".Rbuildignore",
    ".Rhistory",
    ".Rproj.user",
    ".flow",
    ".git",
    ".gitignore",
    ".hg",
    ".renvignore",
    ".svn",
    "CVS",
    "renv",
];

/// Many nodes read the same packages, which are thus hashed once.
static HASHES: LazyLock<StatMemo> = LazyLock::new(|| StatMemo::empty(Digest::of(&[])));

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
    pub warnings: Vec<String>,
    /// What the result rests on, beyond its key.
    pub reads: Option<Reads>,
}

/// The warning for a result whose program could not be watched.
pub(crate) fn unwatched(cause: impl Display) -> String {
    format!(
        "flow could not see which files the program opened ({cause}), so it will not run again \
         for a change to any file that is missing from `inputs`"
    )
}

impl Trace {
    pub fn review(&self) -> Review {
        let mut states = BTreeMap::new();
        let mut lacking = Vec::new();
        for path in self.missed.iter().filter(|path| self.was_wanted(path)) {
            match State::of(path, path.is_dir(), &HASHES) {
                state if state.is_nothing() => drop(states.insert(path.clone(), state)),
                _ => lacking.push(path.as_path()),
            }
        }
        let mut unsteady = Vec::new();
        for (path, sighting) in &self.sighted {
            if !self.matters(path, sighting) {
                continue;
            }
            let mut state = State::of(path, sighting.opened, &HASHES);
            if !is_unchanged(sighting, path.metadata().ok().as_ref()) {
                unsteady.push(path.as_path());
                state = State::Unsteady;
            }
            states.insert(path.clone(), state);
        }
        let links = self.links.iter().filter(|(link, _)| !self.is_own(link));
        let mut reads = Reads::new(&self.places.project, states);
        links.for_each(|(link, target)| reads.add_link(link, target));
        self.programs().for_each(|path| reads.add_program(path));
        Review {
            fault: self.fault(&lacking),
            warnings: self.warnings(&unsteady),
            reads: Some(reads).filter(|reads| !reads.is_empty()),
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

    /// A program that looks for a file and then makes it did not want the project's.
    fn was_wanted(&self, path: &Path) -> bool {
        let Ok(inside) = path.strip_prefix(&self.places.project) else {
            return true;
        };
        let own = self.places.scratch.join(inside);
        let is_bystander = inside
            .iter()
            .any(|part| BYSTANDERS.iter().any(|name| part == *name));
        let is_made = self.made.contains(&own) || own.exists();
        !is_bystander
            && !is_made
            && !self.is_disposable(&own)
            && (path.exists() || !self.is_own(&own))
    }

    fn matters(&self, path: &Path, sighting: &Sighting) -> bool {
        let project = &self.places.project;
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
            Some(_) => path != temporary && !project.starts_with(path),
        }
    }

    fn fault(&self, lacking: &[&Path]) -> Option<Failure> {
        let mut earlier = self.sighted.iter().filter(|(path, sighting)| {
            sighting.opened && sighting.found.is_some() && self.is_published(path)
        });
        let earlier = earlier.next().map(|(path, _)| path.as_path());
        let earlier =
            earlier.or_else(|| lacking.iter().copied().find(|path| self.is_published(path)));
        let (message, hint) = match (&self.refused, earlier) {
            (Some(path), _) => (
                format!(
                    "the program tried to change {}, which is in the cache",
                    path.display()
                ),
                "write only inside the working folder",
            ),
            (_, Some(path)) => (
                format!(
                    "the program asked for {}, which is an earlier run's result",
                    self.names([path])
                ),
                "name the table under `tables` or its stage under `needs`",
            ),
            _ if lacking.is_empty() => return None,
            _ => (
                format!(
                    "the program looked for {}, which the project has but the stage was not given",
                    self.names(lacking.iter().copied())
                ),
                "add it to the stage's `inputs`",
            ),
        };
        Some(Failure::new(message).with_hint(hint))
    }

    fn is_published(&self, path: &Path) -> bool {
        let project = &self.places.project;
        let mut folders = path.ancestors().take_while(|folder| folder != project);
        path.starts_with(project) && folders.any(|folder| folder.join(LEDGER).exists())
    }

    fn warnings(&self, unsteady: &[&Path]) -> Vec<String> {
        let mut warnings = Vec::from_iter(self.blind.iter().map(unwatched));
        if self.was_interrupted {
            warnings.push(
                "a signal reached the program while flow was noting a file, which may have made that \
                 file seem missing; check the result, or set `track = false`".to_owned(),
            );
        }
        if !unsteady.is_empty() {
            warnings.push(format!(
                "{} changed while the program used it, so the program will run again next time",
                self.names(unsteady.iter().copied())
            ));
        }
        let changed =
            (self.changed.iter()).filter(|(path, before)| was_written(path, before.as_ref()));
        let changed = Vec::from_iter(changed.map(|(path, _)| path.as_path()));
        if !changed.is_empty() {
            warnings.push(format!(
                "the program wrote {} straight into the project, which a cached run will not do; \
                 write in the working folder and declare `outputs`",
                self.names(changed)
            ));
        }
        warnings
    }

    fn names<'a>(&self, paths: impl IntoIterator<Item = &'a Path>) -> String {
        let short = |path: &'a Path| {
            path.strip_prefix(&self.places.project)
                .unwrap_or(path)
                .display()
        };
        listed(paths.into_iter().map(short))
    }
}

fn stamp(file: &Metadata) -> impl PartialEq + use<> {
    (file.ino(), file.len(), file.mtime(), file.mtime_nsec())
}

/// A database is opened for writing even by a program that only reads it.
fn was_written(path: &Path, before: Option<&Metadata>) -> bool {
    (path.metadata()).is_ok_and(|now| now.is_file() && before.map(stamp) != Some(stamp(&now)))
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

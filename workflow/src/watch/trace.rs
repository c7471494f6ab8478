//! Sorts the paths that a running program uses by where they lead.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::fs::Metadata;
use std::io;
use std::path::{Path, PathBuf};

use super::access::{Access, Intent, climbs, joined};
use super::routes::links_along;

/// These folders belong to the operating system, and differ between the machines of one cluster.
const SYSTEM: [&str; 20] = [
    "/bin",
    "/dev",
    "/etc",
    "/lib",
    "/lib32",
    "/lib64",
    "/proc",
    "/run",
    "/sbin",
    "/sys",
    "/usr/bin",
    "/usr/include",
    "/usr/lib",
    "/usr/lib64",
    "/usr/libexec",
    "/usr/sbin",
    "/usr/share",
    "/var/cache",
    "/var/lib",
    "/var/run",
];

/// A path through one of these may lead to users' data or packages, even in a system's folder.
const NOT_SYSTEM: [&str; 8] = [
    "..",
    "cwd",
    "root",
    "shm",
    "media",
    "dist-packages",
    "site-library",
    "site-packages",
];

/// Python keeps in this folder only what it can make again.
const BYTE_CODE: &str = "__pycache__";
/// Other programs do the same in this one, but a project's own may hold its downloads.
const TOOLS_CACHE: &str = ".cache";

/// The folders of one attempt, as paths without links.
pub(crate) struct Places {
    pub scratch: PathBuf,
    pub project: PathBuf,
    pub cache: PathBuf,
}

/// A path outside the scratch folder, as the program first found it.
pub(super) struct Sighting {
    pub found: Option<Metadata>,
    /// Whether it was opened, and not merely looked at.
    pub opened: bool,
}

/// What a program has done so far.
pub(crate) struct Trace {
    pub(super) places: Places,
    admitted: HashSet<Access>,
    pub(super) sighted: BTreeMap<PathBuf, Sighting>,
    /// The links that it passed through outside the scratch folder, each with its first target.
    pub(super) links: BTreeMap<PathBuf, PathBuf>,
    /// What it sought in vain, by the path that it would have had if run in the project's folder.
    pub(super) missed: BTreeSet<PathBuf>,
    /// What it made or replaced, anywhere. Reading that tells it nothing new.
    pub(super) made: BTreeSet<PathBuf>,
    /// The files of the project that it may have changed, as they were before.
    pub(super) changed: BTreeMap<PathBuf, Option<Metadata>>,
    /// The first file of the cache that it tried to change.
    pub(super) refused: Option<PathBuf>,
    /// Why some of its calls could not be followed.
    pub(super) blind: Option<String>,
    /// Whether it handles a signal in a way that can fail a call which waits for the watcher.
    pub(super) is_interruptible: bool,
    pub(super) was_interrupted: bool,
}

impl Trace {
    pub fn new(places: Places) -> Self {
        Self {
            places,
            admitted: HashSet::new(),
            sighted: BTreeMap::new(),
            links: BTreeMap::new(),
            missed: BTreeSet::new(),
            made: BTreeSet::new(),
            changed: BTreeMap::new(),
            refused: None,
            blind: None,
            is_interruptible: false,
            was_interrupted: false,
        }
    }

    pub(super) fn lose_sight(&mut self, cause: &io::Error) {
        self.blind.get_or_insert_with(|| cause.to_string());
    }

    /// Takes note of an access that is about to happen, and says whether it may.
    pub(super) fn admit(&mut self, access: Access) -> bool {
        let spelt = access.spelt();
        // A pipe or a socket has no absolute path.
        if !spelt.is_absolute() || self.is_system(&spelt) || self.admitted.contains(&access) {
            return true;
        }
        let real = access.real();
        let found = real.symlink_metadata().ok();
        let is_inside = real.starts_with(&self.places.scratch);
        let is_cached = !is_inside && self.is_in_cache(&real);
        if is_cached && access.intent.writes() && !found.as_ref().is_some_and(Metadata::is_dir) {
            self.refused.get_or_insert(real);
            return false;
        }
        if found.is_none() && !access.intent.writes() {
            self.missed.extend(self.meant(&access, &real));
        }
        if !is_inside && !is_cached && access.intent.reads() {
            self.sight(&access, &real);
        }
        if access.follows && access.intent.reads() && spelt != real {
            self.note_links(&spelt);
        }
        if access.intent.writes() {
            self.note_write(access.intent, real, found.as_ref());
        }
        self.admitted.insert(access);
        true
    }

    fn is_system(&self, path: &Path) -> bool {
        let Places { project, cache, .. } = &self.places;
        // Comparing bytes is much quicker than comparing components, and most calls end here.
        let text = path.as_os_str().as_encoded_bytes();
        let is_under = |folder: &[u8]| matches!(text.strip_prefix(folder), Some([] | [b'/', ..]));
        let is_exception = |part: &[u8]| NOT_SYSTEM.iter().any(|name| name.as_bytes() == part);
        SYSTEM.iter().any(|folder| is_under(folder.as_bytes()))
            && !text.split(|&byte| byte == b'/').any(is_exception)
            && !is_under(project.as_os_str().as_encoded_bytes())
            && !is_under(cache.as_os_str().as_encoded_bytes())
    }

    /// The cache may share its folder with the user's files, so only its versioned folders count.
    fn is_in_cache(&self, path: &Path) -> bool {
        let top = path
            .strip_prefix(&self.places.cache)
            .ok()
            .and_then(|rest| rest.iter().next());
        let version = top.and_then(|top| top.to_str()?.rsplit_once("-v"));
        version.is_some_and(|(_, number)| number.parse::<u8>().is_ok())
    }

    /// Where a path into or out of the scratch folder would have led from the project's folder.
    fn meant(&self, access: &Access, real: &Path) -> Option<PathBuf> {
        let Places {
            scratch, project, ..
        } = &self.places;
        if let Ok(inside) = real.strip_prefix(scratch) {
            return Some(project.join(inside));
        }
        let base = access.base.strip_prefix(scratch).ok()?;
        climbs(&access.path).then(|| joined(project.join(base), &access.path))
    }

    fn sight(&mut self, access: &Access, real: &Path) {
        let leads_here = self.places.scratch.starts_with(real) && real != self.places.project;
        if leads_here || self.is_system(real) || self.is_disposable(real) || self.is_own(real) {
            return;
        }
        // The spelling is kept where it lasts, so that a link which is pointed elsewhere is noticed.
        let mut path = access.spelt();
        if path.starts_with(&self.places.cache) || path.starts_with("/proc") {
            path = real.to_owned();
        }
        // Python only looks at a module's source if it has the byte code.
        let opened =
            access.intent != Intent::Look || real.extension().is_some_and(|end| end == "py");
        let first = |path: &PathBuf| Sighting {
            found: path.metadata().ok(),
            opened,
        };
        self.sighted.entry(path).or_insert_with_key(first).opened |= opened;
    }

    fn note_links(&mut self, path: &Path) {
        for (link, target) in links_along(path) {
            // The way to the project itself may differ between the machines of one cluster.
            let leads_here = |real: PathBuf| self.places.scratch.starts_with(real);
            let is_ignored = self.links.contains_key(&link)
                || link.starts_with("/proc")
                || self.is_system(&link)
                || self.is_in_cache(&link)
                || self.is_disposable(&link)
                || link.canonicalize().is_ok_and(leads_here);
            if !is_ignored {
                self.links.insert(link, target);
            }
        }
    }

    fn note_write(&mut self, intent: Intent, real: PathBuf, found: Option<&Metadata>) {
        let Places {
            scratch, project, ..
        } = &self.places;
        if found.is_some_and(Metadata::is_dir) || self.is_disposable(&real) {
            return;
        }
        if real.starts_with(project) && !real.starts_with(scratch) {
            self.changed.entry(real.clone()).or_insert(found.cloned());
        }
        if found.is_none() || intent == Intent::Replace {
            self.made.insert(real);
        }
    }

    /// Whether the program itself made the file, or a folder around it.
    pub(super) fn is_own(&self, path: &Path) -> bool {
        path.ancestors().any(|path| self.made.contains(path))
    }

    /// Whether a path lies in a folder of things that can be made again.
    pub(super) fn is_disposable(&self, path: &Path) -> bool {
        // A project may itself be kept in such a folder.
        let Places {
            scratch, project, ..
        } = &self.places;
        let rest = path
            .strip_prefix(scratch)
            .or_else(|_| path.strip_prefix(project))
            .unwrap_or(path);
        let is_the_project_s = || {
            path.starts_with(project)
                && !path.starts_with(scratch)
                && std::env::home_dir().as_ref() != Some(project)
        };
        rest.iter()
            .any(|part| part == BYTE_CODE || (part == TOOLS_CACHE && !is_the_project_s()))
    }
}

//! Notes the paths that a running program uses, each as the path that it stands for.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::fs::Metadata;
use std::io::{self, ErrorKind};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use jiff::Timestamp;

use super::access::{Access, Intent, Route};
use super::listing::{Listing, Searches, is_module};
use super::mirror::Mirror;
use super::places::Places;
use super::review::HASHES;
use super::state::{State, time_of};

/// A path that the key does not answer for, as the program first found it.
pub(super) struct Sighting {
    pub found: Option<Metadata>,
    /// Whether it was opened, and not merely looked at.
    pub opened: bool,
    /// The names in it when it was first listed, if it is a folder of the mirror or one around
    /// the project.
    pub names: Option<State>,
}

/// What the program did with the copy of a file.
#[derive(Default)]
pub(super) struct CopyUse {
    pub opened: bool,
    /// The time that the file had when its copy was first measured, if it was.
    pub time: Option<Timestamp>,
}

/// A file outside the scratch folder that the program may have changed.
pub(super) struct Change {
    pub before: Option<Metadata>,
    /// Whether the program added to it, as to a log that other programs add to as well.
    pub is_appended: bool,
}

/// How the program came upon an output's path before it had made that output.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Want {
    Listed,
    Sought,
    /// It would have used the old content.
    Opened,
}

/// What went wrong with the watching itself.
#[derive(Default)]
pub(super) struct Troubles {
    /// Why some of the program's calls could not be followed.
    pub blind: Option<String>,
    /// The first file of the cache that it tried to change.
    pub refused: Option<PathBuf>,
    /// Why a file of the project could not be copied for it.
    pub unsupplied: Option<String>,
    /// A set-user-id program that ran without its privileges.
    pub unprivileged: Option<PathBuf>,
    /// Whether a signal may have failed a call that waited for the watcher.
    pub was_interrupted: bool,
    /// Whether it started `du`, the one common tool that asks how much disk a file takes.
    pub asked_for_disk_space: bool,
}

/// What a program has done so far.
pub(crate) struct Trace {
    pub(super) mirror: Mirror,
    admitted: HashSet<Access>,
    searches: Searches,
    pub(super) sighted: BTreeMap<PathBuf, Sighting>,
    /// The links that it passed through, each with its first target.
    pub(super) links: BTreeMap<PathBuf, PathBuf>,
    /// The folders that it listed, and the files whose times it was told.
    pub(super) listed: BTreeSet<PathBuf>,
    pub(super) measured: BTreeSet<PathBuf>,
    /// The project's files that it reached through the mirror, whether they are inputs or not.
    pub(super) copies: BTreeMap<PathBuf, CopyUse>,
    /// The project's paths that it reached where they really are.
    pub(super) reached_in_place: BTreeSet<PathBuf>,
    /// The project's folders in which Python looked for modules.
    pub(super) module_folders: BTreeSet<PathBuf>,
    /// The folders of which it is [unclear](Listing::Unclear) why they were listed.
    unclear: HashSet<PathBuf>,
    /// The paths in the mirror at which the project's file was kept from it.
    pub(super) wanted: BTreeMap<PathBuf, Want>,
    /// The project's files that it found in a listing of other stages' outputs.
    pub(super) intruders: BTreeSet<PathBuf>,
    /// What it made or replaced, anywhere. Reading that tells it nothing new.
    pub(super) made: BTreeSet<PathBuf>,
    pub(super) changed: BTreeMap<PathBuf, Change>,
    pub(super) troubles: Troubles,
}

impl Trace {
    pub fn new(mirror: Mirror) -> Self {
        Self {
            mirror,
            admitted: HashSet::new(),
            searches: Searches::default(),
            sighted: BTreeMap::new(),
            links: BTreeMap::new(),
            listed: BTreeSet::new(),
            measured: BTreeSet::new(),
            copies: BTreeMap::new(),
            reached_in_place: BTreeSet::new(),
            module_folders: BTreeSet::new(),
            unclear: HashSet::new(),
            wanted: BTreeMap::new(),
            intruders: BTreeSet::new(),
            made: BTreeSet::new(),
            changed: BTreeMap::new(),
            troubles: Troubles::default(),
        }
    }

    pub(super) fn places(&self) -> &Places {
        &self.mirror.places
    }

    pub(super) fn lose_sight(&mut self, cause: impl ToString) {
        (self.troubles.blind).get_or_insert_with(|| cause.to_string());
    }

    /// Notes a set-user-id program that is started where it can gain no privileges.
    pub(super) fn note_privileges(&mut self, program: PathBuf) {
        if (program.metadata()).is_ok_and(|file| file.is_file() && file.mode() & 0o6000 != 0) {
            self.troubles.unprivileged.get_or_insert(program);
        }
    }

    /// Takes note of an access that is about to happen, and readies what it will find. The call
    /// must fail with the error, if there is one.
    pub(super) fn admit(&mut self, process: u32, access: Access) -> io::Result<()> {
        let spelt = access.spelt();
        self.troubles.asked_for_disk_space |= access.intent == Intent::Run && spelt.ends_with("du");
        // A pipe or a socket has no absolute path.
        if !spelt.is_absolute() || self.places().is_system(&spelt) {
            return Ok(());
        }
        let listing = self.searches.judge(process, &access);
        if self.admitted.contains(&access) {
            return Ok(());
        }
        self.follow(access, listing).inspect_err(|cause| {
            // By hand the program would have been refused as well.
            if cause.kind() != ErrorKind::PermissionDenied && self.troubles.refused.is_none() {
                let path = self.mirror.original(&spelt).unwrap_or(spelt);
                (self.troubles.unsupplied).get_or_insert(format!("{}: {cause}", path.display()));
            }
        })
    }

    fn follow(&mut self, access: Access, listing: Listing) -> io::Result<()> {
        let Route { real, links } = access.route(|step| self.mirror.settle(step))?;
        let (intent, found) = (access.intent, real.symlink_metadata().ok());
        let is_folder = found.as_ref().is_some_and(Metadata::is_dir);
        if let Some(original) = self.mirror.original(&real) {
            self.note_in_mirror(&access, &real, &original, found.is_some());
            match intent {
                _ if !is_folder => self.mirror.ready(&real, &access, found.is_some())?,
                Intent::Read => self.list(&real, &original, listing)?,
                Intent::Remove | Intent::Replace => self.list(&real, &original, Listing::Plain)?,
                Intent::Move => self.read_tree(&real, false, &mut HashSet::new())?,
                _ => {}
            }
        } else if !self.places().is_in_cache(&real) {
            self.note_elsewhere(&access, &real, listing);
            if !is_folder || intent != Intent::Read {
                self.admitted.insert(access);
            }
        } else if intent.writes() && !is_folder {
            self.troubles.refused.get_or_insert(real);
            return Err(rustix::io::Errno::ROFS.into());
        }
        for (link, target) in links {
            self.note_link(link, target);
        }
        if intent.writes() && !is_folder {
            self.note_write(intent, real, found);
        }
        Ok(())
    }

    fn note_in_mirror(&mut self, access: &Access, real: &Path, original: &Path, is_there: bool) {
        let intent = access.intent;
        if self.is_own(real) {
            return;
        }
        if intent == Intent::Measure && is_there {
            self.measured.insert(original.to_owned());
        }
        if is_there && self.mirror.is_copy(real) {
            let usage = self.copies.entry(original.to_owned()).or_default();
            usage.opened |= intent.opens();
            if intent == Intent::Measure && usage.time.is_none() {
                usage.time = time_of(original);
            }
        }
        if self.mirror.is_input(real) || intent == Intent::Replace {
            return;
        }
        if self.mirror.is_output(real) || self.places().is_published(original) {
            if !is_there && (intent.reads() || intent == Intent::Append) {
                let uses_content = intent.opens() || intent == Intent::Append;
                self.want(
                    real,
                    [Want::Sought, Want::Opened][usize::from(uses_content)],
                );
            }
        } else if intent.reads() {
            let is_new = !self.sighted.contains_key(original);
            self.sight(original, intent.opens() && !real.is_dir());
            if let Some(folder) = original.parent().filter(|it| self.unclear.contains(*it))
                && is_new
                && !is_module(original)
                && real.is_file()
            {
                self.sight_names(folder);
            }
        } else if !is_there || intent == Intent::Remove {
            // Were the project to gain this path, the program would no longer start it afresh.
            self.sight(original, false);
        }
    }

    fn want(&mut self, path: &Path, want: Want) {
        let known = self.wanted.entry(path.to_owned()).or_insert(want);
        *known = want.max(*known);
    }

    fn list(&mut self, folder: &Path, original: &Path, listing: Listing) -> io::Result<()> {
        let is_the_project_s = !self.is_own(folder)
            && !self.mirror.is_output(folder)
            && !self.places().is_published(original);
        match listing {
            Listing::Plain if is_the_project_s => self.sight_names(original),
            Listing::Unclear => drop(self.unclear.insert(original.to_owned())),
            Listing::Search if is_the_project_s => {
                self.module_folders.insert(original.to_owned());
            }
            _ => {}
        }
        for path in self.mirror.list(folder, listing)? {
            match listing {
                Listing::Plain if self.mirror.is_intruder(&path) => {
                    self.intruders.extend(self.mirror.original(&path));
                }
                Listing::Plain if self.mirror.is_output(&path) && !path.exists() => {
                    self.want(&path, Want::Listed);
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Reads all that is under a path, as the program is about to move it or flow to store it.
    pub(super) fn read_tree(
        &mut self,
        path: &Path,
        follows: bool,
        seen: &mut HashSet<PathBuf>,
    ) -> io::Result<()> {
        self.follow(Access::reading(path.to_owned(), follows), Listing::Plain)?;
        if path.is_dir() && (follows || !path.is_symlink()) && seen.insert(path.canonicalize()?) {
            for entry in path.read_dir()? {
                self.read_tree(&entry?.path(), follows, seen)?;
            }
        }
        Ok(())
    }

    fn note_elsewhere(&mut self, access: &Access, real: &Path, listing: Listing) {
        let places = self.places();
        let leads_here = places.root.starts_with(real) && real != places.project;
        let is_the_cache = real == places.cache;
        if !access.intent.reads() || self.is_own(real) {
            return;
        }
        if real.starts_with(&places.project) {
            self.reached_in_place.insert(real.to_owned());
        }
        let is_listed = access.intent == Intent::Read && listing == Listing::Plain && real.is_dir();
        match access.intent {
            _ if leads_here && is_listed && !is_the_cache => return self.sight_names(real),
            _ if leads_here => return,
            Intent::Measure => drop(self.measured.insert(real.to_owned())),
            _ if is_listed => drop(self.listed.insert(real.to_owned())),
            _ => {}
        }
        // The spelling is kept where it lasts, so that a link which is pointed elsewhere is noticed.
        let mut path = access.spelt();
        if path.starts_with(&self.places().cache) || path.starts_with("/proc") {
            path = real.to_owned();
        }
        // Python only looks at a module's source if it has the byte code.
        let opened = access.intent.opens() || real.extension().is_some_and(|end| end == "py");
        if self.counts(real) {
            self.sight(&path, opened);
        }
    }

    fn counts(&self, path: &Path) -> bool {
        !self.places().is_system(path) && !self.places().is_disposable(path)
    }

    fn sight(&mut self, path: &Path, opened: bool) {
        if self.counts(path) {
            let first = |path: &PathBuf| Sighting {
                found: path.metadata().ok(),
                opened,
                names: None,
            };
            (self
                .sighted
                .entry(path.to_owned())
                .or_insert_with_key(first))
            .opened |= opened;
        }
    }

    fn sight_names(&mut self, folder: &Path) {
        self.sight(folder, true);
        self.listed.insert(folder.to_owned());
        if let Some(sighting) = self.sighted.get_mut(folder) {
            (sighting.names).get_or_insert_with(|| State::of(folder, true, &HASHES));
        }
    }

    fn note_link(&mut self, link: PathBuf, target: PathBuf) {
        let link = match self.mirror.original(&link) {
            Some(original) if self.mirror.supplied.contains_key(&link) && !self.is_own(&link) => {
                original
            }
            _ => link,
        };
        // The way to the project itself may differ between the machines of one cluster.
        let leads_here = |real: PathBuf| self.places().root.starts_with(real);
        let is_ignored = self.links.contains_key(&link)
            || link.starts_with("/proc")
            || !self.counts(&link)
            || self.places().is_in_cache(&link)
            || !link.is_symlink()
            || link.canonicalize().is_ok_and(leads_here);
        if !is_ignored {
            self.links.insert(link, target);
        }
    }

    fn note_write(&mut self, intent: Intent, real: PathBuf, found: Option<Metadata>) {
        if found.is_none() || intent == Intent::Replace {
            self.made.insert(real.clone());
        }
        if !real.starts_with(&self.places().scratch) {
            let change = self.changed.entry(real).or_insert(Change {
                before: found,
                is_appended: false,
            });
            change.is_appended |= intent == Intent::Append;
        }
    }

    /// Whether the program itself made the file, or a folder around it.
    pub(super) fn is_own(&self, path: &Path) -> bool {
        path.ancestors().any(|path| self.made.contains(path))
    }
}

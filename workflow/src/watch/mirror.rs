//! Makes the scratch folder look like the project, one path at a time.
//!
//! Each call of the program waits for the watcher, which has until then to copy in what the call
//! would have found by hand. The program thus sees the project, yet changes only copies. A file that
//! it has only listed or measured is a *blank*: it has the right size, time and mode, and gets its
//! content when it is opened.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::ffi::OsStr;
use std::fs::{self, File, FileTimes, Metadata, Permissions};
use std::io::{self, ErrorKind, Read};
use std::os::unix::fs::{DirBuilderExt, MetadataExt, OpenOptionsExt, PermissionsExt, symlink};
use std::path::{Path, PathBuf};
use std::time::UNIX_EPOCH;

use super::access::{Access, Intent};
use super::listing::{Listing, is_module};
use super::places::{BYTE_CODE, Places};
use crate::command::ForeignOutputs;
use crate::paths::covers;
use crate::scratch::{Given, Scratch, Stamp};

pub(crate) struct Mirror {
    pub(super) places: Places,
    /// The real folder that each of these stands for, where it is not the one of the same path.
    counterparts: BTreeMap<PathBuf, PathBuf>,
    /// The outputs as they were declared.
    outputs: Vec<String>,
    foreign_outputs: ForeignOutputs,
    /// The inputs, which the key answers for, whether they are present or not.
    inputs: HashSet<PathBuf>,
    /// The folders whose files were all taken as inputs when the run began, apart from hidden ones.
    whole_folders: Vec<PathBuf>,
    /// The folders that hold what other nodes made.
    handed_over: HashSet<PathBuf>,
    /// The inputs that are brought in like any other file of the project.
    deferred: HashSet<PathBuf>,
    /// These empty files are there for a program that asks for them, but are in no listing.
    markers: Vec<PathBuf>,
    /// The inputs that are hard links to a copy which other nodes read too.
    shared: HashSet<PathBuf>,
    /// Those of the shared inputs that the program has opened.
    opened: HashSet<PathBuf>,
    /// These paths have been compared with the project. What is there now is the program's affair.
    settled: HashSet<PathBuf>,
    pub(super) supplied: Given,
    blanks: BTreeSet<PathBuf>,
    /// Whether the file system notes when a file is read, once that has been tried.
    notes_reads: Option<bool>,
}

impl Mirror {
    pub fn new(places: Places, scratch: &Scratch<'_>) -> Self {
        let mut counterparts = BTreeMap::new();
        for (name, origin) in &scratch.command.origins {
            if let (Some(folder), Some(real)) = (Path::new(name).parent(), origin.parent())
                && !folder.as_os_str().is_empty()
                && places.project.join(name) != *origin
            {
                let real = || real.canonicalize().unwrap_or_else(|_| real.to_owned());
                (counterparts.entry(places.scratch.join(folder))).or_insert_with(real);
            }
        }
        let whole_folders = scratch.command.whole_folders.iter();
        let markers = scratch.command.markers.iter();
        let inputs = scratch.given.keys().chain(&scratch.absent);
        Self {
            counterparts,
            outputs: scratch.command.outputs.values().cloned().collect(),
            foreign_outputs: scratch.command.foreign_outputs.clone(),
            inputs: inputs.cloned().collect(),
            whole_folders: whole_folders
                .map(|name| places.scratch.join(name))
                .collect(),
            shared: (scratch.loans.iter().map(|loan| loan.link.clone())).collect(),
            handed_over: scratch.handed_over.clone(),
            deferred: scratch.deferred.clone(),
            markers: markers.map(|name| places.scratch.join(name)).collect(),
            opened: HashSet::new(),
            settled: HashSet::new(),
            supplied: Given::new(),
            blanks: BTreeSet::new(),
            notes_reads: None,
            places,
        }
    }

    /// What a path in the mirror stands for. Any other path gives `None`.
    pub(super) fn original(&self, path: &Path) -> Option<PathBuf> {
        let inside = path.strip_prefix(&self.places.root).ok()?;
        let elsewhere = path.ancestors().find_map(|folder| {
            let real = self.counterparts.get(folder)?;
            Some(real.iter().chain(path.strip_prefix(folder).ok()?).collect())
        });
        Some(elsewhere.unwrap_or_else(|| Path::new("/").join(inside)))
    }

    pub(super) fn is_input(&self, path: &Path) -> bool {
        self.inputs.contains(path)
    }

    /// Whether flow put a file here, other than a marker.
    pub(super) fn is_copy(&self, path: &Path) -> bool {
        (self.is_input(path) || self.supplied.contains_key(path))
            && !self.markers.iter().any(|it| it == path)
            && path.is_file()
    }

    /// Whether the program has put a file of its own in the place of one that it was supplied.
    pub(super) fn is_rewritten(&self, path: &Path) -> bool {
        let stamps = self.supplied.get(path).zip(path.symlink_metadata().ok());
        stamps.is_some_and(|(before, now)| *before != Stamp::of(&now))
    }

    /// The other stage that declares an output at this path of the project.
    pub(super) fn maker_of(&self, original: &Path) -> Option<&String> {
        let name = original.strip_prefix(&self.places.project).ok()?.to_str()?;
        self.foreign_outputs.maker_of(name)
    }

    /// The originals of the blanks that take less disk space than they do.
    pub(super) fn hollow(&self) -> impl Iterator<Item = PathBuf> {
        let has_length = |path: &&PathBuf| path.metadata().is_ok_and(|it| it.len() > 0);
        (self.blanks.iter().filter(has_length)).filter_map(|path| self.original(path))
    }

    /// Whether the project's file or folder lies at this path among what other nodes made.
    pub(super) fn is_intruder(&self, path: &Path) -> bool {
        self.supplied.contains_key(path) && path.ancestors().any(|it| self.handed_over.contains(it))
    }

    /// Whether the program must make this path itself, so that an old file cannot pass for new.
    pub(super) fn is_output(&self, path: &Path) -> bool {
        let name = (path.strip_prefix(&self.places.scratch).ok()).and_then(Path::to_str);
        name.is_some_and(|name| self.outputs.iter().any(|declared| covers(declared, name)))
    }

    /// Whether an output is at this path or under it.
    pub(super) fn leads_to_output(&self, path: &Path) -> bool {
        let is_under = |declared| self.places.scratch.join(declared).starts_with(path);
        self.is_output(path) || self.outputs.iter().any(is_under)
    }

    fn is_withheld(&self, path: &Path, original: &Path) -> bool {
        let Places { cache, project, .. } = &self.places;
        let is_hidden = |name: &OsStr| name.as_encoded_bytes().starts_with(b".");
        let mut within = (self.whole_folders.iter()).filter_map(|it| path.strip_prefix(it).ok());
        let came_later = within.any(|rest| !rest.iter().any(is_hidden))
            && !self.deferred.contains(path)
            && original.is_file();
        self.is_input(path)
            || came_later
            || self.is_output(path)
            || original.iter().any(|part| part == BYTE_CODE)
            || (original == cache && !project.starts_with(cache))
            || self.places.is_in_cache(original)
            || self.places.is_published(original)
    }

    /// Puts at `path` what the project has there, unless that has been done or must not be.
    pub(super) fn settle(&mut self, path: &Path) -> io::Result<()> {
        let is_marker = || self.markers.iter().any(|it| it == path);
        if self.settled.contains(path) || (self.is_input(path) && !is_marker()) {
            return Ok(());
        }
        let Some(original) = self.original(path) else {
            return Ok(());
        };
        if let Ok(found) = original.symlink_metadata() {
            match path.symlink_metadata() {
                // This folder was made to hold an input or an output. If the project keeps it
                // closed, what is copied into it must not lie open in a team's cache.
                Ok(own) if own.is_dir() => {
                    let is_inside =
                        (path.parent()).is_some_and(|it| it.starts_with(&self.places.scratch));
                    if is_inside && found.is_dir() && found.mode() & 0o077 == 0 {
                        let _ = fs::set_permissions(path, Permissions::from_mode(0o700));
                    }
                    date(path, &found);
                }
                Err(_) if !self.is_withheld(path, &original) => {
                    unless_gone(self.supply(path, &original, &found))?;
                }
                _ => {}
            }
        } else if is_marker()
            && let Ok(marker) = File::create_new(path)
        {
            (self.supplied).insert(path.to_owned(), Stamp::of(&marker.metadata()?));
        }
        self.settled.insert(path.to_owned());
        Ok(())
    }

    fn supply(&mut self, path: &Path, original: &Path, found: &Metadata) -> io::Result<()> {
        let folder = path.parent().unwrap_or(path);
        let folder_before = folder.metadata()?;
        if found.is_dir() {
            // Flow must be able to fill the folder and to remove it.
            (fs::DirBuilder::new().mode(found.mode() & 0o777 | 0o700)).create(path)?;
        } else if found.is_file() {
            self.make_blank(path, found)?;
        } else {
            // A pipe, a socket or a device cannot be copied.
            symlink(original.read_link().as_deref().unwrap_or(original), path)?;
        }
        if !found.is_file() {
            date(path, found);
        }
        date(folder, &folder_before);
        (self.supplied).insert(path.to_owned(), Stamp::of(&path.symlink_metadata()?));
        match self.notes_reads {
            Some(false) => self.fill(path),
            _ => Ok(()),
        }
    }

    /// A blank that something unwatched reads would give zeros, so its time of access is set to
    /// show that. Where the file system keeps no such time, every blank is filled at once.
    fn make_blank(&mut self, path: &Path, found: &Metadata) -> io::Result<()> {
        let mut options = File::options();
        let options = options.read(true).write(true).create_new(true);
        let mut file = options.mode(0o600).open(path)?;
        self.blanks.insert(path.to_owned());
        file.set_len(found.len())?;
        let times = FileTimes::new().set_modified(found.modified()?);
        let unread = times.set_accessed(UNIX_EPOCH);
        if self.notes_reads.is_none() && found.len() > 0 {
            file.set_times(unread)?;
            file.read_exact(&mut [0])?;
            self.notes_reads = Some(file.metadata()?.atime() != 0);
        }
        file.set_times(unread)?;
        file.set_permissions(Permissions::from_mode(found.mode() & 0o777))
    }

    /// The content goes into the same file, since a program may check that it opened what it saw.
    fn fill(&mut self, path: &Path) -> io::Result<()> {
        let Some(original) = self.original(path).filter(|_| self.blanks.contains(path)) else {
            return Ok(());
        };
        let mut content = File::open(original)?;
        let found = content.metadata()?;
        fs::set_permissions(path, Permissions::from_mode(0o600))?;
        // After a truncation to nothing, ext4 would write the file to disk as soon as it is closed.
        let mut file = File::options().write(true).open(path)?;
        let length = io::copy(&mut content, &mut file)?;
        file.set_len(length)?;
        file.set_modified(found.modified()?)?;
        file.set_permissions(Permissions::from_mode(found.mode() & 0o777))?;
        (self.supplied).insert(path.to_owned(), Stamp::of(&file.metadata()?));
        self.blanks.remove(path);
        Ok(())
    }

    /// Readies a settled file, which was `found` or not, for what the program is about to do.
    pub(super) fn ready(&mut self, path: &Path, access: &Access, found: bool) -> io::Result<()> {
        let intent = access.intent;
        if !found {
            self.blanks.remove(path);
            self.shared.remove(path);
        }
        if self.shared.contains(path) && intent != Intent::Remove {
            if intent.opens() {
                self.opened.insert(path.to_owned());
            }
            // Programs such as gzip refuse a file that has several links.
            if intent.writes() || (access.minds_links && self.opened.contains(path)) {
                self.unshare(path)?;
            }
        }
        match intent {
            Intent::Look | Intent::Measure | Intent::Make | Intent::Remove => Ok(()),
            Intent::Replace if access.follows && self.blanks.contains(path) => {
                File::create(path)?;
                self.blanks.remove(path);
                Ok(())
            }
            _ => self.fill(path),
        }
    }

    fn unshare(&mut self, path: &Path) -> io::Result<()> {
        let copy = tempfile::NamedTempFile::new_in(&self.places.root)?;
        fs::copy(path, copy.path())?;
        copy.as_file().set_modified(path.metadata()?.modified()?)?;
        copy.persist(path)?;
        self.shared.remove(path);
        Ok(())
    }

    /// Settles all that the project has in a folder, and gives those paths.
    pub(super) fn list(&mut self, folder: &Path, listing: Listing) -> io::Result<Vec<PathBuf>> {
        let mut paths = Vec::new();
        let entries = self.original(folder).map(fs::read_dir).transpose();
        for entry in unless_gone(entries)?.into_iter().flatten() {
            let entry = entry?;
            let path = folder.join(entry.file_name());
            if listing != Listing::Search || is_module(&path) || !entry.file_type()?.is_file() {
                self.settle(&path)?;
                paths.push(path);
            }
        }
        Ok(paths)
    }

    /// Removes the blanks, and gives those that were read behind the watcher's back.
    pub(super) fn clear_blanks(&mut self) -> Vec<PathBuf> {
        let mut misread = Vec::new();
        for path in std::mem::take(&mut self.blanks) {
            let Ok(blank) = path.symlink_metadata() else {
                continue;
            };
            // One that something unwatched has rewritten is the program's own.
            if self.supplied.get(&path) == Some(&Stamp::of(&blank)) {
                let _ = fs::remove_file(&path);
                if blank.atime() != 0 && blank.len() > 0 {
                    misread.extend(self.original(&path));
                }
            }
        }
        misread
    }
}

/// Gives a folder or a link the time of another. A file system that refuses has no better one.
fn date(path: &Path, like: &Metadata) {
    use rustix::fs::{AtFlags, CWD, Timespec, Timestamps, utimensat};
    let time = Timespec {
        tv_sec: like.mtime(),
        tv_nsec: like.mtime_nsec(),
    };
    let times = Timestamps {
        last_access: time,
        last_modification: time,
    };
    let _ = utimensat(CWD, path, &times, AtFlags::SYMLINK_NOFOLLOW);
}

/// There is nothing to do where a folder is missing, on either side.
fn unless_gone<T: Default>(outcome: io::Result<T>) -> io::Result<T> {
    outcome.or_else(|cause| match cause.kind() {
        ErrorKind::NotFound | ErrorKind::NotADirectory => Ok(T::default()),
        _ => Err(cause),
    })
}

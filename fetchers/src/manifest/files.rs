//! The several files of one source: a list of them, a folder, or a pattern in `path`.

use std::io;
use std::path::{Component, Path, PathBuf};

use flow_cache::Digest;
use walkdir::WalkDir;
use wildmatch::WildMatch;

use super::contents::Manifest;
use super::fault::Fault;
use super::source::Location;

impl Manifest {
    /// Replaces each folder or pattern in a `path` by the list of the files that it has now.
    pub fn list_local_files(&mut self) -> Result<(), Fault> {
        for (name, source) in &mut self.sources {
            source.location.list_local_files().map_err(|cause| {
                let hint =
                    "check that you may read the folder, and that each link in it leads to a file";
                let fault = Fault::new(format!("cannot be listed: {cause}"), hint);
                fault.under("path").under(name).under("sources")
            })?;
        }
        Ok(())
    }

    /// Each file of each source, named as [`Location::each_file`] names it.
    pub fn each_file(&self) -> impl Iterator<Item = (String, &Location)> {
        (self.sources.iter()).flat_map(|(name, source)| source.location.each_file(name))
    }

    /// Gives the files as [`Self::each_file`] does, so that they can be changed.
    pub fn each_file_mut(&mut self) -> impl Iterator<Item = (String, &mut Location)> {
        (self.sources.iter_mut()).flat_map(|(name, source)| source.location.each_file_mut(name))
    }
}

impl Location {
    /// Each file that has to be fetched, with the name that it has after `fetch/`. That is
    /// `source` for a source of one file, and `source/FILE` for each of several. The earlier
    /// copies of a window and the earlier releases are among them.
    pub fn each_file(&self, source: &str) -> Vec<(String, &Self)> {
        let mut files: Vec<_> = match self.files.is_empty() {
            true => std::iter::once((source.to_owned(), self))
                .chain(self.earlier_copies(source))
                .collect(),
            false => (self.files.iter().map(|file| (file.name_in(source), file))).collect(),
        };
        for (name, release) in self.earlier_releases(source) {
            if files.iter().all(|(known, _)| *known != name) {
                files.push((name, release));
            }
        }
        files
    }

    /// Gives the files as [`Self::each_file`] does, so that they can be changed. Earlier
    /// copies and releases are left out, since they are pinned already.
    pub fn each_file_mut(&mut self, source: &str) -> Vec<(String, &mut Self)> {
        if self.files.is_empty() {
            return vec![(source.to_owned(), self)];
        }
        (self
            .files
            .iter_mut()
            .map(|file| (file.name_in(source), file)))
        .collect()
    }

    /// The marks that have a meaning in the name of a node are escaped.
    fn name_in(&self, source: &str) -> String {
        let label = self.label().unwrap_or_default();
        format!("{source}/{}", label.escape_debug()).replace('@', r"\x40")
    }

    /// One hash for the names and contents of several files, if each is pinned.
    pub fn digest_of_files(&self) -> Option<Digest> {
        let line = |file: &Self| {
            let pin = (file.blake3.map(|digest| digest.to_string())).or(file.git_blob.clone())?;
            Some(format!("{pin}  {}\n", file.label()?))
        };
        let lines: Option<String> = self.files.iter().map(line).collect();
        (lines.filter(|lines| !lines.is_empty())).map(|lines| Digest::of(lines.as_bytes()))
    }

    /// Whether `path` is a folder or a pattern, which stands for the files in it.
    pub fn names_many(&self) -> bool {
        let is_pattern = |path: &Path| !path.exists() && path.to_string_lossy().contains('*');
        (self.path.as_deref()).is_some_and(|path| path.is_dir() || is_pattern(path))
    }

    /// Replaces a folder or a pattern by the files that it has now. One that has none stays, so
    /// that it fails only a run that reads it.
    pub fn list_local_files(&mut self) -> io::Result<()> {
        let mut listed = Vec::new();
        for file in std::mem::take(&mut self.files) {
            match file.local_files()? {
                found if found.is_empty() => listed.push(file),
                found => listed.extend(found),
            }
        }
        if listed.is_empty() {
            listed = self.local_files()?;
            if !listed.is_empty() {
                self.file = self.label();
                self.path = None;
            }
        }
        self.files = listed;
        Ok(())
    }

    fn local_files(&self) -> io::Result<Vec<Self>> {
        let Some(path) =
            (self.path.as_deref()).filter(|_| self.blake3.is_none() && self.names_many())
        else {
            return Ok(Vec::new());
        };
        // The part of the path that exists is no pattern, whatever marks its names have.
        let Some(folder) = path.ancestors().find(|folder| folder.is_dir()) else {
            return Ok(Vec::new());
        };
        let steps: Vec<_> = (path.components().skip(folder.components().count()))
            .map(|step| WildMatch::new_case_insensitive(&step_name(step)))
            .collect();
        let is_on_the_way = |entry: &walkdir::DirEntry| {
            let name = entry.file_name().to_string_lossy();
            let step = steps.get(entry.depth() - 1);
            !is_litter(&name) && step.is_none_or(|step| step.matches(&name))
        };
        let walk = WalkDir::new(folder)
            .min_depth(1)
            .follow_links(true)
            .sort_by_file_name();
        let mut files = Vec::new();
        for entry in walk.into_iter().filter_entry(is_on_the_way) {
            let entry = entry?;
            if entry.file_type().is_file() && entry.depth() >= steps.len() {
                files.push(Self::within(folder, entry.into_path()));
            }
        }
        Ok(files)
    }

    fn within(folder: &Path, path: PathBuf) -> Self {
        let steps = path.components().skip(folder.components().count());
        Self {
            file: Some(Vec::from_iter(steps.map(step_name)).join("/")),
            path: Some(path),
            ..Self::default()
        }
    }
}

fn step_name(step: Component<'_>) -> String {
    step.as_os_str().to_string_lossy().into_owned()
}

/// Whether the name is one that systems and spreadsheets leave in folders unasked.
fn is_litter(name: &str) -> bool {
    name.starts_with(['.', '~']) || ["Thumbs.db", "desktop.ini", "__MACOSX"].contains(&name)
}

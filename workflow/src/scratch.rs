//! Fills the folder in which a command runs.

use std::collections::{HashMap, HashSet};
use std::fs::{self, Metadata};
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use flow_cache::{ClosedFolders, Error, LocalFile};

use crate::aspect::{Aspect, FileList, Member, member_name};
use crate::command::Command;
use crate::context::Context;
use crate::failure::Failure;
use crate::shared::{LEAST_BYTES, Likeness, Loan};

/// What shows whether a program has rewritten a file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Stamp(u64, Option<SystemTime>);

impl Stamp {
    pub fn of(file: &Metadata) -> Self {
        Self(file.len(), file.modified().ok())
    }
}

/// The files and links that flow put in a scratch folder, by their whole paths.
pub(crate) type Given = HashMap<PathBuf, Stamp>;

/// What may be left to a watcher.
#[derive(Clone, Copy)]
pub(crate) struct Filling {
    pub is_watched: bool,
    /// Whether large inputs may be links to a shared copy. Only a watcher can give the program a
    /// copy of its own when it turns out to need one.
    pub shares: bool,
}

/// A filled scratch folder.
pub(crate) struct Scratch<'a> {
    pub folder: &'a Path,
    pub given: Given,
    /// Where the inputs would be whose producers failed.
    pub absent: Vec<PathBuf>,
    /// The folders that hold what other nodes made.
    pub handed_over: HashSet<PathBuf>,
    pub loans: Vec<Loan>,
    /// The inputs that lie behind a link in the project. The watcher brings them in, link and all.
    pub deferred: HashSet<PathBuf>,
    filling: Filling,
    /// The folders that have been made, by their names in the scratch folder.
    made_folders: HashSet<String>,
    /// Whether each of the project's folders is a link or lies behind one.
    linked_folders: HashMap<&'a Path, bool>,
    closed_folders: ClosedFolders,
    pub command: &'a Command,
}

impl<'a> Scratch<'a> {
    pub fn fill(
        folder: &'a Path,
        command: &'a Command,
        context: &Context,
        filling: Filling,
    ) -> Result<Self, Failure> {
        let is_absent =
            |name: &&str| !context.is_ready(name) && !context.is_ready(&Aspect::Files.of(name));
        let absent = context.input_names().filter(is_absent);
        let made = (context.input_names()).filter(|name| !command.origins.contains_key(*name));
        let top_folder = |name: &str| Some(folder.join(name.split_once('/')?.0));
        let mut scratch = Self {
            folder,
            given: Given::new(),
            absent: absent.map(|name| folder.join(name)).collect(),
            handed_over: made.filter_map(top_folder).collect(),
            loans: Vec::new(),
            deferred: HashSet::new(),
            filling,
            made_folders: HashSet::new(),
            linked_folders: HashMap::new(),
            closed_folders: ClosedFolders::default(),
            command,
        };
        for name in context.input_names().filter(|name| context.is_ready(name)) {
            if let Some(subject) = Aspect::Files.subject(name) {
                scratch.unpack(subject, &context.bytes(name)?, context)?;
            } else if Aspect::Executable.subject(name).is_none() {
                let executable = name == command.script()
                    || command.executables.contains(name)
                    || context.is_ready(&Aspect::Executable.of(name));
                let digest = context.digest(name)?;
                scratch.place(name, Member { digest, executable }, context)?;
            }
        }
        for declared in command.outputs.values() {
            // Only the part before a pattern's first `*` names folders.
            scratch.make_way(declared.split('*').next().unwrap_or(declared))?;
        }
        for name in command.markers.iter().filter(|_| !filling.is_watched) {
            let path = scratch.make_way(name)?;
            if !scratch.given.contains_key(&path) {
                fs::write(&path, "").map_err(Error::io("write", &path))?;
                scratch.note(path)?;
            }
        }
        if let Some(project) = &command.project {
            for name in &command.links {
                let path = scratch.make_way(name)?;
                symlink(project.join(name), &path).map_err(Error::io("link", &path))?;
                scratch.note(path)?;
            }
        }
        Ok(scratch)
    }

    fn note(&mut self, path: PathBuf) -> Result<(), Failure> {
        let found = path.symlink_metadata().map_err(Error::io("read", &path))?;
        self.given.insert(path, Stamp::of(&found));
        Ok(())
    }

    /// Makes the folders on the way to a file, and gives its path.
    fn make_way(&mut self, file: &str) -> Result<PathBuf, Error> {
        if let Some((parent, _)) = file.rsplit_once('/')
            && self.made_folders.insert(parent.to_owned())
        {
            let parent = self.folder.join(parent);
            fs::create_dir_all(&parent).map_err(Error::io("create", &parent))?;
        }
        Ok(self.folder.join(file))
    }

    fn unpack(&mut self, name: &str, list: &[u8], context: &Context) -> Result<(), Failure> {
        let FileList { declared, files } = serde_json::from_slice(list).map_err(Failure::new)?;
        if !declared.contains('*') {
            self.make_way(&format!("{name}/"))?;
        }
        let mut files = files.into_iter();
        files.try_for_each(|(file, member)| {
            self.place(&member_name(name, &declared, &file), member, context)
        })
    }

    /// Whether the input `name` is the project's file of that path, reached through a link.
    fn is_behind_link(&mut self, name: &str, found: Option<&LocalFile<'_>>) -> bool {
        let command = self.command;
        let (Some(project), Some(origin)) = (&command.project, command.origins.get(name)) else {
            return false;
        };
        let is_linked = |folder: &&Path| {
            let mut way = folder.ancestors().take_while(|path| path != project);
            way.any(Path::is_symlink)
        };
        let folder = self.linked_folders.entry(origin.parent().unwrap_or(origin));
        let is_link = found.map_or_else(|| origin.is_symlink(), |file| file.is_link);
        (is_link || *folder.or_insert_with_key(is_linked)) && project.join(name) == *origin
    }

    fn place(&mut self, name: &str, member: Member, context: &Context) -> Result<(), Failure> {
        // A file in a linked folder is in the key, but the program reads the project's own.
        let is_linked = (self.command.links.iter()).any(|link| Path::new(name).starts_with(link));
        if is_linked || self.given.contains_key(&self.folder.join(name)) {
            return Ok(());
        }
        let Filling { is_watched, shares } = self.filling;
        let command = self.command;
        let origin = command.origins.get(name);
        let origin = origin.and_then(|path| LocalFile::at(path, &mut self.closed_folders).ok());
        if is_watched && self.is_behind_link(name, origin.as_ref()) && name != command.script() {
            self.deferred.insert(self.folder.join(name));
            return Ok(());
        }
        let path = self.make_way(name)?;
        let likeness = Likeness::of(member, origin.as_ref());
        let is_small = origin.is_some_and(|file| file.metadata.len() < LEAST_BYTES);
        if shares
            && is_watched
            && !is_small
            && let Some(loan) = Loan::take(context, likeness, &path)?
        {
            self.loans.push(loan);
            return self.note(path);
        }
        let copy = likeness.copy(context, &path)?;
        self.given.insert(path, Stamp::of(&copy));
        Ok(())
    }
}

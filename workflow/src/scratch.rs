//! Fills the folder in which a command runs.

use std::collections::BTreeSet;
use std::fs;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};

use flow_cache::Error;

use crate::aspect::{Aspect, FileList, Member, member_name};
use crate::command::Command;
use crate::context::Context;
use crate::failure::Failure;
use crate::shared::Loan;

/// A filled scratch folder.
pub(crate) struct Scratch<'a> {
    pub folder: &'a Path,
    /// The files and links that flow put there.
    pub given: BTreeSet<String>,
    pub loans: Vec<Loan>,
    /// Whether large inputs may be links to a shared copy.
    shares: bool,
    command: &'a Command,
}

impl<'a> Scratch<'a> {
    pub fn fill(
        folder: &'a Path,
        command: &'a Command,
        context: &Context,
        shares: bool,
    ) -> Result<Self, Failure> {
        let mut scratch = Self {
            folder,
            given: BTreeSet::new(),
            loans: Vec::new(),
            shares,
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
        for name in &command.markers {
            if scratch.given.insert(name.clone()) {
                let path = scratch.make_way(name)?;
                fs::write(&path, "").map_err(Error::io("write", &path))?;
            }
        }
        if let Some(project) = &command.project {
            for name in &command.links {
                let path = scratch.make_way(name)?;
                symlink(project.join(name), &path).map_err(Error::io("link", &path))?;
                scratch.given.insert(name.clone());
            }
        }
        Ok(scratch)
    }

    /// Makes the folders on the way to a file, and gives its path.
    fn make_way(&self, file: &str) -> Result<PathBuf, Error> {
        if let Some((parent, _)) = file.rsplit_once('/') {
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

    fn place(&mut self, name: &str, member: Member, context: &Context) -> Result<(), Failure> {
        // A file in a linked folder is in the key, but the program reads the project's own.
        let is_linked = (self.command.links.iter()).any(|link| Path::new(name).starts_with(link));
        if is_linked || !self.given.insert(name.to_owned()) {
            return Ok(());
        }
        let path = self.make_way(name)?;
        if self.shares
            && let Some(loan) = Loan::take(context, member, &path)?
        {
            self.loans.push(loan);
            return Ok(());
        }
        context.copy_member(member, &path)
    }
}

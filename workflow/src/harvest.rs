//! Finds a command's outputs in its scratch folder, and stores them.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::Read;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use flow_cache::Error;

use crate::aspect::{Aspect, FileList, Member, member_name};
use crate::context::Context;
use crate::failure::Failure;
use crate::paths::{check_relative, covers, listed};
use crate::scratch::{Given, Stamp};

/// Only folders that are linked in a circle go deeper than this.
const DEEPEST: usize = 32;

/// No more of an output than this is searched for the path of the scratch folder.
const MOST_SEARCHED_BYTES: u64 = 16 << 20;

/// The files that a command made or rewrote in its folder.
pub(crate) struct Harvest<'a> {
    folder: &'a Path,
    /// The folder or file that each output was declared as, by the output's name.
    declared: &'a BTreeMap<String, String>,
    written: BTreeSet<String>,
}

impl<'a> Harvest<'a> {
    pub fn of(
        folder: &'a Path,
        declared: &'a BTreeMap<String, String>,
        given: &Given,
    ) -> Result<Self, Failure> {
        let mut harvest = Self {
            folder,
            declared,
            written: BTreeSet::new(),
        };
        harvest.walk("", given)?;
        Ok(harvest)
    }

    fn walk(&mut self, prefix: &str, given: &Given) -> Result<(), Failure> {
        let folder = self.folder.join(prefix);
        if prefix.matches('/').count() > DEEPEST {
            return Err(Failure::new(format!("`{prefix}` is too deep"))
                .with_hint("check that no link in the outputs leads back to its own folder"));
        }
        let entries = match folder.read_dir() {
            Err(_) if !self.may_be_output(prefix) => return Ok(()),
            entries => entries.map_err(Error::io("list", &folder))?,
        };
        for entry in entries {
            let entry = entry.map_err(Error::io("list", &folder))?;
            let name = format!("{prefix}{}", entry.file_name().to_string_lossy());
            let kind = entry.file_type().map_err(Error::io("list", &folder))?;
            let is_as_given = |stamp| entry.metadata().is_ok_and(|now| Stamp::of(&now) == stamp);
            if given.get(&entry.path()).copied().is_some_and(is_as_given) && !kind.is_dir() {
                continue;
            }
            let is_followed = kind.is_symlink() && self.may_be_output(&name);
            if kind.is_dir() || (is_followed && entry.path().is_dir()) {
                self.walk(&format!("{name}/"), given)?;
            } else if kind.is_file() || kind.is_symlink() {
                self.written.insert(name);
            }
        }
        Ok(())
    }

    /// Whether the path is a declared one, or lies on the way to one or under one.
    fn may_be_output(&self, path: &str) -> bool {
        let path = Path::new(path);
        let mut declared = self.declared.values().map(Path::new);
        declared.any(|declared| declared.starts_with(path) || path.starts_with(declared))
    }

    /// The files of a folder or a pattern.
    fn members(&self, declared: &str) -> Vec<&String> {
        let is_member = |file: &&String| covers(declared, file);
        self.written.iter().filter(is_member).collect()
    }

    fn is_file(&self, declared: &str) -> bool {
        self.folder.join(declared).is_file()
    }

    /// The first output that the command did not write. A folder may be empty.
    pub fn missing(&self) -> Option<&'a String> {
        self.declared.values().find(|declared| {
            !self.is_file(declared)
                && !self.folder.join(declared).is_dir()
                && (!declared.contains('*') || self.members(declared).is_empty())
        })
    }

    /// Gives a note of the outputs that name the temporary folder `root`, which will be gone.
    pub fn note_of_paths(&self, root: &Path) -> Option<String> {
        let sought = memchr::memmem::Finder::new(root.as_os_str().as_encoded_bytes());
        let names_root = |file: &&String| {
            let mut start = Vec::new();
            let file = File::open(self.folder.join(file));
            let _ = file.and_then(|file| file.take(MOST_SEARCHED_BYTES).read_to_end(&mut start));
            sought.find(&start).is_some()
        };
        let outputs = self.declared.values().flat_map(|it| self.members(it));
        let naming = BTreeSet::from_iter(outputs.filter(names_root));
        (!naming.is_empty()).then(|| {
            format!(
                "the path of flow's temporary folder is written in {}, where a run by hand would \
                 give the project's; write relative paths if anything is to follow them",
                listed(naming)
            )
        })
    }

    /// Gives a note of the outputs that the program closed to others, which flow does not keep so.
    pub fn note_of_privacy(&self, root: &Path) -> Option<String> {
        let is_private = |path: &Path| path.metadata().is_ok_and(|it| flow_cache::is_private(&it));
        let outputs = self.declared.values().flat_map(|it| self.members(it));
        let closed = BTreeSet::from_iter(outputs.filter(|it| is_private(&self.folder.join(it))));
        // Under a strict umask every file is private, and the program has chosen nothing.
        let umask_is_open = || {
            let mut builder = tempfile::Builder::new();
            let ordinary = builder.permissions(PermissionsExt::from_mode(0o666));
            (ordinary.tempfile_in(root)).is_ok_and(|file| !is_private(file.path()))
        };
        (!closed.is_empty() && umask_is_open()).then(|| {
            format!(
                "the program left {} for its owner alone, but results are cached and published \
                 for others to read; keep secrets out of `outputs`, or give the file an ordinary mode",
                listed(closed)
            )
        })
    }

    /// Stores the outputs. Gives a note of the files that are no output, if there are any.
    pub fn store(&self, context: &mut Context) -> Result<Option<String>, Failure> {
        let mut stored = BTreeMap::new();
        let mut left = self.written.clone();
        for (name, declared) in self.declared {
            if self.is_file(declared) {
                self.store_file(name.clone(), declared, &mut stored, context)?;
                left.remove(declared);
                continue;
            }
            let mut files = BTreeMap::new();
            for file in self.members(declared) {
                check_relative(file)?;
                let name = member_name(name, declared, file);
                files.insert(
                    file.clone(),
                    self.store_file(name, file, &mut stored, context)?,
                );
                left.remove(file);
            }
            let declared = declared.clone();
            let list = serde_json::to_vec(&FileList { declared, files }).map_err(Failure::new)?;
            context.write_bytes(&Aspect::Files.of(name), list)?;
        }
        Ok(note_of(&left))
    }

    /// Two patterns may match one file, which is `stored` only once.
    fn store_file(
        &self,
        name: String,
        file: &str,
        stored: &mut BTreeMap<String, Member>,
        context: &mut Context,
    ) -> Result<Member, Failure> {
        if let Some(member) = stored.get(&name) {
            return Ok(*member);
        }
        let path = self.folder.join(file);
        let found = path.metadata().map_err(|cause| {
            Failure::new(format!("the output `{file}` cannot be read: {cause}"))
                .with_hint("give it a name in UTF-8, and check that it is no broken link")
        })?;
        let executable = found.permissions().mode() & 0o100 != 0;
        let digest = context.put_file(&name, &path)?;
        if executable {
            context.write_bytes(&Aspect::Executable.of(&name), "executable")?;
        }
        let member = Member { digest, executable };
        stored.insert(name, member);
        Ok(member)
    }
}

/// Names the dropped files, with those of one folder as that folder. Hidden ones are tools' own.
fn note_of(dropped: &BTreeSet<String>) -> Option<String> {
    let is_tool_s = |part: &str| part.starts_with('.') || part == "__pycache__";
    let shown = dropped
        .iter()
        .filter(|file| !file.split('/').any(is_tool_s));
    let mut by_top = BTreeMap::<&str, Vec<&str>>::new();
    for file in shown {
        let top = file.split_inclusive('/').next().unwrap_or(file);
        by_top.entry(top).or_default().push(file);
    }
    let names = by_top.iter().map(|(&top, files)| match files[..] {
        [only] => only,
        _ => top,
    });
    (!by_top.is_empty()).then(|| {
        format!(
            "the program also wrote {}, which flow did not keep; add to `outputs` what you need",
            listed(names)
        )
    })
}

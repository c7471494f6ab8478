//! One use of a path by a program.

use std::path::{Component, Path, PathBuf};

/// What a program is about to do with a path.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Intent {
    /// It asks whether the file exists, or how large it is.
    Look,
    /// It reads or runs a file, or lists a folder.
    Read,
    /// It may both read and change the file.
    Edit,
    /// It makes, extends or removes the file, and learns nothing of the content.
    Write,
    /// It discards all that the file held.
    Replace,
}

impl Intent {
    pub fn reads(self) -> bool {
        matches!(self, Self::Look | Self::Read | Self::Edit)
    }

    pub fn writes(self) -> bool {
        matches!(self, Self::Edit | Self::Write | Self::Replace)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Access {
    /// The folder that a relative path starts from. It is empty for an absolute path.
    pub base: PathBuf,
    pub path: PathBuf,
    pub intent: Intent,
    /// Whether a link at the end of the path stands for its target.
    pub follows: bool,
}

impl Access {
    /// The absolute path as the program spelt it.
    pub fn spelt(&self) -> PathBuf {
        self.base.join(&self.path).components().collect()
    }

    /// The path without links or `..`, as far as it exists.
    pub fn real(&self) -> PathBuf {
        let spelt = self.spelt();
        for known in spelt.ancestors().skip(usize::from(!self.follows)) {
            if let (Ok(real), Ok(rest)) = (known.canonicalize(), spelt.strip_prefix(known)) {
                return joined(real, rest);
            }
        }
        spelt
    }
}

/// Follows `path` from `start` by its text alone.
pub(super) fn joined(mut start: PathBuf, path: &Path) -> PathBuf {
    for part in path.components() {
        match part {
            Component::ParentDir => drop(start.pop()),
            Component::CurDir => {}
            _ => start.push(part),
        }
    }
    start
}

/// Whether the path has a `..` in it.
pub(super) fn climbs(path: &Path) -> bool {
    path.components().any(|part| part == Component::ParentDir)
}

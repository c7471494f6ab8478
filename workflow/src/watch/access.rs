//! One use of a path by a program, and where that path leads.

use std::io;
use std::path::{Component, Path, PathBuf};

/// Linux follows no more links than this in one path.
const MOST_LINKS: usize = 40;

/// What a program is about to do with a path.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Intent {
    /// It asks whether the file exists.
    Look,
    /// It asks for the file's size and times.
    Measure,
    /// It reads a file, or lists a folder.
    Read,
    /// It starts the file as a program.
    Run,
    /// It may both read and change the file.
    Edit,
    /// It gives the file or folder another name.
    Move,
    /// It makes or changes the file, and learns nothing of the content.
    Write,
    /// It adds to the end of the file.
    Append,
    /// It discards all that the file held.
    Replace,
    /// It makes a new entry in a folder, and fails if there is one.
    Make,
    Remove,
}

impl Intent {
    /// Whether the program learns what the file holds.
    pub fn opens(self) -> bool {
        matches!(self, Self::Read | Self::Run | Self::Edit | Self::Move)
    }

    pub fn reads(self) -> bool {
        self.opens() || matches!(self, Self::Look | Self::Measure)
    }

    pub fn writes(self) -> bool {
        !matches!(self, Self::Look | Self::Measure | Self::Read | Self::Run)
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
    /// Whether the program cares if the path is a link, as one does that will replace the file.
    pub minds_links: bool,
}

/// The way that the kernel will take along a path.
#[derive(Default)]
pub(super) struct Route {
    /// The path without links or `..`.
    pub real: PathBuf,
    /// Each link on the way, with its target.
    pub links: Vec<(PathBuf, PathBuf)>,
}

impl Access {
    pub fn reading(path: PathBuf, follows: bool) -> Self {
        Self {
            base: PathBuf::new(),
            path,
            intent: Intent::Read,
            follows,
            minds_links: false,
        }
    }

    /// The absolute path as the program spelt it.
    pub fn spelt(&self) -> PathBuf {
        self.base.join(&self.path).components().collect()
    }

    /// Follows the path. `prepare` is called with each step before that step is looked at.
    pub fn route(&self, mut prepare: impl FnMut(&Path) -> io::Result<()>) -> io::Result<Route> {
        let parts_of = |path: &Path| Vec::from_iter(path.iter().rev().map(PathBuf::from));
        let (mut real, mut links) = (self.base.clone(), Vec::new());
        let mut ahead = parts_of(&self.path);
        while let Some(part) = ahead.pop() {
            match part.components().next() {
                Some(Component::ParentDir) => drop(real.pop()),
                Some(Component::CurDir) | None => {}
                Some(_) => real.push(part),
            }
            prepare(&real)?;
            if links.len() < MOST_LINKS
                && (self.follows || !ahead.is_empty())
                && let Ok(target) = real.read_link()
            {
                ahead.extend(parts_of(&target));
                links.push((real.clone(), target));
                real.pop();
            }
        }
        Ok(Route { real, links })
    }
}

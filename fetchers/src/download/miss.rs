//! What to tell the user when the mirror lacks a pinned file.

use std::fmt;
use std::path::PathBuf;

use super::pin::Pin;

/// A search in vain, with the files that the user may have meant.
#[derive(Debug)]
pub(crate) struct Miss {
    pub(super) folder: PathBuf,
    pub(super) pin: Pin,
    pub(super) suspects: Vec<String>,
}

impl Miss {
    pub fn has_suspects(&self) -> bool {
        !self.suspects.is_empty()
    }
}

impl fmt::Display for Miss {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MOST_SHOWN: usize = 3;
        let (folder, pin) = (self.folder.display(), self.pin);
        write!(f, "no file in the mirror {folder} has {pin}")?;
        let mut shown = self.suspects.iter().take(MOST_SHOWN);
        shown.try_for_each(|suspect| write!(f, "; {suspect}"))
    }
}

//! A file that a command reads where it is, and not as a copy in its scratch folder.

use std::os::unix::fs::MetadataExt;
use std::path::PathBuf;

use flow_cache::Digest;

use crate::context::Context;
use crate::failure::Failure;

/// The content that the node's key assumes the file to have.
#[derive(Clone, Debug)]
pub enum Keyed {
    /// The same as the input of this name.
    Input(String),
    /// Content whose hash is in an argument or a variable.
    Digest(Digest),
}

#[derive(Clone, Debug)]
pub(crate) struct Original {
    pub path: PathBuf,
    pub keyed: Keyed,
}

/// A file's inode, length and modification time, which show even a write that was undone.
pub(crate) type Stamp = Option<(u64, u64, i64, i64)>;

impl Original {
    pub fn stamp(&self) -> Stamp {
        let found = self.path.metadata().ok()?;
        Some((found.ino(), found.len(), found.mtime(), found.mtime_nsec()))
    }

    /// Fails unless the file has held the key's content ever since it had the stamp `before`.
    pub fn check(&self, before: Stamp, context: &Context) -> Result<(), Failure> {
        let keyed = match &self.keyed {
            Keyed::Input(name) => context.digest(name)?,
            Keyed::Digest(digest) => *digest,
        };
        if Digest::of_file(&self.path).ok() == Some(keyed) && self.stamp() == before {
            return Ok(());
        }
        let message = format!("{} changed during the run", self.path.display());
        Err(Failure::new(message).with_hint("run again"))
    }
}

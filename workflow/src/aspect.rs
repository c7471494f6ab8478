//! How a command's folders, patterns and executable files appear among its outputs.
//!
//! A stored result maps names to contents and nothing more, and that format is released. All else
//! is therefore told by further outputs, whose names are made here.

use std::collections::BTreeMap;

use flow_cache::Digest;
use serde::{Deserialize, Serialize};

use crate::id::Port;

/// Something further that is known of an output, and that follows it into the next command.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Aspect {
    /// The output is a folder or a pattern, and has a [`FileList`] in place of content.
    Files,
    Executable,
}

impl Aspect {
    pub const ALL: [Self; 2] = [Self::Files, Self::Executable];

    /// No path has two slashes in a row, so these names are never those of files.
    fn prefix(self) -> &'static str {
        match self {
            Self::Files => "files://",
            Self::Executable => "executable://",
        }
    }

    /// The name of this aspect of an input or output.
    pub fn of(self, name: &str) -> String {
        [self.prefix(), name].concat()
    }

    /// The input or output whose aspect has this name.
    pub fn subject(self, name: &str) -> Option<&str> {
        name.strip_prefix(self.prefix())
    }
}

impl Port {
    /// The output that a command has in place of this one if it is a folder or a pattern.
    pub fn of_files(&self) -> Self {
        Self::new(self.node.clone(), Aspect::Files.of(&self.output))
    }
}

/// The files that a folder or a pattern turned out to have. It is stored as JSON.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct FileList {
    /// The folder or pattern as it was declared.
    pub declared: String,
    /// Each file by its path in the folder where the command ran.
    pub files: BTreeMap<String, Member>,
}

/// A file's content and its executable bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Member {
    pub digest: Digest,
    pub executable: bool,
}

/// The name of one `file` of an output that was `declared` and is called `name`.
///
/// If `figures` is called `out/page/figures`, then `figures/1.png` is `out/page/figures/1.png`.
pub(crate) fn member_name(name: &str, declared: &str, file: &str) -> String {
    match name.strip_suffix(declared) {
        Some(start) if start.is_empty() || start.ends_with('/') => format!("{start}{file}"),
        _ => format!("{name}/{file}"),
    }
}

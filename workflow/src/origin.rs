//! Where a source's content comes from, and what that content is pinned to.

use std::path::PathBuf;

use flow_cache::{Digest, Store};

use crate::failure::Failure;
use crate::file_set::FileSet;
use crate::pending::Pending;

pub(crate) enum Origin {
    Fetch(Box<dyn Fn(Store) -> Pending<Result<Digest, Failure>> + Send + Sync>),
    File(PathBuf),
    Files(FileSet),
}

/// How a source node takes its content in from outside.
pub(crate) struct Intake {
    pub origin: Origin,
    pub expected: Option<Digest>,
    /// A hash of another kind than [`Digest`], which the fetch itself verifies.
    pub pin: Option<String>,
}

impl Intake {
    pub fn new(origin: Origin, expected: Option<Digest>) -> Self {
        Self {
            origin,
            expected,
            pin: None,
        }
    }
}

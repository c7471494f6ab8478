//! One reader per publisher, and a general one that a manifest configures.

mod reading;

use std::path::Path;

use serde::{Deserialize, Serialize};

pub use crate::decode::ReadError;
pub use reading::{Kind, Note, Reading, Wanted};

/// A source's layout and the settings to read it with.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "reader", rename_all = "kebab-case")]
pub enum Reader {}

impl Reader {
    /// What the file holds.
    pub fn kind(&self) -> Kind {
        match *self {}
    }

    /// Reads the file at `path`, which messages call `label`.
    pub fn read(&self, _path: &Path, _label: &str, _wanted: &Wanted) -> Result<Reading, ReadError> {
        match *self {}
    }
}

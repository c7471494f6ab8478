//! The file in which one refresh of a source list leaves what the next one needs.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::de::{DeserializeOwned, IgnoredAny};
use serde::{Deserialize, Serialize};

use super::files::{self, FORMAT};
use crate::error::Result;

/// The history of a source list. `Source` is what is remembered of each live source.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct State<Source> {
    format: u32,
    /// The names of the snapshots pinned so far, oldest first.
    pub snapshots: Vec<String>,
    pub sources: BTreeMap<String, Source>,
}

impl<Source: DeserializeOwned> State<Source> {
    /// Reads the state of `list`, which is empty before its first refresh.
    pub fn read(folder: &Path, list: &str) -> Result<Self> {
        Ok(files::read_json(&path(folder, list))?.unwrap_or(Self {
            format: FORMAT,
            snapshots: Vec::new(),
            sources: BTreeMap::new(),
        }))
    }
}

impl<Source: Serialize> State<Source> {
    pub fn write(&self, folder: &Path, list: &str) -> Result<()> {
        files::replace(&path(folder, list), files::json(self).as_bytes())
    }
}

fn path(folder: &Path, list: &str) -> PathBuf {
    folder.join(format!("{list}.refresh.json"))
}

/// The name of the last snapshot that was pinned from the source list `list`.
pub(super) fn newest_snapshot(folder: &Path, list: &str) -> Result<Option<String>> {
    // A list with such a name cannot have been refreshed.
    if files::check_name(list).is_err() {
        return Ok(None);
    }
    let mut state = State::<IgnoredAny>::read(folder, list)?;
    // A list without a live source can be run as it stands, so no snapshot takes its place.
    Ok(state.snapshots.pop().filter(|_| !state.sources.is_empty()))
}

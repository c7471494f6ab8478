//! The file in which one refresh of a source list leaves what the next one needs.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use jiff::civil::Date;
use serde::de::{DeserializeOwned, IgnoredAny};
use serde::{Deserialize, Serialize};

use super::files::{self, FORMAT};
use crate::error::Result;

const SUFFIX: &str = ".refresh.json";

/// The sources that could not be refreshed, each with the date of the copy in its place.
pub(crate) type Stale = BTreeMap<String, Date>;

/// The history of a source list. `Source` is what is remembered of each live source.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct State<Source> {
    format: u32,
    /// The names of the snapshots pinned so far, oldest first.
    pub snapshots: Vec<String>,
    pub sources: BTreeMap<String, Source>,
    /// What the last refresh found. The first release did not record it.
    #[serde(default)]
    pub stale: Option<Stale>,
    /// The name or path by which the list was asked for.
    #[serde(default)]
    pub list: Option<String>,
}

impl<Source: DeserializeOwned> State<Source> {
    /// Reads the state of `list`, which is empty before its first refresh.
    pub fn read(folder: &Path, list: &str) -> Result<Self> {
        Ok(files::read_json(&path(folder, list))?.unwrap_or(Self {
            format: FORMAT,
            snapshots: Vec::new(),
            sources: BTreeMap::new(),
            stale: None,
            list: None,
        }))
    }
}

impl<Source: Serialize> State<Source> {
    pub fn write(&self, folder: &Path, list: &str) -> Result<()> {
        files::replace(&path(folder, list), files::json(self).as_bytes())
    }
}

fn path(folder: &Path, list: &str) -> PathBuf {
    folder.join(format!("{list}{SUFFIX}"))
}

/// The name of the last snapshot that was pinned from the source list `list`.
pub(super) fn newest_snapshot(folder: &Path, list: &str) -> Result<Option<String>> {
    // A list with such a name cannot have been refreshed.
    if files::check_name(list).is_err() {
        return Ok(None);
    }
    let mut state = State::<IgnoredAny>::read(folder, list)?;
    // A list without a live source can be run as it stands, so no snapshot takes its place.
    let has_live = !state.sources.is_empty() || state.stale.is_some_and(|stale| !stale.is_empty());
    Ok(state.snapshots.pop().filter(|_| has_live))
}

/// The sources that were stale at the last refresh of `list`, if that is known.
pub(super) fn stale_sources(folder: &Path, list: &str) -> Result<Option<Stale>> {
    Ok(State::<IgnoredAny>::read(folder, list)?.stale)
}

/// The name or path of each list that has been refreshed in this folder, sorted.
pub(super) fn lists(folder: &Path) -> Result<Vec<String>> {
    let mut lists = Vec::new();
    for file in std::fs::read_dir(folder).into_iter().flatten().flatten() {
        if let Some(name) = file.file_name().to_string_lossy().strip_suffix(SUFFIX) {
            let asked = State::<IgnoredAny>::read(folder, name)?.list;
            lists.push(asked.unwrap_or_else(|| name.to_owned()));
        }
    }
    lists.sort();
    Ok(lists)
}

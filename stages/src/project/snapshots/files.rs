//! The small files that stand beside a project's manifests.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::live::LastGood;
use crate::error::{Error, Result};

/// The format of every JSON file here.
pub(super) const FORMAT: u32 = 1;

/// What one refresh leaves for the next.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct State {
    pub format: u32,
    /// The snapshots pinned so far, oldest first.
    pub snapshots: Vec<String>,
    pub sources: BTreeMap<String, LastGood>,
}

impl State {
    pub fn path(folder: &Path, list: &str) -> PathBuf {
        folder.join(format!("{list}.refresh.json"))
    }

    pub fn read(folder: &Path, list: &str) -> Result<Self> {
        let empty = || Self {
            format: FORMAT,
            snapshots: Vec::new(),
            sources: BTreeMap::new(),
        };
        Ok(read_json(&Self::path(folder, list))?.unwrap_or_else(empty))
    }
}

/// The last snapshot that was pinned from the source list `list`. A list without a live source
/// can be run as it stands, so it has none.
pub(crate) fn newest(folder: &Path, list: &str) -> Result<Option<String>> {
    match check_name(list) {
        Ok(()) => {
            let mut state = State::read(folder, list)?;
            Ok(state.snapshots.pop().filter(|_| !state.sources.is_empty()))
        }
        Err(_) => Ok(None),
    }
}

/// A name becomes a file's name, so it may hold nothing that means more than itself there.
pub(super) fn check_name(name: &str) -> Result<()> {
    let plain = |c: char| c.is_alphanumeric() || matches!(c, '-' | '_' | '.');
    if name.starts_with(char::is_alphanumeric)
        && name.len() <= 100
        && name.chars().all(plain)
        && !name.ends_with(".toml")
    {
        return Ok(());
    }
    Err(
        Error::new(format!("`{name}` cannot name a snapshot's file")).hint(
            "use up to 100 letters, digits, `-`, `_` and `.`, starting with a letter or digit",
        ),
    )
}

pub(super) fn read_json<T: DeserializeOwned>(path: &Path) -> Result<Option<T>> {
    match std::fs::read(path) {
        Ok(bytes) => parse_json(&bytes, &path.display().to_string()).map(Some),
        Err(error) if error.kind() == std::io::ErrorKind::NotFound => Ok(None),
        Err(error) => Err(Error::io(path, error)),
    }
}

pub(super) fn parse_json<T: DeserializeOwned>(bytes: &[u8], label: &str) -> Result<T> {
    let damaged = |error| {
        Error::new(format!("{label}: {error}"))
            .hint("restore the file from a backup, or move it away to start afresh")
    };
    let value: serde_json::Value = serde_json::from_slice(bytes).map_err(damaged)?;
    match value["format"].as_u64() {
        Some(format) if format > FORMAT.into() => Err(Error::new(format!(
            "{label}: format {format} is newer than this release's {FORMAT}"
        ))
        .hint("install a newer flow")),
        _ => serde_json::from_value(value).map_err(damaged),
    }
}

pub(super) fn json(value: &impl Serialize) -> String {
    serde_json::to_string_pretty(value).expect("these types have text keys") + "\n"
}

/// The file appears whole or not at all. Unless it may `replace`, an existing one is an error.
pub(super) fn write(path: &Path, content: &[u8], replace: bool) -> Result<()> {
    let attempt = || {
        let folder = path.parent().unwrap_or(path);
        std::fs::create_dir_all(folder)?;
        // Unlike tempfile's default, this leaves the permissions to the umask.
        let mut file = tempfile::Builder::new()
            .prefix(".flow")
            .make_in(folder, |path| std::fs::File::create_new(path))?;
        file.write_all(content)?;
        file.as_file().sync_all()?;
        if replace {
            file.persist(path)
        } else {
            file.persist_noclobber(path)
        }
        .map(drop)
        .map_err(|error| error.error)
    };
    attempt().map_err(|error| Error::io(path, error))
}

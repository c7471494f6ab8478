//! A job's folder in the cache: the files that flow and a worker pass to each other.

use std::collections::BTreeSet;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use flow_cache::{Digest, Error};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::failure::Failure;
use crate::result::NodeResult;
use crate::stop::Stop;
use crate::task::Order;

/// This file holds a [`Batch`]. The version in its name applies to every file in the folder.
pub(super) const BATCH: &str = "batch-v1.json";
/// This file holds a [`Failure`] that says why the worker refused the whole batch.
pub(super) const REFUSAL: &str = "refusal.json";
pub(super) const SCRIPT: &str = "job.sh";
/// What Slurm and the worker printed.
pub(super) const LOG: &str = "job.log";

const LOG_LINES: usize = 8;

/// The work of one job.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Batch {
    pub cache: PathBuf,
    pub recipe: Digest,
    pub cpus: usize,
    pub latency_seconds: f64,
    pub items: Vec<Item>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Item {
    pub order: Order,
    /// Run it although the cache has a result.
    pub forced: bool,
}

pub(super) type Report = Result<NodeResult, Stop>;

/// The file that holds an item's [`Report`].
pub(super) fn report(item: usize) -> String {
    format!("{item}.json")
}

/// The file that says that an item was begun.
pub(super) fn begun(item: usize) -> String {
    format!("{item}.begun")
}

/// The file appears whole or not at all.
pub(super) fn write(path: &Path, value: &impl Serialize) -> Result<(), Failure> {
    let bytes = serde_json::to_vec(value).map_err(|cause| {
        Failure::new(cause)
            .at(path.display())
            .with_hint("use a cache whose path is UTF-8")
    })?;
    let beside = path.parent().unwrap_or(path);
    let mut file = tempfile::NamedTempFile::new_in(beside).map_err(Error::io("write", path))?;
    file.write_all(&bytes).map_err(Error::io("write", path))?;
    // On a network file system, closing is what sends the bytes.
    let closed = file.into_temp_path();
    Ok(closed
        .persist(path)
        .map_err(|cause| Error::io("write", path)(cause.error))?)
}

/// `None` until the whole file is to be seen from here.
pub(super) fn read<T: DeserializeOwned>(path: &Path) -> Option<T> {
    serde_json::from_slice(&fs::read(path).ok()?).ok()
}

/// One listing costs a file server less than a question for each file, and NFS answers it afresh.
pub(super) fn names(folder: &Path) -> BTreeSet<String> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries
        .filter_map(|entry| entry.file_name().into_string().ok())
        .collect()
}

/// The last lines of the log, indented, to end a message with.
pub(super) fn log_tail(folder: &Path) -> String {
    let log = fs::read(folder.join(LOG)).unwrap_or_default();
    let log = String::from_utf8_lossy(&log);
    let lines: Vec<&str> = log.lines().collect();
    let last = lines[lines.len().saturating_sub(LOG_LINES)..].iter();
    last.map(|line| format!("\n  {}", line.replace(char::is_control, " ")))
        .collect()
}

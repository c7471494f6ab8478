//! Unpacks an export into a project and its cache.

use std::path::Path;

use flow_fetchers::archive::{self, DEFAULT_MAX_BYTES, Entries};
use flow_fetchers::manifest::Manifest;
use flow_workflow::Store;

use super::export::{MANIFEST, RESULTS};
use super::recorded::Recorded;
use crate::error::{Error, Result};
use crate::project::config::{Layer, Request, Snapshots};
use crate::project::{files, pins};

/// The manifest and the record are read into memory, so they have a limit far above any real one.
const MOST_TEXT_BYTES: u64 = 64 << 20;

const RENAME: &str = "give it another name with --name";

/// Unpacks an export into the project and its cache. Returns the snapshot's name there and, if it
/// was exported with `--until`, the last stage for which it has the data.
pub fn import(
    path: &Path,
    name: Option<&str>,
    snapshots: &Snapshots,
    store: &Store,
) -> Result<(String, Option<String>)> {
    let label = path.display().to_string();
    let entries = archive::import(path, DEFAULT_MAX_BYTES, store)?;
    let manifest = read_entry(&entries, MANIFEST, &label, store)?;
    let results = read_entry(&entries, RESULTS, &label, store)?;
    let recorded = files::parse_json::<Recorded>(&results, &format!("{label}, {RESULTS}"))?;
    let layer = Layer::parse(
        &format!("{label}, {MANIFEST}"),
        &String::from_utf8_lossy(&manifest),
        "".as_ref(),
    )?;
    let config = Request::new(snapshots.clone()).load_frozen(layer)?;
    check_paths(&config.analysis.manifest, &label)?;

    let name = name.unwrap_or(&config.analysis.manifest.name);
    files::check_name(name).map_err(|error| error.context(&label).hint(RENAME))?;
    let target = snapshots.folder().join(format!("{name}.toml"));
    pins::keep_data(&config.analysis, None, store)?;
    match std::fs::read(&target) {
        // Importing the same export twice is harmless.
        Ok(existing) if existing == manifest => {}
        Ok(_) => {
            return Err(Error::new(format!(
                "{}: another snapshot already has this name",
                target.display()
            ))
            .hint(RENAME));
        }
        Err(_) => files::create(&target, &manifest)?,
    }
    if !Recorded::path(&target).exists() {
        files::create(&Recorded::path(&target), &results)?;
    }
    Ok((name.to_owned(), recorded.until))
}

fn read_entry(entries: &Entries, name: &str, label: &str, store: &Store) -> Result<Vec<u8>> {
    if let Some(&digest) = entries.get(name)
        && let Ok(file) = store.blob_path(digest).metadata()
        && file.len() <= MOST_TEXT_BYTES
    {
        return Ok(store.read(digest)?);
    }
    Err(refusal(label, &format!("it has no usable {name}")))
}

/// Refuses a path with a folder in it, by which an archive could make flow read any local file.
fn check_paths(manifest: &Manifest, label: &str) -> Result<()> {
    for (name, location) in manifest.each_file() {
        if let Some(path) = &location.path
            && path.file_name() != Some(path.as_os_str())
        {
            let reason = format!("the source `{name}` has a path that leaves its folder");
            return Err(refusal(label, &reason));
        }
    }
    Ok(())
}

fn refusal(label: &str, reason: &str) -> Error {
    Error::new(format!("{label}: {reason}")).hint("make the file again with `flow snapshot export`")
}

//! Ties a source to its content, and keeps that content in the cache.

use std::collections::BTreeSet;

use flow_cache::Digest;
use flow_fetchers::manifest::Location;
use flow_workflow::{RunRecord, Store};

use super::config::Analysis;
use crate::error::Result;

/// A snapshot's pin is named by this, the snapshot's name and a hash of its data.
const SNAPSHOT: &str = "snapshot ";

/// A file that is known by its git blob id has a pin of its own, whose name ends in this and the id.
const GIT_BLOB: &str = " git blob ";

/// Makes the source stand for the content with this hash, wherever its file was.
pub(super) fn pin(location: &mut Location, digest: Digest) {
    // The label may come from the path, so it is saved before the path goes.
    location.file = location.label();
    location.blake3 = Some(digest);
    location.path = None;
}

/// The hash of the content that the source `name` had in the run, if the run fetched it.
pub(super) fn fetched(run: &RunRecord, name: &str) -> Option<Digest> {
    run.inputs.get(format!("fetch/{name}").as_str()).copied()
}

/// Protects the snapshot's pinned data from garbage collection. A source that is pinned by a git
/// blob id is protected only given a `run` that fetched it, since its hash is unknown until then.
pub(super) fn keep_data(analysis: &Analysis, run: Option<&RunRecord>, store: &Store) -> Result<()> {
    let files = || analysis.manifest.each_file();
    let digests: BTreeSet<_> = files()
        .filter_map(|(_, location)| location.blake3)
        .collect();
    // Projects that share a cache may give different snapshots the same name.
    let bytes: Vec<u8> = digests
        .iter()
        .flat_map(|digest| *digest.as_bytes())
        .collect();
    let label = format!(
        "{SNAPSHOT}{} {}",
        analysis.manifest.name,
        Digest::of(&bytes).short()
    );
    if !digests.is_empty() {
        store.pin(&label, digests)?;
    }
    for (name, location) in files() {
        if let Some(id) = &location.git_blob
            && location.blake3.is_none()
            && let Some(digest) = run.and_then(|run| fetched(run, &name))
        {
            store.pin(&format!("{label}{GIT_BLOB}{id}"), [digest])?;
        }
    }
    Ok(())
}

/// The name under which a pin is listed and released. A snapshot's pins all have the same.
pub(super) fn owner(pin: &str) -> &str {
    pin.split_once(GIT_BLOB).map_or(pin, |(owner, _)| owner)
}

/// The name of the snapshot whose pins have this [`owner`], if they are a snapshot's.
pub(super) fn snapshot_of(owner: &str) -> Option<&str> {
    Some(owner.strip_prefix(SNAPSHOT)?.rsplit_once(' ')?.0)
}

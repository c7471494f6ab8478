//! An analysis as one manifest that depends on no other file.

use flow_cache::Digest;
use flow_fetchers::manifest::Location;
use flow_workflow::{RunRecord, Store};

use crate::error::Result;
use crate::project::config::{Analysis, table_of};

const HEADER: &str = "# Frozen by flow, to give the same results later. Do not edit it.\n\n";

pub(crate) fn pin(location: &mut Location, digest: Digest) {
    location.file = location.label();
    (location.blake3, location.git_blob, location.path) = (Some(digest), None, None);
}

/// Copies the local sources for which `is_used` holds into the store, and pins them there.
pub(super) fn pin_local_files(
    analysis: &mut Analysis,
    store: &Store,
    is_used: impl Fn(&str) -> bool,
) -> Result<()> {
    for (name, source) in &mut analysis.manifest.sources {
        let location = &mut source.location;
        if let Some(path) = location.path.as_ref().filter(|_| is_used(name)) {
            let digest = store.put_file(path)?;
            // A declared hash stays, so that a file with another one still fails.
            pin(location, location.blake3.unwrap_or(digest));
        }
    }
    Ok(())
}

/// The manifest, with the parameters, the seed and the choice of countries in it.
pub(super) fn text(analysis: &Analysis) -> String {
    let mut table = table_of(&analysis.manifest);
    table.insert("parameters".into(), table_of(&analysis.parameters).into());
    let countries: Vec<_> = analysis
        .countries
        .iter()
        .map(|country| country.0.clone())
        .collect();
    table.insert(
        "frozen".into(),
        toml::Table::from_iter([("countries".to_owned(), countries.into())]).into(),
    );
    format!("{HEADER}{table}")
}

/// Keeps garbage collection from the snapshot's pinned data. What a git blob id stands for is
/// known only from a `run` that fetched it.
pub fn keep_data(analysis: &Analysis, run: Option<&RunRecord>, store: &Store) -> Result<()> {
    let sources = &analysis.manifest.sources;
    let digests: std::collections::BTreeSet<_> = sources
        .values()
        .filter_map(|source| source.location.blake3)
        .collect();
    if !digests.is_empty() {
        let all = Digest::of(
            &digests
                .iter()
                .flat_map(|digest| *digest.as_bytes())
                .collect::<Vec<_>>(),
        );
        store.pin(
            &format!("snapshot {} {}", analysis.manifest.name, all.short()),
            digests,
        )?;
    }
    for (name, source) in sources {
        let fetched = run.and_then(|run| run.inputs.get(format!("fetch/{name}").as_str()));
        if let Some((id, &digest)) = source.location.git_blob.as_ref().zip(fetched) {
            store.pin(&format!("git blob {id}"), [digest])?;
        }
    }
    Ok(())
}

//! Packs a run's frozen manifest, data and record of results into one archive.

use std::path::Path;

use flow_fetchers::archive::{self, DEFAULT_MAX_BYTES, Entries};
use flow_fetchers::manifest::{Manifest, SeverityData};
use flow_workflow::{Event, RunRecord, Store};

use super::freeze;
use super::recorded::Recorded;
use crate::error::{Error, Result};
use crate::project::config::{Analysis, Config};
use crate::project::session::Session;
use crate::project::{files, pins};

/// The name of the frozen manifest within an archive.
pub(super) const MANIFEST: &str = "snapshot.toml";

/// The name of the record of results within an archive.
pub(super) const RESULTS: &str = "results.json";

/// Runs the analysis up to the stage `until`, and exports it to `to` if the run succeeds.
/// The project's output folder and its log of runs stay as they are.
pub async fn run_and_export(
    config: &Config,
    session: &Session,
    until: Option<&str>,
    to: &Path,
    observer: impl FnMut(Event<'_>) + Send,
) -> Result<RunRecord> {
    check_export(config, until, to)?;
    let store = Store::open(&session.cache)?;
    // The export records the hashes of published tables, so the run needs a folder to publish to.
    let out = store.scratch()?;
    let session = Session {
        out: Some(out.path().to_owned()),
        ..session.aside(&store)
    };
    let plan = session.plan(config, until)?;
    let run = session.run(config, &plan, &store, observer).await?;
    if run.succeeded() {
        export(config, &run, until, &store, to)?;
    }
    Ok(run)
}

/// Refuses an export that could not be repeated, or that would destroy another file.
pub fn check_export(config: &Config, until: Option<&str>, to: &Path) -> Result<()> {
    if let Some(name) = until.filter(|&name| config.setup.stages.contains_key(name)) {
        return Err(
            Error::usage(format!("an export cannot hold the own stage `{name}`"))
                .hint("give --until a built-in stage, or leave it out"),
        );
    }
    let mut stages = config.setup.stages.iter();
    if let Some((name, _)) = stages.find(|(_, stage)| stage.replaces.is_some()) {
        let message =
            format!("an export cannot hold `{name}`, which stands in for a built-in stage");
        return Err(Error::new(message)
            .hint("export without that stage, and pass flow.toml and its program on beside it"));
    }
    if to.exists() && verify(to).is_err() {
        return Err(Error::new(format!(
            "{}: it exists and is not a complete export, so it will not be overwritten",
            to.display()
        ))
        .hint("choose another name, or remove the file"));
    }
    Ok(())
}

/// Packs the analysis of a `run` that finished the stage `until`, with every file that it read
/// except private ones.
pub fn export(
    config: &Config,
    run: &RunRecord,
    until: Option<&str>,
    store: &Store,
    to: &Path,
) -> Result<()> {
    let mut analysis = Analysis::of_run(run)?;
    drop_unread_severity_data(&mut analysis.manifest);
    // Only files that the run did not read still have a path. Their folders mean nothing on another
    // computer, so just the name is kept.
    for (_, location) in analysis.manifest.each_file_mut() {
        let path = &mut location.path;
        *path = path.as_deref().and_then(Path::file_name).map(Into::into);
    }
    let mut recorded = Recorded::of(run, store)?.after(Recorded::of_config(config)?);
    recorded.until = until.map(str::to_owned);
    let mut entries = Entries::new();
    for (name, _) in analysis.manifest.each_file() {
        match pins::fetched(run, &name) {
            Some(digest) if store.is_private(digest) => tracing::warn!(
                "the export leaves out the source `{name}`, because only you may read its file; \
                 others must supply it with `--mirror`, unless you `chmod g+r` it and export again"
            ),
            Some(digest) => drop(entries.insert(format!("data/{digest}"), digest)),
            None => {}
        }
    }
    entries.insert(
        MANIFEST.into(),
        store.put(freeze::text(&analysis).as_bytes())?,
    );
    entries.insert(
        RESULTS.into(),
        store.put(files::json(&recorded).as_bytes())?,
    );
    Ok(archive::export(to, &entries, store)?)
}

/// Leaves out the severity data if they are local files that the run did not read. Those files are
/// not in the archive, so a plain `flow run` of the import would fail on them.
fn drop_unread_severity_data(manifest: &mut Manifest) {
    let sources = &mut manifest.sources;
    let stays_behind = |name: &str| {
        let files = sources
            .get(name)
            .map(|source| source.location.each_file(name));
        files.iter().flatten().any(|(_, file)| file.path.is_some())
    };
    let unread = manifest
        .severity_data
        .take_if(|data| data.sources().any(|(_, name, _)| stays_behind(name)));
    for (_, name, _) in unread.iter().flat_map(SeverityData::sources) {
        sources.remove(name);
    }
}

/// Checks an archive, and says how many files it holds.
pub fn verify(path: &Path) -> Result<usize> {
    Ok(archive::verify(path, DEFAULT_MAX_BYTES)?.len())
}

//! An export: one archive with a frozen manifest, its data and what it gave.

use std::path::Path;

use flow_fetchers::archive::{self, ArchiveError, DEFAULT_MAX_BYTES, Entries};
use flow_fetchers::manifest::{Manifest, SeverityData};
use flow_workflow::{RunRecord, Store};

use super::{Recorded, files, freeze};
use crate::error::{Error, Result};
use crate::project::config::{Analysis, Config, Layer, Request, Snapshots};

const MANIFEST: &str = "snapshot.toml";
const RESULTS: &str = "results.json";

/// Far above any manifest, which is read into memory.
const MOST_TEXT_BYTES: u64 = 64 << 20;

impl From<ArchiveError> for Error {
    fn from(error: ArchiveError) -> Self {
        Self::new(error.to_string()).hint(error.hint())
    }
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
            "{}: it exists, and is no whole export",
            to.display()
        ))
        .hint("choose another name, or remove the file"));
    }
    Ok(())
}

/// Packs the analysis of a `run` that finished the stage `until`, with every file that it read.
pub fn export(
    config: &Config,
    run: &RunRecord,
    until: Option<&str>,
    store: &Store,
    to: &Path,
) -> Result<()> {
    let mut analysis = Analysis::of_run(run)?;
    drop_unread_severity_data(&mut analysis.manifest);
    // A file that the run did not read stays behind, and so does the path to it.
    for location in analysis
        .manifest
        .sources
        .values_mut()
        .map(|source| &mut source.location)
    {
        location.path = location
            .path
            .as_deref()
            .and_then(Path::file_name)
            .map(Into::into);
    }
    let mut recorded = Recorded::of(run, store)?.after(Recorded::of_config(config)?);
    recorded.until = until.map(str::to_owned);
    let fetched = analysis
        .manifest
        .sources
        .keys()
        .filter_map(|name| run.inputs.get(format!("fetch/{name}").as_str()));
    let mut entries: Entries = fetched
        .map(|&digest| (format!("data/{digest}"), digest))
        .collect();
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

/// A local file that the run did not read is out of reach elsewhere, and would fail a plain run.
fn drop_unread_severity_data(manifest: &mut Manifest) {
    let sources = &mut manifest.sources;
    let stays_behind = |name: &str| {
        sources
            .get(name)
            .is_some_and(|source| source.location.path.is_some())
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

/// Unpacks an export into the project and its cache. Returns the snapshot's name there, and the
/// stage up to which it has the data if it has not all.
pub fn import(
    path: &Path,
    name: Option<&str>,
    snapshots: &Snapshots,
    store: &Store,
) -> Result<(String, Option<String>)> {
    let label = path.display().to_string();
    let entries = archive::import(path, DEFAULT_MAX_BYTES, store)?;
    let refuse = |why: String| {
        Error::new(format!("{label}: {why}"))
            .hint("make the file again with `flow snapshot export`")
    };
    let text = |entry: &str| {
        let small = |digest: &&_| {
            store
                .blob_path(**digest)
                .metadata()
                .is_ok_and(|file| file.len() <= MOST_TEXT_BYTES)
        };
        let digest = entries
            .get(entry)
            .filter(small)
            .ok_or_else(|| refuse(format!("it has no usable {entry}")))?;
        Ok::<_, Error>(store.read(*digest)?)
    };
    let (manifest, results) = (text(MANIFEST)?, text(RESULTS)?);
    let recorded = files::parse_json::<Recorded>(&results, &format!("{label}, {RESULTS}"))?;
    let layer = Layer::parse(
        &format!("{label}, {MANIFEST}"),
        &String::from_utf8_lossy(&manifest),
        "".as_ref(),
    )?;
    let config = Request::new(snapshots.clone()).load_frozen(layer)?;
    let sources = config.analysis.manifest.sources.iter();
    if let Some((name, _)) = sources.into_iter().find(|(_, source)| {
        source
            .location
            .path
            .as_deref()
            .is_some_and(|path| path.file_name() != Some(path.as_os_str()))
    }) {
        return Err(refuse(format!(
            "the source `{name}` has a path that leaves its folder"
        )));
    }

    let name = name.unwrap_or(&config.analysis.manifest.name);
    let rename = "give it another name with --name";
    files::check_name(name).map_err(|error| {
        Error {
            message: format!("{label}: {error}"),
            ..error.clone()
        }
        .hint(rename)
    })?;
    let target = snapshots.folder().join(format!("{name}.toml"));
    freeze::keep_data(&config.analysis, None, store)?;
    match std::fs::read(&target) {
        Ok(existing) if existing == manifest => {}
        Ok(_) => {
            return Err(Error::new(format!(
                "{}: another snapshot already has this name",
                target.display()
            ))
            .hint(rename));
        }
        Err(_) => files::write(&target, &manifest, false)?,
    }
    if !Recorded::path(&target).exists() {
        files::write(&Recorded::path(&target), &results, false)?;
    }
    Ok((name.to_owned(), recorded.until))
}

//! `flow refresh`: from a list of live sources to a dated, frozen snapshot.

use std::collections::BTreeSet;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use flow_fetchers::manifest::Location;
use flow_models::calendar::days_between;
use flow_workflow::{RunRecord, Store};
use jiff::civil::Date;

use super::files::{self, State};
use super::live::{Condition, Job, Policy, Report};
use super::{Recorded, freeze};
use crate::error::{Error, Result, suggest};
use crate::project::config::{Analysis, Config, Request};
use crate::project::session::Session;

/// The source list that is refreshed when none is named.
pub const LIVE: &str = "live";

pub struct Refreshed {
    pub sources: Vec<Report>,
    /// The newest snapshot, whether or not this refresh pinned it.
    pub snapshot: String,
    pub is_new: bool,
    /// The snapshot's configuration, unless the output folder already holds all that is asked.
    pub to_run: Option<Config>,
    /// What the last snapshot before it to finish gave.
    pub before: Option<Recorded>,
    manifest: PathBuf,
    /// Held until the run is over, so that refreshes take turns.
    _lock: File,
}

impl Refreshed {
    /// Notes that the snapshot has been run, and returns what this run gave.
    /// Until then, each refresh runs it again.
    pub fn record(&self, run: &RunRecord, store: &Store) -> Result<Recorded> {
        let recorded = Recorded::of(run, store)?;
        let kept = recorded.clone().after(Recorded::beside(&self.manifest)?);
        files::write(
            &Recorded::path(&self.manifest),
            files::json(&kept).as_bytes(),
            true,
        )?;
        Ok(recorded)
    }
}

/// A source with an address and nothing to pin it.
fn is_live(location: &Location) -> bool {
    location.url.is_some() && location.blake3.is_none() && location.git_blob.is_none()
}

/// Fetches the live sources of `list`, which `request` gave, and pins a snapshot if anything changed.
pub async fn refresh(
    request: &Request,
    list: &Config,
    session: &Session,
    store: &Store,
    policy: &Policy,
    until: Option<&str>,
) -> Result<Refreshed> {
    let (folder, mut analysis) = (request.snapshots.folder(), list.analysis.clone());
    let list_name = analysis.manifest.name.clone();
    files::check_name(&list_name)?;
    let plan = session.plan(list, None)?;
    let needed = plan.graph.ancestors(&plan.targets)?;
    let is_used = |name: &str| needed.contains(format!("fetch/{name}").as_str());
    let sources = analysis.manifest.sources.iter();
    let live: BTreeSet<String> = sources
        .filter(|(name, source)| is_used(name) && is_live(&source.location))
        .map(|(name, _)| name.clone())
        .collect();
    if let Some(name) = policy.accept.iter().find(|&name| !live.contains(name)) {
        return Err(
            Error::usage(format!("--accept: there is no live source `{name}`"))
                .hint(suggest(name, live.iter().map(String::as_str))),
        );
    }

    let lock = lock(&folder.join(format!(".{list_name}.lock"))).await?;
    let mut state = State::read(&folder, &list_name)?;
    let today = jiff::Timestamp::now()
        .to_zoned(jiff::tz::TimeZone::UTC)
        .date();
    let sources = fetch(
        &live,
        &mut analysis,
        &mut state,
        session,
        store,
        policy,
        today,
    )
    .await?;
    freeze::pin_local_files(&mut analysis, store, is_used)?;

    let manifest = |name: &str| folder.join(format!("{name}.toml"));
    let load = |name: &str| {
        Request {
            snapshot: Some(name.to_owned()),
            ..Request::new(request.snapshots.clone())
        }
        .load()
    };
    let newest = state
        .snapshots
        .last()
        .filter(|name| manifest(name).exists())
        .map(|name| load(name))
        .transpose()?;
    let same = newest.filter(|newest| substance(&newest.analysis) == substance(&analysis));
    let is_new = same.is_none();
    let config = match same {
        Some(config) => config,
        None => {
            let names = (1..).map(|nth| {
                if nth == 1 {
                    format!("{list_name}-{today}")
                } else {
                    format!("{list_name}-{today}-{nth}")
                }
            });
            analysis.manifest.name = names
                .into_iter()
                .find(|name| !manifest(name).exists())
                .unwrap_or_default();
            let name = &analysis.manifest.name;
            freeze::keep_data(&analysis, None, store)?;
            files::write(&manifest(name), freeze::text(&analysis).as_bytes(), false)?;
            state.snapshots.push(name.clone());
            load(name)?
        }
    };
    files::write(
        &State::path(&folder, &list_name),
        files::json(&state).as_bytes(),
        true,
    )?;

    let snapshot = config.setup.snapshot.clone();
    let earlier = state
        .snapshots
        .iter()
        .rev()
        .skip(1)
        .map(|name| Recorded::beside(&manifest(name)));
    let config = Config {
        setup: list.setup.clone(),
        setup_layers: list.setup_layers.clone(),
        ..config
    };
    let is_done = Recorded::beside(&manifest(&snapshot))?.is_some() && {
        let forecast = session.forecast(&config, &session.plan(&config, until)?)?;
        (session.out.as_deref()).is_none_or(|out| forecast.is_done(out))
    };
    let has_results =
        |recorded: &Result<Recorded>| !matches!(recorded, Ok(it) if it.results.is_empty());
    Ok(Refreshed {
        sources,
        is_new,
        to_run: (!is_done).then_some(config),
        before: earlier
            .filter_map(Result::transpose)
            .find(has_results)
            .transpose()?,
        manifest: manifest(&snapshot),
        snapshot,
        _lock: lock,
    })
}

/// Pins each live source to its new copy, or else to its last good one.
async fn fetch(
    live: &BTreeSet<String>,
    analysis: &mut Analysis,
    state: &mut State,
    session: &Session,
    store: &Store,
    policy: &Policy,
    today: Date,
) -> Result<Vec<Report>> {
    let (fetcher, manifest) = (session.fetcher(), &mut analysis.manifest);
    let start = |name: &String| {
        let job = Job {
            name: name.clone(),
            source: manifest.sources[name].clone(),
            wanted: manifest.wanted(name),
            previous: state.sources.get(name).cloned(),
            may_shrink: policy.accept.contains(name),
            today,
        };
        tokio::spawn(Arc::new(job).fetch(fetcher.clone(), store.clone()))
    };
    let tasks: Vec<_> = live.iter().map(start).collect();
    let mut reports = Vec::new();
    for ((name, source), task) in manifest
        .sources
        .iter_mut()
        .filter(|(name, _)| live.contains(*name))
        .zip(tasks)
    {
        let fetched = tokio::select! {
            fetched = task => fetched.map_err(|error| Error::new(error.to_string()))?,
            () = session.cancel.cancelled() => return Err(Error::new("interrupted; nothing was pinned")),
        };
        let previous = state.sources.get(name).cloned();
        let (copy, condition) = match (fetched, previous) {
            (Ok(copy), Some(old)) if old.download.digest == copy.download.digest => {
                (copy, Condition::Unchanged)
            }
            (Ok(copy), _) => (copy, Condition::Changed),
            (Err(error), Some(old))
                if !policy.strict && store.verified_path(old.download.digest).is_ok() =>
            {
                let cause = format!(
                    "{error}{}",
                    error
                        .hint
                        .iter()
                        .map(|hint| format!(" ({hint})"))
                        .collect::<String>()
                );
                let (since, days) = (old.confirmed, days_between(old.confirmed, today));
                source.location.stale_since = Some(since);
                (old, Condition::Stale { since, days, cause })
            }
            (Err(error), _) => {
                let why = if policy.strict {
                    "--strict allows no older copy"
                } else {
                    "there is no earlier good copy"
                };
                return Err(Error {
                    message: format!("the source `{name}` cannot be used, and {why}: {error}"),
                    ..error
                });
            }
        };
        freeze::pin(&mut source.location, copy.download.digest);
        state.sources.insert(name.clone(), copy);
        reports.push(Report {
            source: name.clone(),
            condition,
        });
    }
    Ok(reports)
}

/// The analysis without what may differ between two nights that give the same results.
fn substance(analysis: &Analysis) -> Analysis {
    let mut analysis = analysis.clone();
    analysis.manifest.name.clear();
    analysis
        .manifest
        .sources
        .values_mut()
        .for_each(|source| source.location.stale_since = None);
    analysis
}

async fn lock(path: &Path) -> Result<File> {
    let path = path.to_owned();
    let wait = move || {
        let open = || {
            std::fs::create_dir_all(path.parent().unwrap_or(&path))?;
            let file = File::create(&path)?;
            file.lock().map(|()| file)
        };
        open().map_err(|error| Error::io(&path, error))
    };
    tokio::task::spawn_blocking(wait)
        .await
        .map_err(|error| Error::new(error.to_string()))?
}

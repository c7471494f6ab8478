//! Turns a list of live sources into a dated, frozen snapshot.

use std::collections::BTreeSet;
use std::fs::File;
use std::path::PathBuf;

use flow_workflow::{RunRecord, Store};
use jiff::civil::Date;

use super::fetch::Fetching;
use super::freeze;
use super::live::{Condition, LastGood, Policy, Report};
use super::recorded::Recorded;
use super::turn::lock;
use crate::error::{Error, Result, suggest};
use crate::project::config::{Analysis, Config, Lineage, Method, Request, Snapshots, table_of};
use crate::project::refresh_state::{Stale, State};
use crate::project::session::Session;
use crate::project::{files, pins, record};

/// The source list that a folder's first refresh uses when none is named.
pub const CURRENT: &str = "current";

/// The source list of the paper's method.
pub const LIVE: &str = "live";

/// What a refresh found, and what is left to run.
pub struct Refreshed {
    pub sources: Vec<Report>,
    /// The newest snapshot, whether or not this refresh pinned it.
    pub snapshot: String,
    pub is_new: bool,
    /// Whether a source has become stale, or has recovered, since the output folder was filled.
    pub has_new_alerts: bool,
    /// The snapshot's configuration, unless the output folder already holds all that is asked.
    pub to_run: Option<Config>,
    /// The results of the latest earlier snapshot that has any.
    pub before: Option<Recorded>,
    manifest: PathBuf,
    /// The lock is held until the run is over, so that refreshes take turns.
    _lock: File,
}

impl Refreshed {
    /// Notes that the snapshot has been run, and returns what this run gave.
    /// Until then, each refresh runs it again.
    pub fn record(&self, run: &RunRecord, store: &Store) -> Result<Recorded> {
        let recorded = Recorded::of(run, store)?;
        let kept = recorded.clone().after(Recorded::beside(&self.manifest)?);
        files::replace(
            &Recorded::path(&self.manifest),
            files::json(&kept).as_bytes(),
        )?;
        Ok(recorded)
    }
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
    let snapshots = &request.snapshots;
    let folder = snapshots.folder();
    let list_name = &list.analysis.manifest.name;
    files::check_name(list_name)?;
    let used = used_sources(list, session)?;
    let live = live_sources(list, &used, policy)?;

    let lock = lock(folder.join(format!(".{list_name}.lock"))).await?;
    let mut state = State::<LastGood>::read(&folder, list_name)?;
    let today = jiff::Timestamp::now()
        .to_zoned(jiff::tz::TimeZone::UTC)
        .date();
    let mut analysis = list.analysis.clone();
    let lineage = request.lineage(&list.setup.snapshot)?;
    let fetching = Fetching {
        lineage: &lineage,
        fetcher: session.fetcher(),
        session,
        store,
        policy,
        today,
    };
    let sources = fetching
        .pin_sources(&live, &mut analysis.manifest, &mut state.sources)
        .await?;
    freeze::pin_local_files(&mut analysis, store, |name| used.contains(name))?;
    let copies = live.iter().filter_map(|name| state.sources.get(name));
    follow_the_data(&mut analysis, &lineage, copies);
    let stale = stale_sources(&sources);

    let unchanged = load_if_same(snapshots, state.snapshots.last(), &analysis)?;
    let is_new = unchanged.is_none();
    let pinned = match unchanged {
        Some(config) => config,
        None => {
            let name = write_snapshot(snapshots, analysis, today, store)?;
            state.snapshots.push(name.clone());
            load(snapshots, &name)?
        }
    };
    state.stale = Some(stale.clone());
    state.list = Some(list.setup.snapshot.clone());
    state.write(&folder, list_name)?;

    let snapshot = pinned.setup.snapshot.clone();
    let manifest = manifest_path(snapshots, &snapshot);
    // The snapshot fixes the analysis, but where and how it runs is still the user's choice.
    let mut config = Config {
        setup: list.setup.clone(),
        setup_layers: list.setup_layers.clone(),
        ..pinned
    };
    config.mark_stale(&stale);
    let has_new_alerts = published_alerts(session).is_some_and(|published| published != stale);
    let is_done = !has_new_alerts
        && Recorded::beside(&manifest)?.is_some()
        && is_published(&config, session, until)?;
    Ok(Refreshed {
        sources,
        snapshot,
        is_new,
        has_new_alerts,
        to_run: (!is_done).then_some(config),
        before: earlier_results(snapshots, &state.snapshots)?,
        manifest,
        _lock: lock,
    })
}

/// Moves the last day of the analysis on to that of the live data, unless the user has fixed it.
/// The paper's method stays where it is, since it knows no later variant.
fn follow_the_data<'a>(
    analysis: &mut Analysis,
    lineage: &Lineage,
    copies: impl Iterator<Item = &'a LastGood>,
) {
    if analysis.parameters.method != Method::Paper && !lineage.has_fixed_date {
        let reached = copies.filter_map(|copy| copy.last_day).max();
        let as_of = &mut analysis.manifest.as_of;
        *as_of = reached.max(lineage.as_of).or(*as_of);
    }
}

fn stale_sources(reports: &[Report]) -> Stale {
    let stale = |report: &Report| match report.condition {
        Condition::Stale { since, .. } => Some((report.source.clone(), since)),
        _ => None,
    };
    reports.iter().filter_map(stale).collect()
}

/// The sources that were stale for the run that filled the output folder.
fn published_alerts(session: &Session) -> Option<Stale> {
    let run = record::read_record(&session.out.as_ref()?.join("run.json")).ok()?;
    let sources = Analysis::of_run(&run).ok()?.manifest.sources.into_iter();
    let stale = sources.filter_map(|(name, source)| Some((name, source.location.stale_since?)));
    Some(stale.collect())
}

/// The names of the sources that a whole run of the list reads.
fn used_sources(list: &Config, session: &Session) -> Result<BTreeSet<String>> {
    let plan = session.plan(list, None)?;
    let needed = plan.graph.ancestors(&plan.targets)?;
    let names = list.analysis.manifest.sources.keys();
    Ok(names
        .filter(|name| needed.contains(format!("fetch/{name}").as_str()))
        .cloned()
        .collect())
}

/// Picks the live sources among those `used`, and refuses an `--accept` that names any other.
fn live_sources(
    list: &Config,
    used: &BTreeSet<String>,
    policy: &Policy,
) -> Result<BTreeSet<String>> {
    let mut live = used.clone();
    live.retain(|name| list.analysis.manifest.sources[name].location.is_live());
    if let Some(name) = policy.accept.iter().find(|&name| !live.contains(name)) {
        return Err(
            Error::usage(format!("--accept: there is no live source `{name}`"))
                .hint(suggest(name, live.iter().map(String::as_str))),
        );
    }
    Ok(live)
}

fn manifest_path(snapshots: &Snapshots, name: &str) -> PathBuf {
    snapshots.folder().join(format!("{name}.toml"))
}

/// Loads a snapshot as it was frozen, without any flag.
fn load(snapshots: &Snapshots, name: &str) -> Result<Config> {
    let mut request = Request::new(snapshots.clone());
    request.snapshot = Some(name.to_owned());
    request.load()
}

/// Loads the `newest` snapshot, if it still exists and would give the same results as `analysis`.
fn load_if_same(
    snapshots: &Snapshots,
    newest: Option<&String>,
    analysis: &Analysis,
) -> Result<Option<Config>> {
    let Some(name) = newest.filter(|name| manifest_path(snapshots, name).exists()) else {
        return Ok(None);
    };
    let config = load(snapshots, name)?;
    Ok((comparable(&config.analysis) == comparable(analysis)).then_some(config))
}

/// The analysis as it would be stored, without its name and its notes of stale sources, which
/// change no result.
fn comparable(analysis: &Analysis) -> toml::Table {
    let mut analysis = analysis.clone();
    analysis.manifest.name.clear();
    for source in analysis.manifest.sources.values_mut() {
        source.location.stale_since = None;
    }
    table_of(&analysis)
}

/// Freezes the analysis under its list's name and the date, and returns the new name.
/// Further snapshots of the same day end in `-2`, `-3` and so on.
fn write_snapshot(
    snapshots: &Snapshots,
    mut analysis: Analysis,
    today: Date,
    store: &Store,
) -> Result<String> {
    let dated = format!("{}-{today}", analysis.manifest.name);
    let mut name = dated.clone();
    let mut count = 1;
    while manifest_path(snapshots, &name).exists() {
        count += 1;
        name = format!("{dated}-{count}");
    }
    analysis.manifest.name = name.clone();
    // The data are protected first, so that no manifest names data that a clean-up may remove.
    pins::keep_data(&analysis, None, store)?;
    files::create(
        &manifest_path(snapshots, &name),
        freeze::text(&analysis).as_bytes(),
    )?;
    Ok(name)
}

/// Whether the output folder already holds all that a run up to `until` would put there.
fn is_published(config: &Config, session: &Session, until: Option<&str>) -> Result<bool> {
    let forecast = session.forecast(config, &session.plan(config, until)?)?;
    Ok((session.out.as_deref()).is_none_or(|out| forecast.is_done(out)))
}

/// Finds the latest snapshot with results among `names`, leaving out the last, which is current.
fn earlier_results(snapshots: &Snapshots, names: &[String]) -> Result<Option<Recorded>> {
    for name in names.iter().rev().skip(1) {
        if let Some(recorded) = Recorded::beside(&manifest_path(snapshots, name))?
            && !recorded.results.is_empty()
        {
            return Ok(Some(recorded));
        }
    }
    Ok(None)
}

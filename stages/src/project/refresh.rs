//! The whole of `flow refresh`: pin a snapshot, run it if need be, and record what it gave.

use flow_workflow::{Event, RunRecord, Store};

use super::conclusion::Conclusion;
use super::config::{Config, DEMO, Request};
use super::headline::Headline;
use super::refresh_state;
use super::session::Session;
use super::snapshots::refresh::{CURRENT, LIVE, Refreshed, refresh};
use super::snapshots::{Condition, Policy, Recorded};
use crate::error::{Error, Result};

/// Loads the source list that `request` names. The demo has nothing to refresh, so its place as
/// the default goes to the list that the folder already refreshes, or else to `current`.
pub fn source_list(request: &Request) -> Result<Config> {
    let mut request = request.clone();
    if request.snapshot.is_none() && request.setup()?.snapshot == DEMO {
        request.snapshot = Some(usual_list(&request)?);
    }
    request.load_list()
}

fn usual_list(request: &Request) -> Result<String> {
    let lists = refresh_state::lists(&request.snapshots.folder())?;
    // Among several, a built-in one is what a command without a name has been refreshing.
    let is_known = |name: &&str| lists.iter().any(|list| list == name);
    match (&lists[..], [LIVE, CURRENT].into_iter().find(is_known)) {
        ([], _) => Ok(CURRENT.into()),
        ([only], _) => Ok(only.clone()),
        (_, Some(built_in)) => Ok(built_in.into()),
        _ => Err(Error::usage(format!(
            "this folder refreshes several lists: {}",
            lists.join(", ")
        ))
        .hint("name one with --snapshot, or with `snapshot` in flow.toml")),
    }
}

/// A refresh that has come to its end.
#[non_exhaustive]
pub struct Finished {
    pub refreshed: Refreshed,
    /// The run of the snapshot, unless its results were in the output folder already.
    pub run: Option<RunRecord>,
    /// What that run has to show. It is empty if nothing was run.
    pub conclusion: Conclusion,
    /// The results of that run, if it succeeded.
    pub recorded: Option<Recorded>,
}

/// How a refresh ended. Where several apply, the one listed first counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// The run failed or was interrupted.
    Unfinished,
    /// The last good copy of a source had to be used.
    Stale,
    /// Nothing had changed, so nothing was run.
    Unchanged,
    /// The snapshot was run to the end on current data.
    Done,
}

/// A country whose medians differ from those of the snapshot before.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Moved<'a> {
    /// The earlier result, or `None` if the country is new.
    pub old: Option<&'a Headline>,
    pub new: &'a Headline,
}

/// Refreshes `list`, and runs its newest snapshot up to `until` unless that has been done.
pub async fn refresh_and_run(
    request: &Request,
    list: &Config,
    session: &Session,
    policy: &Policy,
    until: Option<&str>,
    observer: impl FnMut(Event<'_>) + Send,
) -> Result<Finished> {
    // Planning finds a misspelt stage before anything is fetched.
    session.plan(list, until)?;
    let store = Store::open(&session.cache)?;
    let mut finished = Finished {
        refreshed: refresh(request, list, session, &store, policy, until).await?,
        run: None,
        conclusion: Conclusion::default(),
        recorded: None,
    };
    if let Some(config) = &finished.refreshed.to_run {
        let plan = session.plan(config, until)?;
        let run = session.run(config, &plan, &store, observer).await?;
        // The run is judged before it is recorded, or it would be compared with its own record.
        finished.conclusion = Conclusion::of(config, &run, &store)?;
        if run.succeeded() {
            finished.recorded = Some(finished.refreshed.record(&run, &store)?);
        }
        finished.run = Some(run);
    }
    Ok(finished)
}

impl Finished {
    pub fn ending(&self) -> Ending {
        let is_stale = (self.refreshed.sources.iter())
            .any(|report| matches!(report.condition, Condition::Stale { .. }));
        match &self.run {
            Some(run) if !run.succeeded() => Ending::Unfinished,
            _ if is_stale => Ending::Stale,
            None => Ending::Unchanged,
            Some(_) => Ending::Done,
        }
    }

    /// Lists the countries whose result moved, or gives `None` without two sets of results.
    pub fn moves(&self) -> Option<Vec<Moved<'_>>> {
        let before = &self.refreshed.before.as_ref()?.results;
        let now = &self.recorded.as_ref()?.results;
        let mut moves = Vec::new();
        for new in now {
            let old = before.iter().find(|old| old.country == new.country);
            if old.is_none_or(|old| medians_differ(old, new)) {
                moves.push(Moved { old, new });
            }
        }
        (!now.is_empty()).then_some(moves)
    }
}

fn medians_differ(old: &Headline, new: &Headline) -> bool {
    old.hospitalisations_per_100k.median != new.hospitalisations_per_100k.median
        || old.deaths_per_100k.median != new.deaths_per_100k.median
}

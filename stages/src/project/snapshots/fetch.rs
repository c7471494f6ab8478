//! Fetches all live sources of a list at once, and falls back on last good copies.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use flow_fetchers::manifest::Manifest;
use flow_models::calendar::days_between;
use flow_workflow::Store;
use jiff::civil::Date;

use super::live::{Condition, Job, LastGood, Policy, Report};
use crate::error::{Error, Result};
use crate::project::pins::pin;
use crate::project::session::Session;

/// What the fetches of one refresh have in common.
pub(super) struct Fetching<'a> {
    pub session: &'a Session,
    pub store: &'a Store,
    pub policy: &'a Policy,
    pub today: Date,
}

/// The copy of a source that a refresh uses, and how it compares with the one before.
struct Chosen {
    copy: LastGood,
    condition: Condition,
}

impl Fetching<'_> {
    /// Pins each `live` source of the manifest to its new copy, or else to its last good one,
    /// and brings `last_good` up to date.
    pub async fn pin_sources(
        &self,
        live: &BTreeSet<String>,
        manifest: &mut Manifest,
        last_good: &mut BTreeMap<String, LastGood>,
    ) -> Result<Vec<Report>> {
        let fetcher = self.session.fetcher();
        let mut tasks = Vec::new();
        for name in live {
            let job = Job {
                name: name.clone(),
                source: manifest.sources[name].clone(),
                wanted: manifest.wanted(name),
                previous: last_good.get(name).cloned(),
                may_shrink: self.policy.accept.contains(name),
                today: self.today,
            };
            tasks.push(tokio::spawn(
                Arc::new(job).fetch(fetcher.clone(), self.store.clone()),
            ));
        }

        // The sources and the tasks are both in the order of their names.
        let sources = (manifest.sources.iter_mut()).filter(|(name, _)| live.contains(*name));
        let mut reports = Vec::new();
        for ((name, source), task) in sources.zip(tasks) {
            let fetched = tokio::select! {
                fetched = task => fetched.map_err(|error| Error::new(error.to_string()))?,
                () = self.session.cancel.cancelled() => {
                    return Err(Error::new("interrupted; nothing was pinned"));
                }
            };
            let Chosen { copy, condition } = self.choose(name, fetched, last_good.get(name))?;
            if let Condition::Stale { since, .. } = condition {
                source.location.stale_since = Some(since);
            }
            pin(&mut source.location, copy.download.digest);
            last_good.insert(name.clone(), copy);
            reports.push(Report {
                source: name.clone(),
                condition,
            });
        }
        Ok(reports)
    }

    fn choose(
        &self,
        name: &str,
        fetched: Result<LastGood>,
        previous: Option<&LastGood>,
    ) -> Result<Chosen> {
        let copy = match fetched {
            Ok(copy) => copy,
            Err(error) => return self.fall_back(name, error, previous),
        };
        let condition = match previous {
            Some(old) if old.download.digest == copy.download.digest => Condition::Unchanged,
            _ => Condition::Changed,
        };
        Ok(Chosen { copy, condition })
    }

    /// Uses the last good copy after an `error`, if that is allowed and the cache still has it.
    fn fall_back(&self, name: &str, error: Error, previous: Option<&LastGood>) -> Result<Chosen> {
        let why = match previous {
            _ if self.policy.strict => "--strict allows no older copy",
            Some(old) if self.store.verified_path(old.download.digest).is_ok() => {
                let condition = Condition::Stale {
                    since: old.confirmed,
                    days: days_between(old.confirmed, self.today),
                    cause: match &error.hint {
                        Some(hint) => format!("{error} ({hint})"),
                        None => error.message,
                    },
                };
                return Ok(Chosen {
                    copy: old.clone(),
                    condition,
                });
            }
            _ => "there is no earlier good copy",
        };
        Err(error.context(format_args!(
            "the source `{name}` cannot be used, and {why}"
        )))
    }
}

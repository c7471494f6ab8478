//! Fetches all live sources of a list at once, and falls back on older copies.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use flow_fetchers::download::Fetcher;
use flow_fetchers::manifest::{Location, Manifest, Source};
use flow_models::calendar::days_between;
use flow_workflow::Store;
use jiff::civil::Date;

use super::live::{Condition, Job, LastGood, Policy, Report, fetch_pinned};
use super::releases;
use crate::error::{Error, Result};
use crate::project::config::{Lineage, PinnedCopy};
use crate::project::pins::pin;
use crate::project::session::Session;

/// What the fetches of one refresh have in common.
pub(super) struct Fetching<'a> {
    pub session: &'a Session,
    pub store: &'a Store,
    pub policy: &'a Policy,
    pub lineage: &'a Lineage,
    pub fetcher: Arc<Fetcher>,
    pub today: Date,
}

impl Fetching<'_> {
    /// Pins each `live` source of the manifest to its new copy, or else to an older one, and
    /// brings `last_good` up to date.
    pub async fn pin_sources(
        &self,
        live: &BTreeSet<String>,
        manifest: &mut Manifest,
        last_good: &mut BTreeMap<String, LastGood>,
    ) -> Result<Vec<Report>> {
        tokio::select! {
            reports = self.pin_each(live, manifest, last_good) => reports,
            () = self.session.cancel.cancelled() => {
                Err(Error::new("interrupted; nothing was pinned"))
            }
        }
    }

    async fn pin_each(
        &self,
        live: &BTreeSet<String>,
        manifest: &mut Manifest,
        last_good: &mut BTreeMap<String, LastGood>,
    ) -> Result<Vec<Report>> {
        let mut tasks = Vec::new();
        for name in live {
            let job = Arc::new(Job {
                name: name.clone(),
                source: self.with_history(name, &manifest.sources[name])?,
                wanted: manifest.wanted(name),
                previous: last_good.get(name).cloned(),
                is_accepted: self.policy.accept.contains(name),
                today: self.today,
            });
            let task = tokio::spawn(job.clone().fetch(self.fetcher.clone(), self.store.clone()));
            tasks.push((job, task));
        }

        let mut reports = Vec::new();
        for (job, task) in tasks {
            let (name, mut source) = (job.name.clone(), job.source.clone());
            let condition = match task.await.map_err(|error| Error::new(error.to_string()))? {
                Ok(copy) => {
                    pin_to(&mut source.location, &copy);
                    let digest = copy.download.digest;
                    match last_good.insert(name.clone(), copy) {
                        Some(old) if old.download.digest == digest => Condition::Unchanged,
                        _ => Condition::Changed,
                    }
                }
                Err(error) => self.fall_back(&job, error, &mut source).await?,
            };
            if source.can_have_releases() {
                let history = self.pinned_releases(&job);
                source.location.releases = Some(match last_good.get(&name) {
                    Some(copy) if source.location.blake3 == Some(copy.download.digest) => {
                        releases::to_pin(&source.location, &copy.releases, history, self.store)
                    }
                    _ => source.location.releases.unwrap_or_default(),
                });
            }
            manifest.sources.insert(name.clone(), source);
            reports.push(Report {
                source: name,
                condition,
            });
        }
        Ok(reports)
    }

    /// The pinned copy that the list's `source` has replaced, if it holds the same kind of data.
    fn replaced(&self, name: &str, source: &Source) -> Option<&PinnedCopy> {
        let copy = self.lineage.pinned.get(name)?;
        (copy.source.reader.kind() == source.reader.kind()).then_some(copy)
    }

    /// The releases from before the first refresh, newest first: those that the list names, or else
    /// a window's pinned history with the releases of that.
    fn pinned_releases(&self, job: &Job) -> Vec<Location> {
        let location = &job.source.location;
        location.releases.clone().unwrap_or_else(|| {
            let replaced = (self.replaced(&job.name, &job.source)).filter(|_| location.window);
            let releases = replaced.and_then(|copy| copy.source.location.releases.as_ref());
            let copy = releases.and(location.earlier.first());
            copy.into_iter()
                .chain(releases.into_iter().flatten())
                .cloned()
                .collect()
        })
    }

    /// Puts the pinned copy that a moving window has replaced among its earlier copies.
    fn with_history(&self, name: &str, source: &Source) -> Result<Source> {
        let mut source = source.clone();
        if let Some(copy) = (self.replaced(name, &source)).filter(|_| source.location.window) {
            let pinned = &copy.source.location;
            let local = (pinned.path.as_deref()).filter(|_| !pinned.names_many());
            let stored = local.map(|path| self.store.put_file(path)).transpose()?;
            let Some(digest) = pinned.blake3.or(stored) else {
                let message =
                    format!("the window `{name}` replaces a source that cannot be its history");
                return Err(Error::new(message)
                    .hint("make that source one file, with a `blake3` or a `path`"));
            };
            source.location.earlier.push(Location {
                file: pinned.label(),
                blake3: Some(digest),
                path: None,
                window: false,
                earlier: Vec::new(),
                releases: None,
                ..pinned.clone()
            });
            source.location.earlier.extend(pinned.earlier.clone());
        }
        Ok(source)
    }

    /// After an `error`, makes `source` stand for the last good copy or else for the pinned one.
    async fn fall_back(&self, job: &Job, error: Error, source: &mut Source) -> Result<Condition> {
        let name = &job.name;
        let refusal = |why: &str| {
            (error.clone()).context(format_args!(
                "the source `{name}` cannot be used, and {why}"
            ))
        };
        if self.policy.strict {
            return Err(refusal("--strict allows no older copy"));
        }
        let is_there = |old: &&LastGood| self.store.verified_path(old.download.digest).is_ok();
        let since = if let Some(old) = job.previous.as_ref().filter(is_there) {
            pin_to(&mut source.location, old);
            old.confirmed
        } else if let Some(copy) = self.replaced(name, source).filter(|copy| is_pinned(copy)) {
            *source = copy.source.clone();
            for (_, file) in source.location.each_file_mut(name) {
                let fetched = fetch_pinned(name, file, &self.fetcher, self.store).await;
                let unusable = |cause| {
                    refusal(&format!(
                        "there is no earlier good copy (for the pinned one: {cause})"
                    ))
                };
                pin(file, fetched.map_err(unusable)?);
            }
            copy.as_of.unwrap_or(self.today)
        } else {
            return Err(refusal("there is no earlier good copy"));
        };
        source.location.stale_since = Some(since);
        Ok(Condition::Stale {
            since,
            days: days_between(since, self.today),
            cause: match &error.hint {
                Some(hint) => format!("{error} ({hint})"),
                None => error.message,
            },
        })
    }
}

fn is_pinned(copy: &PinnedCopy) -> bool {
    let location = &copy.source.location;
    location.pin().is_some() || location.digest_of_files().is_some()
}

/// Pins the source to `copy`. The copies that a window keeps come before its pinned history.
fn pin_to(location: &mut Location, copy: &LastGood) {
    pin(location, copy.download.digest);
    if !location.window {
        return;
    }
    let history = std::mem::take(&mut location.earlier);
    let kept = copy.kept.iter().map(|&digest| {
        let pinned = history.iter().find(|pinned| pinned.blake3 == Some(digest));
        pinned.cloned().unwrap_or_else(|| Location {
            blake3: Some(digest),
            file: location.file.clone(),
            ..Location::default()
        })
    });
    let mut seen = BTreeSet::from([location.blake3]);
    let earlier = kept.chain(history.iter().cloned());
    location.earlier = earlier.filter(|copy| seen.insert(copy.blake3)).collect();
}

//! Fetches one live source, and works out what the next refresh must remember of it.

use std::sync::Arc;

use flow_cache::Digest;
use flow_fetchers::download::{Download, Fetcher};
use flow_fetchers::manifest::{Location, Source};
use flow_fetchers::reader::{Reading, Wanted};
use flow_fetchers::window;
use flow_models::calendar::days_between;
use flow_workflow::Store;
use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use super::judge::{Judge, last_day};
use super::releases::{self, EarlierRelease};
use crate::error::{Error, Result};
use crate::project::files;

/// A source may return to the state of this many of its former copies.
const COPIES_REMEMBERED: usize = 10;

/// A first copy is compared with the pinned one if its data end at most this much later.
const SUCCESSOR_WITHIN_DAYS: i32 = 366;

/// What a refresh does about a source that cannot be used.
#[derive(Clone, Debug, Default)]
pub struct Policy {
    /// Whether to fail instead of using the source's last good copy.
    pub strict: bool,
    /// Sources whose new copy is right although it has shrunk or jumped.
    pub accept: Vec<String>,
}

/// The newest copy of a live source that was fit for use.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct LastGood {
    pub download: Download,
    /// The last day on which the publisher served it.
    pub confirmed: Date,
    /// A hash of the settings with which it was read. With others, it must be read again.
    settings: Digest,
    /// The good copies before it, newest first.
    #[serde(default)]
    former: Vec<Digest>,
    /// The former copies that hold periods which have left a moving window, newest first.
    #[serde(default)]
    pub kept: Vec<Digest>,
    /// The last day of its data.
    #[serde(default)]
    pub last_day: Option<Date>,
    /// The last good copy of each earlier week, newest first.
    #[serde(default)]
    pub releases: Vec<EarlierRelease>,
}

impl LastGood {
    /// This copy and the releases before it, newest first.
    fn as_releases(&self) -> impl Iterator<Item = EarlierRelease> {
        let digest = self.download.digest;
        let own = (self.last_day).map(|last_day| EarlierRelease { digest, last_day });
        own.into_iter().chain(self.releases.iter().copied())
    }
}

/// How a source compares with its copy from the previous refresh.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(tag = "condition", rename_all = "snake_case")]
pub enum Condition {
    Changed,
    Unchanged,
    /// The new copy could not be used, so the last good one takes its place.
    Stale {
        since: Date,
        days: i32,
        cause: String,
    },
}

#[derive(Clone, Debug, Serialize)]
pub struct Report {
    pub source: String,
    #[serde(flatten)]
    pub condition: Condition,
}

/// The task of fetching and judging one source.
pub(super) struct Job {
    pub name: String,
    /// The source as the list has it. Its `earlier` copies are its pinned history.
    pub source: Source,
    pub wanted: Wanted,
    pub previous: Option<LastGood>,
    /// Whether the user vouches for the new copy.
    pub is_accepted: bool,
    pub today: Date,
}

impl Job {
    /// Downloads the publisher's present copy, and refuses it if it is unreadable or implausible.
    pub async fn fetch(self: Arc<Self>, fetcher: Arc<Fetcher>, store: Store) -> Result<LastGood> {
        let location = &self.source.location;
        let previous = self.previous.as_ref().map(|previous| &previous.download);
        let addresses = location.places().addresses;
        let download = (fetcher.latest_among(&self.name, &addresses, previous, &store)).await?;
        if let Some(same) = self.previous.as_ref().filter(|previous| {
            previous.download.digest == download.digest && previous.settings == self.settings()
        }) && !self.is_accepted
        {
            return Ok(LastGood {
                download,
                confirmed: self.today,
                ..same.clone()
            });
        }
        for copy in &location.earlier {
            if copy.blake3 != Some(download.digest) {
                fetch_pinned(&self.name, copy, &fetcher, &store).await?;
            }
        }
        let judged = tokio::task::spawn_blocking(move || self.judge(download, &store)).await;
        judged.map_err(|error| Error::new(error.to_string()))?
    }

    fn settings(&self) -> Digest {
        let Source { location, reader } = &self.source;
        let settings = (reader, &self.wanted, location.window);
        Digest::of(files::json(&settings).as_bytes())
    }

    fn judge(&self, download: Download, store: &Store) -> Result<LastGood> {
        let judge = Judge {
            name: &self.name,
            source: &self.source,
            wanted: &self.wanted,
            store,
        };
        let reading = judge.read(download.digest)?;
        if !self.is_accepted {
            self.check(&reading, &judge)?;
        }
        let mut former = self.copies_before(download.digest, |previous| &previous.former);
        former.truncate(COPIES_REMEMBERED);
        let last_day = last_day(&reading, self.today);
        let previous = (self.previous.as_ref()).filter(|_| self.source.can_have_releases());
        Ok(LastGood {
            confirmed: self.today,
            settings: self.settings(),
            former,
            last_day,
            releases: releases::before(
                last_day,
                previous.into_iter().flat_map(LastGood::as_releases),
            ),
            kept: self.still_needed(reading, download.digest, &judge)?,
            download,
        })
    }

    /// The last good copy and those of its predecessors that `list` gives, but not the `new` one.
    fn copies_before(&self, new: Digest, list: impl Fn(&LastGood) -> &Vec<Digest>) -> Vec<Digest> {
        let Some(previous) = &self.previous else {
            return Vec::new();
        };
        let mut copies = [&[previous.download.digest], &list(previous)[..]].concat();
        copies.retain(|&copy| copy != new);
        copies
    }

    fn check(&self, new: &Reading, judge: &Judge<'_>) -> Result<()> {
        let history = self.source.location.earlier.iter();
        let history: Vec<Digest> = history.filter_map(|copy| copy.blake3).collect();
        match (&self.previous, history.first()) {
            (Some(previous), _) => match judge.read(previous.download.digest) {
                Ok(last) => judge.check(new, &last, &[&previous.former[..], &history].concat()),
                Err(error) => {
                    let name = &self.name;
                    tracing::warn!("{name}: the new copy is not compared with the last: {error}");
                    Ok(())
                }
            },
            (None, Some(&pinned)) => {
                let pinned = judge.read(pinned)?;
                // A copy from before the pinned one, or from years after it, is not its successor.
                let days = last_day(&pinned, self.today).zip(last_day(new, self.today));
                match days.map(|(from, to)| days_between(from, to)) {
                    Some(days) if !(0..=SUCCESSOR_WITHIN_DAYS).contains(&days) => Ok(()),
                    _ => judge.check(new, &pinned, &history[1..]),
                }
            }
            (None, None) => Ok(()),
        }
    }

    /// The former copies of a window that have periods which the `new` one lacks.
    fn still_needed(
        &self,
        reading: Reading,
        new: Digest,
        judge: &Judge<'_>,
    ) -> Result<Vec<Digest>> {
        if !self.source.location.window {
            return Ok(Vec::new());
        }
        let (mut copies, mut readings) = (Vec::new(), Vec::new());
        for copy in self.copies_before(new, |previous| &previous.kept) {
            match judge.read(copy) {
                Ok(earlier) => {
                    copies.push(copy);
                    readings.push(earlier);
                }
                Err(_) if self.is_accepted => {}
                Err(error) => {
                    let name = &self.name;
                    return Err(error.context("an earlier copy of the window cannot be read").hint(
                        format!("restore the cache, or import an export of the last snapshot; or give up that copy's weeks with --accept {name}"),
                    ));
                }
            }
        }
        let is_used = window::join(reading, readings).is_used;
        let needed = copies.into_iter().zip(is_used);
        Ok(needed
            .filter_map(|(copy, is_used)| is_used.then_some(copy))
            .collect())
    }
}

/// Brings a pinned file of the source `name` into the cache.
pub(super) async fn fetch_pinned(
    name: &str,
    location: &Location,
    fetcher: &Fetcher,
    store: &Store,
) -> Result<Digest> {
    let unpinned = || Error::new(format!("{name}: nothing pins its content"));
    let pin = location.pin().ok_or_else(unpinned)?;
    if let Some(path) = &location.path
        && let Ok(digest) = store.put_file(path)
        && location.blake3 == Some(digest)
    {
        return Ok(digest);
    }
    Ok((fetcher.pinned_among(name, &location.places(), pin, None, store)).await?)
}

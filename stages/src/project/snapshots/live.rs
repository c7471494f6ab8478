//! Fetches one live source, and judges whether what came may replace the last good copy.

use std::collections::BTreeMap;
use std::sync::Arc;

use flow_cache::Digest;
use flow_fetchers::download::{Download, Fetcher};
use flow_fetchers::manifest::Source;
use flow_fetchers::reader::Wanted;
use flow_workflow::Store;
use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use super::amounts::Amounts;
use crate::error::{Error, Result};

#[derive(Clone, Debug, Default)]
pub struct Policy {
    /// Fail in place of using a last good copy.
    pub strict: bool,
    /// Sources whose new copy is right although it has shrunk.
    pub accept: Vec<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct LastGood {
    pub download: Download,
    /// The last day on which the publisher served it.
    pub confirmed: Date,
    /// Stands for the reader's settings, under which alone the amounts can be compared.
    settings: Digest,
    amounts: BTreeMap<String, Amounts>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(tag = "condition", rename_all = "snake_case")]
pub enum Condition {
    Changed,
    Unchanged,
    /// The last good copy is used.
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

pub(super) struct Job {
    pub name: String,
    pub source: Source,
    pub wanted: Wanted,
    pub previous: Option<LastGood>,
    pub may_shrink: bool,
    pub today: Date,
}

impl Job {
    /// The publisher's present copy, if it is fit for use.
    pub async fn fetch(self: Arc<Self>, fetcher: Arc<Fetcher>, store: Store) -> Result<LastGood> {
        let url = self.source.location.url.as_deref().unwrap_or_default();
        let previous = self.previous.as_ref().map(|previous| &previous.download);
        let download = fetcher.latest(&self.name, url, previous, &store).await;
        let download =
            download.map_err(|error| Error::new(error.to_string()).hint(error.hint()))?;
        let judged = tokio::task::spawn_blocking(move || self.judge(download, &store)).await;
        judged.map_err(|error| Error::new(error.to_string()))?
    }

    fn judge(&self, download: Download, store: &Store) -> Result<LastGood> {
        let settings = Digest::of(super::files::json(&self.source.reader).as_bytes());
        let previous = self
            .previous
            .as_ref()
            .filter(|previous| previous.settings == settings);
        if let Some(same) = previous.filter(|previous| previous.download.digest == download.digest)
        {
            return Ok(LastGood {
                download,
                confirmed: self.today,
                ..same.clone()
            });
        }
        let label = self
            .source
            .location
            .label()
            .unwrap_or_else(|| self.name.clone());
        let reading =
            self.source
                .reader
                .read(&store.verified_path(download.digest)?, &label, &self.wanted);
        let reading = reading.map_err(|error| Error::new(error.to_string()).hint(error.hint()))?;
        let parts = reading
            .by_country
            .iter()
            .map(|(country, records)| (country.0.as_str(), records));
        let parts = parts.chain(reading.shared.iter().map(|records| ("the table", records)));
        let amounts = parts.map(|(name, records)| Ok((name.to_owned(), Amounts::of(records)?)));
        let amounts: BTreeMap<_, _> = amounts.collect::<Result<_>>()?;

        let still_wanted = |name: &String| {
            name == "the table"
                || self
                    .wanted
                    .countries
                    .keys()
                    .any(|country| country.0 == *name)
        };
        let before = previous
            .filter(|_| !self.may_shrink)
            .into_iter()
            .flat_map(|previous| &previous.amounts);
        let mut losses = before
            .filter(|(name, _)| still_wanted(name))
            .filter_map(|(name, old)| Some((name, old.sharp_loss(amounts.get(name))?)));
        match losses.next() {
            Some((name, (what, share))) => Err(Error::new(format!(
                "{label}: it has shrunk: {name} has {:.0}% of the last good copy's {what}",
                100.0 * share
            ))
            .hint(format!(
                "if the publisher meant that, refresh with --accept {}",
                self.name
            ))),
            None => Ok(LastGood {
                download,
                confirmed: self.today,
                settings,
                amounts,
            }),
        }
    }
}

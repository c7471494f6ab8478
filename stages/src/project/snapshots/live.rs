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

use super::amounts::{Amounts, Loss};
use crate::error::{Error, Result};
use crate::project::files;

/// Stands in place of a country's name for the records that belong to no one country.
const SHARED: &str = "the table";

/// What a refresh does about a source that cannot be used.
#[derive(Clone, Debug, Default)]
pub struct Policy {
    /// Whether to fail instead of using the source's last good copy.
    pub strict: bool,
    /// Sources whose new copy is right although it has shrunk.
    pub accept: Vec<String>,
}

/// The newest copy of a live source that was fit for use.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct LastGood {
    pub download: Download,
    /// The last day on which the publisher served it.
    pub confirmed: Date,
    /// A hash of the reader's settings. Amounts that were counted under other settings cannot be
    /// compared.
    settings: Digest,
    amounts: BTreeMap<String, Amounts>,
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
    pub source: Source,
    pub wanted: Wanted,
    pub previous: Option<LastGood>,
    pub may_shrink: bool,
    pub today: Date,
}

impl Job {
    /// Downloads the publisher's present copy, and refuses it if it is unreadable or has shrunk.
    pub async fn fetch(self: Arc<Self>, fetcher: Arc<Fetcher>, store: Store) -> Result<LastGood> {
        let url = self.source.location.url.as_deref().unwrap_or_default();
        let previous = self.previous.as_ref().map(|previous| &previous.download);
        let download = fetcher.latest(&self.name, url, previous, &store).await?;
        let judged = tokio::task::spawn_blocking(move || self.judge(download, &store)).await;
        judged.map_err(|error| Error::new(error.to_string()))?
    }

    fn judge(&self, download: Download, store: &Store) -> Result<LastGood> {
        let settings = Digest::of(files::json(&self.source.reader).as_bytes());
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
        let amounts = self.measure(download.digest, store)?;
        if let Some(previous) = previous
            && !self.may_shrink
        {
            self.check_not_shrunk(previous, &amounts)?;
        }
        Ok(LastGood {
            download,
            confirmed: self.today,
            settings,
            amounts,
        })
    }

    fn label(&self) -> String {
        self.source
            .location
            .label()
            .unwrap_or_else(|| self.name.clone())
    }

    /// Reads the new copy, and counts what it has for each country.
    fn measure(&self, copy: Digest, store: &Store) -> Result<BTreeMap<String, Amounts>> {
        let path = store.verified_path(copy)?;
        let reading = self
            .source
            .reader
            .read(&path, &self.label(), &self.wanted)?;
        let mut amounts = BTreeMap::new();
        for (country, records) in &reading.by_country {
            amounts.insert(country.0.clone(), Amounts::of(records)?);
        }
        if let Some(records) = &reading.shared {
            amounts.insert(SHARED.to_owned(), Amounts::of(records)?);
        }
        Ok(amounts)
    }

    fn check_not_shrunk(
        &self,
        previous: &LastGood,
        amounts: &BTreeMap<String, Amounts>,
    ) -> Result<()> {
        for (name, old) in &previous.amounts {
            // A country that was taken off the list is no longer read, which is no loss.
            let is_wanted = name == SHARED
                || self
                    .wanted
                    .countries
                    .keys()
                    .any(|country| country.0 == *name);
            if is_wanted && let Some(Loss { what, share_kept }) = old.sharp_loss(amounts.get(name))
            {
                let message = format!(
                    "{}: the new copy has shrunk: {name} has {:.0}% of the last good copy's {what}",
                    self.label(),
                    100.0 * share_kept
                );
                let hint = format!(
                    "if the publisher meant that, refresh with --accept {}",
                    self.name
                );
                return Err(Error::new(message).hint(hint));
            }
        }
        Ok(())
    }
}

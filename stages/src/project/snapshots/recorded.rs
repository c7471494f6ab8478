//! What a frozen snapshot gave when it was first run, for later runs to be held against.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use flow_cache::Digest;
use flow_workflow::{RunRecord, Store};
use serde::{Deserialize, Serialize};

use super::files::{FORMAT, read_json};
use crate::error::Result;
use crate::project::config::{Analysis, Config};
use crate::project::headline::{self, Headline};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Recorded {
    format: u32,
    /// Of flow.
    pub version: String,
    pub started: jiff::Timestamp,
    /// The hash of each CSV table.
    pub tables: BTreeMap<String, Digest>,
    pub results: Vec<Headline>,
    /// The stage for which alone an export has the data.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub until: Option<String>,
}

/// How a rerun compares with the recorded run.
#[derive(Clone, Debug, Serialize)]
pub struct Verdict {
    pub recorded_version: String,
    pub version: String,
    /// Of the tables that both runs wrote.
    pub same: Vec<String>,
    pub different: Vec<String>,
}

impl Recorded {
    pub(super) fn of(run: &RunRecord, store: &Store) -> Result<Self> {
        // The list of repairs is only whole once the variants have been cleaned too.
        let is_whole =
            |name: &str| name != "repairs.csv" || run.published.contains_key("variants.csv");
        let tables = run
            .published
            .iter()
            .filter(|(name, _)| name.ends_with(".csv") && is_whole(name));
        Ok(Self {
            format: FORMAT,
            version: run.version.clone(),
            started: run.started,
            tables: tables
                .map(|(name, &digest)| (name.clone(), digest))
                .collect(),
            results: headline::of_run(run, store)?,
            until: None,
        })
    }

    /// What an `earlier` record says stands; this one adds the tables that it lacks.
    pub(super) fn after(mut self, earlier: Option<Self>) -> Self {
        let Some(mut earlier) = earlier else {
            return self;
        };
        self.tables.append(&mut earlier.tables);
        earlier.tables = self.tables;
        if earlier.results.is_empty() {
            earlier.results = self.results;
        }
        earlier
    }

    pub(super) fn path(manifest: &Path) -> PathBuf {
        manifest.with_extension("results.json")
    }

    /// The record that stands beside a manifest, if any.
    pub fn beside(manifest: &Path) -> Result<Option<Self>> {
        read_json(&Self::path(manifest))
    }

    /// The record of the very analysis that `config` describes: no flag may have changed it.
    pub fn of_config(config: &Config) -> Result<Option<Self>> {
        let unchanged = config
            .frozen
            .as_ref()
            .filter(|(_, frozen): &&(PathBuf, Analysis)| *frozen == config.analysis);
        unchanged.map_or(Ok(None), |(manifest, _)| Self::beside(manifest))
    }
}

impl Verdict {
    /// `None` unless the run succeeded and repeats a recorded one.
    pub fn of(config: &Config, run: &RunRecord, store: &Store) -> Result<Option<Self>> {
        let Some(recorded) = Recorded::of_config(config)?.filter(|_| run.succeeded()) else {
            return Ok(None);
        };
        let mut tables = Recorded::of(run, store)?.tables;
        tables.retain(|name, _| recorded.tables.contains_key(name));
        let (same, different) = tables
            .keys()
            .cloned()
            .partition(|name| tables[name] == recorded.tables[name]);
        Ok(Some(Self {
            recorded_version: recorded.version,
            version: run.version.clone(),
            same,
            different,
        }))
    }
}

//! Keeps what a frozen snapshot gave when it was first run, and compares later runs with it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use flow_cache::Digest;
use flow_workflow::{RunRecord, Store};
use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::project::config::Config;
use crate::project::files::{FORMAT, read_json};
use crate::project::headline::{self, Headline};

/// The results of a frozen snapshot's first run.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Recorded {
    format: u32,
    /// The version of flow that made the run.
    pub version: String,
    pub started: jiff::Timestamp,
    /// The hash of each CSV table.
    pub tables: BTreeMap<String, Digest>,
    pub results: Vec<Headline>,
    /// For an export made with `--until`, the last stage for which it has the data.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub until: Option<String>,
}

/// How a rerun compares with the recorded run.
#[derive(Clone, Debug, Serialize)]
pub struct Verdict {
    pub recorded_version: String,
    pub version: String,
    /// The tables that both runs wrote with the same bytes. The others that both wrote are
    /// `different`.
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

    /// Merges this record into an `earlier` one, which keeps all that it has and gains only the
    /// tables and results that it lacks.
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

    /// The record of the frozen snapshot that `config` names, unless a flag has changed the
    /// analysis.
    pub fn of_config(config: &Config) -> Result<Option<Self>> {
        match &config.frozen {
            Some((manifest, frozen)) if *frozen == config.analysis => Self::beside(manifest),
            _ => Ok(None),
        }
    }
}

impl Verdict {
    /// Compares the run with the recorded one. There is no verdict if the run failed or repeats
    /// none.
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

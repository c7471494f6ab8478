//! What a finished run has to show, read back from its record and the cache.

use flow_workflow::{Outcome, RunRecord, Store};

use super::config::Config;
use super::headline::{self, Headline};
use super::history::Revisions;
use super::snapshots::Verdict;
use crate::error::Result;

/// The results of a run, and how they compare with the first run of the same frozen snapshot.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Conclusion {
    /// Each country's result. The list is empty unless the run published the table of burdens.
    pub results: Vec<Headline>,
    pub verdict: Option<Verdict>,
}

impl Conclusion {
    pub fn of(config: &Config, run: &RunRecord, store: &Store) -> Result<Self> {
        if run.outcome == Outcome::Cancelled {
            return Ok(Self::default());
        }
        let verdict = Verdict::of(config, run, store)?;
        let results = match run.published.contains_key("burden.csv") {
            true => headline::of_run(run, store)?,
            false => Vec::new(),
        };
        Ok(Self { results, verdict })
    }
}

/// Reads how far the estimates of a history were revised, if the run got as far as its table.
pub fn revisions(run: &RunRecord, store: &Store) -> Result<Option<Vec<Revisions>>> {
    if !run.published.contains_key("history.csv") {
        return Ok(None);
    }
    Ok(Some(run.read(store, "history", "revisions")?))
}

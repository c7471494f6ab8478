//! The results that a forced run has declared out of date.
//!
//! Forcing a stage says that something outside its key has changed. Rerunning its nodes is not
//! enough: the run may stop part-way, and the cache also holds the stage's results for other
//! inputs, which would come back when an edit is reverted. So all of them are listed here first.
//! They stay in the cache, for `diff` and for other projects, but this project is never served one.

use std::collections::BTreeMap;

use flow_cache::{Bucket, Digest, Store, codec};

use crate::failure::Failure;
use crate::history::History;
use crate::options::forces;
use crate::result::{NodeResult, RESULTS};

/// One record for each project.
const REVOKED: Bucket = Bucket("revoked-v1");

/// The hash of each revoked result, by its key. A result that is made again holds another running
/// time and so has another hash, whichever machine made it and whatever its clock said.
#[derive(Default)]
pub(crate) struct Revoked(BTreeMap<Digest, Digest>);

impl Revoked {
    /// The project's revoked results, which from now on include those of the `forced` stages and
    /// nodes. Nothing is written to a read-only store.
    pub fn including(history: &History, forced: &[String]) -> Result<Self, Failure> {
        let (store, name) = (&history.store, history.project.to_string());
        let mut forced = forced.to_vec();
        let mut revoked = match store.record(REVOKED, &name) {
            Ok(stored) => Self(stored.unwrap_or_default()),
            // The list is lost, so every stage that was ever forced here is forced once more.
            Err(error) if error.is_loss() => {
                forced.extend(history.runs()?.flat_map(|run| run.forced));
                Self::default()
            }
            Err(error) => return Err(error.into()),
        };
        if forced.is_empty() {
            return Ok(revoked);
        }
        (revoked.0).retain(|&key, &mut hash| hash_of(store, key) == Some(hash));
        revoked.0.extend(results_of(store, &forced)?);
        if !store.is_read_only() {
            store.put_record(REVOKED, &name, &revoked.0)?;
        }
        Ok(revoked)
    }

    /// Whether the result that is now stored under `key` dates from before a forced run.
    pub fn holds(&self, store: &Store, key: Digest) -> bool {
        (self.0.get(&key)).is_some_and(|&hash| hash_of(store, key) == Some(hash))
    }
}

/// A damaged record counts as absent. It is left in place for the node that needs it to report.
fn stored(store: &Store, key: Digest) -> Option<Vec<u8>> {
    (store
        .read_only_view()
        .record_bytes(RESULTS, &key.to_string()))
    .ok()?
}

fn hash_of(store: &Store, key: Digest) -> Option<Digest> {
    stored(store, key).map(|bytes| Digest::of(&bytes))
}

/// Every stored result of the `forced` stages and nodes, under whatever key.
fn results_of(store: &Store, forced: &[String]) -> Result<BTreeMap<Digest, Digest>, Failure> {
    let mut results = BTreeMap::new();
    for key in store
        .record_names(RESULTS, "")?
        .iter()
        .filter_map(|name| name.parse().ok())
    {
        let Some(bytes) = stored(store, key) else {
            continue;
        };
        let Ok(NodeResult { explanation, .. }) = codec::decode(&bytes) else {
            continue;
        };
        // A source has no code. It is keyed by its content, which cannot go out of date.
        if !explanation.code.is_empty() && forces(forced, &explanation.stage, &explanation.name) {
            results.insert(key, Digest::of(&bytes));
        }
    }
    Ok(results)
}

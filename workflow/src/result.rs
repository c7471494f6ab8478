//! What a node made, stored under its key.

use std::collections::{BTreeMap, HashSet};

use flow_cache::{Bucket, Digest, Store, codec};
use serde::{Deserialize, Serialize};

use crate::failure::Failure;
use crate::key::Explanation;

pub(crate) const RESULTS: Bucket = Bucket("nodes-v1");
/// The explanations of nodes that failed.
pub(crate) const ATTEMPTS: Bucket = Bucket("attempts-v1");

/// The content of each of a node's outputs, by name.
pub(crate) type Outputs = BTreeMap<String, Digest>;

/// The stored result of a node.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct NodeResult {
    pub outputs: BTreeMap<String, Digest>,
    /// Shown again whenever the result is used.
    pub warnings: Vec<String>,
    /// How long it took to make.
    pub seconds: f64,
    pub explanation: Explanation,
}

/// The first fields of a [`NodeResult`]: all that a cache hit needs to decode.
#[derive(Deserialize)]
pub(crate) struct Made {
    pub outputs: BTreeMap<String, Digest>,
    pub warnings: Vec<String>,
}

impl Made {
    /// What is stored under `key`, if all its outputs are there too. `warn` hears of damage.
    pub fn recall(store: &Store, key: Digest, warn: impl FnMut(String)) -> Option<Self> {
        Self::recall_knowing(store, key, &mut HashSet::new(), warn)
    }

    /// Like [`Made::recall`], but takes the blobs in `present` as checked, and adds to them.
    pub fn recall_knowing(
        store: &Store,
        key: Digest,
        present: &mut HashSet<Digest>,
        mut warn: impl FnMut(String),
    ) -> Option<Self> {
        let mut report = |error: flow_cache::Error| {
            if !matches!(error, flow_cache::Error::Missing(_)) {
                warn(remade(&error));
            }
        };
        let bytes = store
            .record_bytes(RESULTS, &key.to_string())
            .map_err(&mut report)
            .ok()??;
        let (made, _) = codec::split::<Self>(&bytes).map_err(&mut report).ok()?;
        let mut is_whole = true;
        for &digest in made.outputs.values() {
            if present.insert(digest)
                && let Err(error) = store.check(digest)
            {
                present.remove(&digest);
                report(error);
                is_whole = false;
            }
        }
        is_whole.then_some(made)
    }

    /// The start of the result under `key`, whether or not its outputs are still there.
    pub fn load(store: &Store, key: Digest) -> flow_cache::Result<Option<Self>> {
        let bytes = store.record_bytes(RESULTS, &key.to_string())?;
        bytes.map(|bytes| Ok(codec::split(&bytes)?.0)).transpose()
    }
}

impl From<NodeResult> for Made {
    fn from(
        NodeResult {
            outputs, warnings, ..
        }: NodeResult,
    ) -> Self {
        Self { outputs, warnings }
    }
}

impl NodeResult {
    /// The result stored under `key`, whether or not its outputs are still there.
    pub fn load(store: &Store, key: Digest) -> flow_cache::Result<Option<Self>> {
        store.record(RESULTS, &key.to_string())
    }

    /// The result stored under `key` if all its outputs are there too. `warn` hears of damage.
    pub fn recall(store: &Store, key: Digest, warn: impl FnMut(String)) -> Option<Self> {
        Made::recall(store, key, warn)?;
        Self::load(store, key).ok()?
    }

    /// The digest of the output called `name`.
    pub fn output(&self, name: &str) -> Result<Digest, Failure> {
        output_in(&self.outputs, name)
    }

    /// The outputs are stored first, so a result never names a blob that is yet to be written.
    pub(crate) fn save(&self, store: &Store) -> flow_cache::Result<()> {
        store.put_record(RESULTS, &self.explanation.key().to_string(), self)
    }
}

pub(crate) fn output_in(outputs: &BTreeMap<String, Digest>, name: &str) -> Result<Digest, Failure> {
    let known = outputs.keys().map(String::as_str);
    (outputs.get(name).copied()).ok_or_else(|| Failure::unknown("output", name, known))
}

pub(crate) fn remade(error: &flow_cache::Error) -> String {
    format!("{error}; making it again")
}

impl Explanation {
    /// The explanation of `key`, unless the cache has lost it.
    pub fn load(store: &Store, key: Digest) -> Option<Self> {
        match NodeResult::load(store, key) {
            Ok(Some(result)) => Some(result.explanation),
            _ => store.record(ATTEMPTS, &key.to_string()).ok()?,
        }
    }

    pub(crate) fn save_attempt(&self, store: &Store) {
        // The node's own failure matters more than this one, and may well be a full disk.
        let _ = store.put_record(ATTEMPTS, &self.key().to_string(), self);
    }
}

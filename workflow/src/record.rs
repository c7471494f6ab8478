//! The record of a run, which is also `run.json`.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::hash::{BuildHasher, RandomState};

use flow_cache::{Digest, Store};
use jiff::Timestamp;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::failure::Failure;
use crate::id::NodeId;
use crate::notice::Severity;
use crate::options::{Options, forces};
use crate::reason::Reason;
use crate::result::{Made, NodeResult, output_in};

const FORMAT: u32 = 1;

/// The field that lists the positions of the cautions among the warnings, if there are any.
const CAUTIONS: &str = "caution_positions";

/// The field that lists the nodes which ran because an earlier run had forced them, if any did.
const FORCED_EARLIER: &str = "forced_earlier";

/// The field that says of each accepted result where it came from, if the run used any.
const ACCEPTED: &str = "accepted";

/// What one run did. `Display` gives a line for a log.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RunRecord {
    /// The version of this layout.
    pub format: u32,
    pub id: String,
    /// The version of the program.
    pub version: String,
    pub started: Timestamp,
    pub seconds: f64,
    pub outcome: Outcome,
    pub snapshot: Option<String>,
    pub seed: u64,
    pub parameters: Value,
    /// The stages that ran whether or not they were cached.
    pub forced: Vec<String>,
    /// The content of each source, and of each file of a [`Node::files`](crate::Node::files).
    pub inputs: BTreeMap<NodeId, Digest>,
    /// The content of each file in the output folder.
    pub published: BTreeMap<String, Digest>,
    pub warnings: Vec<Warning>,
    pub failures: Vec<Problem>,
    /// In the order in which they were added to the graph.
    pub nodes: Vec<NodeRun>,
    /// The caller's own fields.
    #[serde(flatten)]
    pub extra: Map<String, Value>,
}

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Outcome {
    Succeeded,
    Failed,
    Cancelled,
}

/// What became of a node in a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Ran,
    Cached,
    Failed,
    /// It needed a node that failed, or the run stopped first.
    Skipped,
}

/// One node in one run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct NodeRun {
    pub id: NodeId,
    pub stage: String,
    pub status: Status,
    /// `None` if the node's inputs were never known.
    pub key: Option<Digest>,
    /// The time spent in this run, so 0 for a cached node.
    pub seconds: f64,
}

/// Something that the user should know, though the run went on.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Warning {
    pub node: Option<NodeId>,
    pub message: String,
}

/// A failure of a node, or of the run itself.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Problem {
    pub node: Option<NodeId>,
    pub message: String,
    pub hint: Option<String>,
}

impl Problem {
    pub(crate) fn new(node: Option<NodeId>, Failure { message, hint }: Failure) -> Self {
        Self {
            node,
            message,
            hint,
        }
    }
}

impl RunRecord {
    pub(crate) fn begin(options: &Options) -> Result<Self, Failure> {
        let started = Timestamp::now();
        let mut record = Self {
            format: FORMAT,
            id: format!("{:012x}", RandomState::new().hash_one(started) >> 16),
            version: options.version.clone(),
            started,
            seconds: 0.0,
            outcome: Outcome::Succeeded,
            snapshot: options.snapshot.clone(),
            seed: options.seed,
            parameters: Value::Null,
            forced: options.forced.clone(),
            inputs: BTreeMap::new(),
            published: BTreeMap::new(),
            warnings: Vec::new(),
            failures: Vec::new(),
            nodes: Vec::new(),
            extra: Map::new(),
        };
        let own = serde_json::to_value(&record).map_err(Failure::new)?;
        if let Some(name) = options.extra.keys().find(|name| own.get(name).is_some()) {
            return Err(Failure::new(format!(
                "a run record already has a field `{name}`"
            )));
        }
        record.parameters = options.parameters.clone();
        record.extra = options.extra.clone();
        Ok(record)
    }

    /// Whether every node ran or was cached, and everything was published.
    pub fn succeeded(&self) -> bool {
        self.outcome == Outcome::Succeeded
    }

    /// The warnings that have this severity.
    pub fn warnings_of(&self, severity: Severity) -> impl Iterator<Item = &Warning> {
        let cautions = self.extra.get(CAUTIONS).and_then(Value::as_array);
        let severity_at = move |position: usize| match cautions {
            Some(cautions) if cautions.contains(&position.into()) => Severity::Caution,
            _ => Severity::Warning,
        };
        let numbered = self.warnings.iter().enumerate();
        numbered.filter_map(move |(at, warning)| (severity_at(at) == severity).then_some(warning))
    }

    /// Notes the severities of the first warnings, in their order.
    pub(crate) fn mark_cautions(&mut self, severities: &[Severity]) {
        let positions = (0..severities.len()).filter(|&at| severities[at] == Severity::Caution);
        let positions = Vec::from_iter(positions);
        if !positions.is_empty() {
            self.extra.insert(CAUTIONS.into(), positions.into());
        }
    }

    pub(crate) fn mark_forced_earlier(&mut self, nodes: &BTreeSet<NodeId>) {
        if !nodes.is_empty() {
            let ids = nodes.iter().map(NodeId::as_str);
            self.extra.insert(FORCED_EARLIER.into(), ids.collect());
        }
    }

    pub(crate) fn mark_accepted(&mut self, node: &NodeId, reason: &Reason) {
        let accepted = self.extra.entry(ACCEPTED).or_insert(Value::Null);
        accepted[node.as_str()] = serde_json::json!(reason);
    }

    /// The [`Reason::Accepted`] of a node whose result in this run was an accepted one.
    pub fn acceptance(&self, node: &NodeId) -> Option<Reason> {
        Reason::deserialize(self.extra.get(ACCEPTED)?.get(node.as_str())?).ok()
    }

    /// Whether the node was forced, by this run or by an earlier one that did not rerun it.
    pub(crate) fn was_forced(&self, node: &NodeRun) -> bool {
        let earlier = self.extra.get(FORCED_EARLIER).and_then(Value::as_array);
        forces(&self.forced, &node.stage, node.id.as_str())
            || earlier.is_some_and(|ids| ids.iter().any(|id| id == node.id.as_str()))
    }

    /// The nodes with a status.
    pub fn with_status(&self, status: Status) -> impl Iterator<Item = &NodeRun> {
        self.nodes.iter().filter(move |node| node.status == status)
    }

    /// How many nodes have a status.
    pub fn count(&self, status: Status) -> usize {
        self.with_status(status).count()
    }

    /// The node called `id`, if it was in the run.
    pub fn node(&self, id: &str) -> Option<&NodeRun> {
        self.nodes.iter().find(|node| node.id.as_str() == id)
    }

    /// The stored result of a node that ran or was cached.
    pub fn result(&self, store: &Store, id: &str) -> Result<NodeResult, Failure> {
        self.stored(id, |key| NodeResult::load(store, key))
    }

    fn stored<T>(
        &self,
        id: &str,
        load: impl FnOnce(Digest) -> flow_cache::Result<Option<T>>,
    ) -> Result<T, Failure> {
        let known = self.nodes.iter().map(|node| node.id.as_str());
        let node = self
            .node(id)
            .ok_or_else(|| Failure::unknown("node", id, known))?;
        let (Status::Ran | Status::Cached, Some(key)) = (node.status, node.key) else {
            return Err(Failure::new(format!(
                "{id}: no result; its status is {}",
                node.status
            )));
        };
        load(key)?.ok_or_else(|| {
            Failure::new(format!("{id}: its result is no longer in the cache"))
                .with_hint("`flow run` makes it again")
        })
    }

    /// The bytes of a node's output.
    pub fn bytes(&self, store: &Store, id: &str, output: &str) -> Result<Vec<u8>, Failure> {
        let made = self.stored(id, |key| Made::load(store, key))?;
        let digest = output_in(&made.outputs, output);
        (digest.and_then(|digest| Ok(store.read(digest)?))).map_err(|failure| failure.at(id))
    }

    /// Decodes an output that was written with [`Context::write`](crate::Context::write).
    pub fn read<T: DeserializeOwned>(
        &self,
        store: &Store,
        id: &str,
        output: &str,
    ) -> Result<T, Failure> {
        Ok(flow_cache::codec::decode(&self.bytes(store, id, output)?)?)
    }

    /// The counts in words, such as `3 ran, 397 cached`.
    pub fn tally(&self) -> String {
        let counts = [Status::Ran, Status::Cached, Status::Failed, Status::Skipped]
            .map(|status| (status, self.count(status)));
        let shown = counts
            .iter()
            .filter(|(status, count)| *count > 0 || matches!(status, Status::Ran | Status::Cached));
        let words: Vec<String> = shown
            .map(|(status, count)| format!("{count} {status}"))
            .collect();
        words.join(", ")
    }
}

impl fmt::Display for RunRecord {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let started = self.started.strftime("%Y-%m-%d %H:%M:%S UTC");
        write!(f, "{}  {started}  {:9}  ", self.id, self.outcome)?;
        if let Some(snapshot) = &self.snapshot {
            write!(f, "{snapshot}  ")?;
        }
        write!(f, "{} in {:.2} s", self.tally(), self.seconds)
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Succeeded => "succeeded",
            Self::Failed => "failed",
            Self::Cancelled => "cancelled",
        })
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Ran => "ran",
            Self::Cached => "cached",
            Self::Failed => "failed",
            Self::Skipped => "skipped",
        })
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        placed(f, &self.node, &self.message)
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        placed(f, &self.node, &self.message)
    }
}

fn placed(f: &mut fmt::Formatter<'_>, node: &Option<NodeId>, message: &str) -> fmt::Result {
    match node {
        Some(node) => write!(f, "{node}: {message}"),
        None => f.write_str(message),
    }
}

//! How to run a graph.

use std::path::PathBuf;
use std::sync::Arc;

use serde_json::{Map, Value};

use crate::cancel::Cancel;
use crate::id::NodeId;
use crate::task::Executor;

/// The settings of one [`run`](crate::run) or [`plan`](crate::plan). Start from [`Options::new`].
#[derive(Clone)]
pub struct Options {
    /// The working folder. Runs are kept, and compared, per project.
    pub project: PathBuf,
    /// The nodes wanted, which run with their ancestors. `None` is the whole graph.
    pub targets: Option<Vec<NodeId>>,
    /// How many nodes compute at once on this machine.
    pub jobs: usize,
    /// How many sources are fetched at once, beside `jobs`.
    pub downloads: usize,
    /// After a failure, go on with whatever does not need the failed node.
    pub keep_going: bool,
    /// Stages, or single nodes, to run even if they are cached. No result that they gave before is
    /// served to this project again, even if the run stops before it reaches them.
    pub forced: Vec<String>,
    /// The seed from which each seeded node's own is derived.
    pub seed: u64,
    /// Where `out/` outputs and `run.json` are published, if anywhere.
    pub out: Option<PathBuf>,
    /// Stops the run.
    pub cancel: Cancel,
    /// Runs some nodes elsewhere.
    pub executor: Option<Arc<dyn Executor>>,
    /// For the run record: the program's version.
    pub version: String,
    /// For the run record: the name of the data.
    pub snapshot: Option<String>,
    /// For the run record: the configuration.
    pub parameters: Value,
    /// For the run record: further top-level fields.
    pub extra: Map<String, Value>,
}

impl Options {
    /// The whole graph on every core, with seed 0, publishing nothing.
    pub fn new(project: impl Into<PathBuf>) -> Self {
        Self {
            project: project.into(),
            targets: None,
            jobs: std::thread::available_parallelism().map_or(1, usize::from),
            downloads: 6,
            keep_going: false,
            forced: Vec::new(),
            seed: 0,
            out: None,
            cancel: Cancel::default(),
            executor: None,
            version: env!("CARGO_PKG_VERSION").to_owned(),
            snapshot: None,
            parameters: Value::Object(Map::new()),
            extra: Map::new(),
        }
    }
}

/// Whether the list `forced` names a node's stage, or the node itself.
pub(crate) fn forces(forced: &[String], stage: &str, node: &str) -> bool {
    forced.iter().any(|name| name == stage || name == node)
}

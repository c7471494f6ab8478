//! Running one node: the seam between the scheduler and the place where work is done.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::Instant;

use flow_cache::{Digest, Store};
use serde::{Deserialize, Serialize};
use tempfile::TempDir;
use tokio::runtime;

use crate::attempt::Runner;
use crate::cancel::Cancel;
use crate::context::Context;
use crate::failure::Failure;
use crate::id::NodeId;
use crate::key::Explanation;
use crate::log::Printer;
use crate::node::{Node, Work};
use crate::pending::Pending;
use crate::result::NodeResult;
use crate::stop::Stop;
use crate::threads::{leaving_behind, wait_until_tidy};

/// Somewhere other than this process for nodes to run.
pub trait Executor: Send + Sync {
    /// Whether this executor runs `node`. The rest, and all sources, run locally.
    fn takes(&self, node: &Node) -> bool;

    /// Has [`Task::run`] called somewhere that shares the store, and gives what it gave.
    ///
    /// Tasks are handed over as soon as they are ready, outside the limit on jobs. When
    /// [`Task::cancel`] fires, the future should clean up and end: the run waits for it.
    fn execute(&self, task: Task) -> Pending<Result<NodeResult, Stop>>;
}

/// A task as data, for another process that has built the same graph.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Order {
    pub node: NodeId,
    pub key: Digest,
    pub seed: u64,
    /// The inputs that are present.
    pub inputs: BTreeMap<String, Digest>,
}

/// A node whose inputs are known.
#[derive(Clone, Debug)]
pub struct Task {
    pub(crate) node: Arc<Node>,
    pub(crate) explanation: Explanation,
    pub(crate) store: Store,
    pub(crate) cancel: Cancel,
    pub(crate) printer: Option<Printer>,
}

impl Task {
    /// The node to run.
    pub fn node(&self) -> &Node {
        &self.node
    }

    /// The store that has the inputs and takes the result.
    pub fn store(&self) -> &Store {
        &self.store
    }

    /// Fires when the run is cancelled.
    pub fn cancel(&self) -> &Cancel {
        &self.cancel
    }

    /// What [`Graph::task`] needs to make this task again.
    pub fn order(&self) -> Order {
        let inputs = self.explanation.inputs.iter();
        Order {
            node: self.node.id.clone(),
            key: self.explanation.key(),
            seed: self.explanation.seed.as_ref().map_or(0, |seed| seed.run),
            inputs: inputs
                .filter_map(|(name, input)| Some((name.clone(), input.digest?)))
                .collect(),
        }
    }

    /// Runs the node here, cached or not, and stores its outputs and result.
    pub async fn run(self) -> Result<NodeResult, Stop> {
        let result = self.run_untidily().await;
        wait_until_tidy();
        result
    }

    /// Like [`Task::run`], but it may return while a command's scratch folder is still being
    /// removed.
    pub(crate) async fn run_untidily(self) -> Result<NodeResult, Stop> {
        let cancel = self.cancel.clone();
        let is_command = matches!(self.node.work, Work::Command(_));
        let runtime = runtime::Handle::current();
        let done = leaving_behind(move || {
            let mut scratch = None;
            (self.run_here(&runtime, &mut scratch), scratch)
        });
        // A command ends its processes first. A function cannot be stopped, so it is left behind.
        tokio::select! {
            done = done => done?,
            () = cancel.cancelled(), if !is_command => Err(Stop::Cancelled),
        }
    }

    fn run_here(
        self,
        runtime: &runtime::Handle,
        scratch: &mut Option<TempDir>,
    ) -> Result<NodeResult, Stop> {
        let start = Instant::now();
        let mut context = Context::new(self.store.clone(), self.explanation.clone());
        let outcome = catch_unwind(AssertUnwindSafe(|| match &self.node.work {
            Work::Compute(computation) => Ok(computation.run(&mut context)?),
            Work::Command(command) => {
                let runner = Runner {
                    command,
                    node: &self.node.id,
                    explanation: &self.explanation,
                    store: &self.store,
                    cancel: &self.cancel,
                    runtime,
                    printer: self.printer.as_ref(),
                };
                runner.run(&mut context, scratch)
            }
            Work::Source(_) => unreachable!("a source has no explanation to make a task from"),
        }));
        let outcome = outcome.unwrap_or_else(|panic| Err(Failure::from_panic(panic).into()));
        let result = context.finish(outcome, start.elapsed().as_secs_f64());
        match &result {
            Ok(result) => result.save(&self.store)?,
            Err(Stop::Failed(_)) => self.explanation.save_attempt(&self.store),
            Err(_) => {}
        }
        result
    }
}

//! Takes a command's last result for its present key, after a change that the user vouches for.
//!
//! The result is stored again with a note of where it came from. The note goes into the record of
//! every run that uses it, and keeps it from other projects that share the cache.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use flow_cache::{Digest, StatMemo, Store};
use serde::{Deserialize, Serialize};

use crate::aspect::Aspect;
use crate::failure::Failure;
use crate::graph::Graph;
use crate::history::{History, Past};
use crate::id::NodeId;
use crate::key::Explanation;
use crate::node::{Node, Work};
use crate::options::forces;
use crate::reason::Reason;
use crate::record::Status;
use crate::result::{Made, NodeResult};
use crate::revoked::Revoked;
use crate::watch::reads::{FIRST_READS, READS, Reads};

/// The output that holds a result's [`Acceptance`] as JSON, if it was accepted.
pub(crate) const ACCEPTED: &str = "flow:accepted-v1";

/// A stage or node whose results are to be accepted.
#[derive(Debug)]
pub(crate) struct Request {
    name: String,
    former_stage: Option<String>,
}

impl Graph {
    /// Keeps the last results of the stage or node `name`, whatever has changed since. If the stage
    /// was renamed, give its `former_stage`. Only commands [in a project] can be accepted.
    ///
    /// [in a project]: crate::Command::in_project
    pub fn accept(&mut self, name: &str, former_stage: Option<&str>) {
        self.accepted.push(Request {
            name: name.to_owned(),
            former_stage: former_stage.map(str::to_owned),
        });
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Acceptance {
    project: PathBuf,
    /// This is a [`Reason::Accepted`].
    pub reason: Reason,
}

impl Acceptance {
    pub fn among(outputs: &BTreeMap<String, Digest>, store: &Store) -> Option<Self> {
        Self::load(*outputs.get(ACCEPTED)?, store)
    }

    pub fn load(digest: Digest, store: &Store) -> Option<Self> {
        serde_json::from_slice(&store.read(digest).ok()?).ok()
    }

    /// Whether this project did the accepting, perhaps before it was moved.
    pub fn holds_in(&self, project: &Path) -> bool {
        self.project == project || self.project.try_exists().is_ok_and(|exists| !exists)
    }
}

/// The warning for a result whose program saw nothing of the project but its inputs.
pub(crate) fn doubt_of(node: &Node, outputs: &BTreeMap<String, Digest>) -> Option<String> {
    (node.project().is_some() && !outputs.contains_key(READS)).then(|| {
        format!(
            "an earlier flow made this result, and did not check that the program saw the project \
             as it does by hand; make it again with `-R {0}`, or keep it with `--accept {0}`",
            node.stage
        )
    })
}

/// A node's last result.
struct Last {
    run: String,
    node: NodeId,
    key: Digest,
}

/// The last result of each node that is to be accepted.
#[derive(Default)]
pub(crate) struct Accepting(HashMap<NodeId, Last>);

/// An earlier result, made ready to be stored under a node's present key.
pub(crate) struct Offer {
    pub result: NodeResult,
    reads: Reads,
    acceptance: Acceptance,
}

impl Accepting {
    /// Fails if a stage has no result at all, since running it is what the user meant to avoid.
    pub fn of(graph: &Graph, history: &History, revoked: &Revoked) -> Result<Self, Failure> {
        let mut accepting = Self::default();
        for Request { name, former_stage } in &graph.accepted {
            let mut past = Past::of(history)?;
            let names = std::slice::from_ref(name);
            let is_named = |node: &&Node| forces(names, &node.stage, node.id.as_str());
            let commands = graph.nodes().filter(|node| node.project().is_some());
            let nodes = Vec::from_iter(commands.filter(is_named));
            for node in &nodes {
                let item = node.id.as_str().strip_prefix(&node.stage);
                let former = former_stage.as_deref().zip(item);
                let id = former.map_or(node.id.clone(), |(stage, item)| {
                    [stage, item].concat().into()
                });
                let last = last_result(&mut past, id);
                let last = last.filter(|last| !revoked.holds(&history.store, last.key));
                accepting.0.extend(last.map(|last| (node.id.clone(), last)));
            }
            if !nodes.is_empty() && !nodes.iter().any(|node| accepting.0.contains_key(&node.id)) {
                let former = former_stage.as_ref().unwrap_or(name);
                return Err(Failure::new(format!("`{former}` has no result to accept"))
                    .with_hint("if the stage was renamed, write `--accept NEW=OLD`"));
            }
        }
        Ok(accepting)
    }

    /// The result to take for a node that now has this `explanation`, unless it needs none.
    pub fn offer(
        &self,
        node: &Node,
        explanation: &Explanation,
        store: &Store,
        memo: &StatMemo,
    ) -> Result<Option<Offer>, Failure> {
        let (Some(last), Some(project), Work::Command(command)) =
            (self.0.get(&node.id), node.project(), &node.work)
        else {
            return Ok(None);
        };
        // A result's age is no change that could be accepted.
        let objections = |outputs: &_| {
            let mut reasons = node.objections(outputs, store, memo);
            reasons.retain(|reason| *reason != Reason::Expired);
            reasons
        };
        let is_current =
            |made: Made| objections(&made.outputs).is_empty() && made.outputs.contains_key(READS);
        if Made::recall(store, explanation.key(), drop).is_some_and(is_current) {
            return Ok(None);
        }
        let refuse = |why: String| {
            Failure::new(format!("its last result cannot be accepted, because {why}"))
                .with_hint("run it without `--accept`")
        };
        let gone = || refuse("the cache no longer has it".to_owned());
        let earlier = NodeResult::recall(store, last.key, drop).ok_or_else(gone)?;
        let reads = Reads::among(&earlier.outputs, store).ok_or_else(gone)?;

        let mut despite =
            Vec::from_iter(Acceptance::among(&earlier.outputs, store).map(|it| it.reason));
        despite.extend(explanation.changes_since(&earlier.explanation));
        despite.extend(objections(&earlier.outputs));
        let [old, new] = [&earlier.explanation.stage, &node.stage].map(|it| format!("out/{it}/"));
        let mut outputs = earlier.outputs;
        outputs.remove(FIRST_READS);
        let outputs = (outputs.into_iter()).map(|(name, it)| (name.replacen(&old, &new, 1), it));
        let outputs = BTreeMap::from_iter(outputs);
        for (name, file) in &command.outputs {
            if !outputs.contains_key(name) && !outputs.contains_key(&Aspect::Files.of(name)) {
                return Err(refuse(format!("it has no output `{file}`")));
            }
        }
        Ok(Some(Offer {
            result: NodeResult {
                outputs,
                explanation: explanation.clone(),
                ..earlier
            },
            reads: reads.renewed(project, memo),
            acceptance: Acceptance {
                project: project.to_owned(),
                reason: Reason::Accepted {
                    run: last.run.clone(),
                    node: last.node.clone(),
                    despite: flattened(despite),
                },
            },
        }))
    }
}

/// A result may be accepted again and again, and must then tell of every change since it was made.
fn flattened(reasons: Vec<Reason>) -> Vec<Reason> {
    let parts = reasons.into_iter().flat_map(|reason| match reason {
        Reason::Accepted { despite, .. } => despite,
        other => vec![other],
    });
    parts.collect()
}

fn last_result(past: &mut Past, id: NodeId) -> Option<Last> {
    let has_result = |status| matches!(status, Status::Ran | Status::Cached);
    let age = past.search(0, |run| {
        run.node(&id).is_some_and(|it| has_result(it.status))
    })?;
    Some(Last {
        run: past.read[age].run.id.clone(),
        key: past.read[age].node(&id)?.key?,
        node: id,
    })
}

impl Offer {
    pub fn save(mut self, store: &Store) -> Result<(), Failure> {
        let reads = serde_json::to_vec(&self.reads);
        for (name, json) in [
            (READS, reads),
            (ACCEPTED, serde_json::to_vec(&self.acceptance)),
        ] {
            let digest = store.put(&json.map_err(Failure::new)?)?;
            self.result.outputs.insert(name.to_owned(), digest);
        }
        Ok(self.result.save(store)?)
    }
}

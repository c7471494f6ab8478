//! What has happened so far in a run, told to the observer as it is noted.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::time::Instant;

use flow_cache::{Digest, Store, codec};

use crate::accept::Acceptance;
use crate::event::Event;
use crate::failure::Failure;
use crate::graph::Graph;
use crate::id::NodeId;
use crate::notice::{SEVERITIES, Severity};
use crate::record::{NodeRun, Problem, RunRecord, Status, Warning};
use crate::result::Made;

/// A node that has its status.
pub(crate) struct Ended {
    pub run: NodeRun,
    pub outputs: BTreeMap<String, Digest>,
    failure: Option<Failure>,
    warnings: Vec<Warning>,
}

impl Ended {
    pub fn succeeded(&self) -> bool {
        matches!(self.run.status, Status::Ran | Status::Cached)
    }

    /// The severity of each of the node's warnings.
    fn severities(&self, store: &Store) -> Vec<Severity> {
        let all = |severity| vec![severity; self.warnings.len()];
        let Some(&digest) = self.outputs.get(SEVERITIES) else {
            return all(Severity::Warning);
        };
        // At least one is a caution. If the cache has lost which, none may pass for less.
        let stored = store.read(digest).and_then(|bytes| codec::decode(&bytes));
        stored.unwrap_or_else(|_| all(Severity::Caution))
    }
}

/// What the earlier parts of a run did, on smaller graphs.
pub(crate) struct SoFar {
    pub start: Instant,
    ended: HashMap<NodeId, Ended>,
    notices: Vec<Warning>,
    told: HashSet<Warning>,
    revoked: BTreeSet<NodeId>,
    forced: HashSet<String>,
}

impl Default for SoFar {
    fn default() -> Self {
        Self {
            start: Instant::now(),
            ended: HashMap::new(),
            notices: Vec::new(),
            told: HashSet::new(),
            revoked: BTreeSet::new(),
            forced: HashSet::new(),
        }
    }
}

impl SoFar {
    /// Those of the `forced` names that no earlier part had. Revoking the results of the others
    /// again would discard what this run has just made.
    pub fn newly_forced(&mut self, forced: &[String]) -> Vec<String> {
        forced
            .iter()
            .filter(|&name| self.forced.insert(name.clone()))
            .cloned()
            .collect()
    }

    /// The outputs of a node that has succeeded.
    pub fn outputs(&self, node: &NodeId) -> Option<&BTreeMap<String, Digest>> {
        let ended = self.ended.get(node).filter(|ended| ended.succeeded());
        ended.map(|ended| &ended.outputs)
    }
}

pub(crate) struct Progress<'a> {
    graph: &'a Graph,
    observer: &'a mut (dyn FnMut(Event<'_>) + Send),
    /// By position in the graph.
    pub ended: Vec<Option<Ended>>,
    /// Warnings that belong to no result.
    notices: Vec<Warning>,
    told: HashSet<Warning>,
    /// The nodes whose cached result dates from before an earlier forced run.
    revoked: BTreeSet<NodeId>,
}

impl<'a> Progress<'a> {
    pub fn new(graph: &'a Graph, observer: &'a mut (dyn FnMut(Event<'_>) + Send)) -> Self {
        Self {
            graph,
            observer,
            ended: graph.nodes().map(|_| None).collect(),
            notices: Vec::new(),
            told: HashSet::new(),
            revoked: BTreeSet::new(),
        }
    }

    /// Announces the `selected` nodes, and takes over what was done before.
    pub fn begin(&mut self, selected: &[bool], so_far: &mut SoFar) {
        let nodes = self.graph.nodes().zip(selected);
        let nodes = Vec::from_iter(nodes.filter_map(|(node, &on)| on.then_some(node)));
        self.tell(Event::Planned(&nodes));
        self.ended = (self.graph.nodes().map(|node| so_far.ended.remove(&node.id))).collect();
        self.notices = std::mem::take(&mut so_far.notices);
        self.told = std::mem::take(&mut so_far.told);
        self.revoked = std::mem::take(&mut so_far.revoked);
    }

    /// Hands what was done to the next part of the run.
    pub fn pause(self, so_far: &mut SoFar) {
        let ended = self.ended.into_iter().flatten();
        so_far
            .ended
            .extend(ended.map(|ended| (ended.run.id.clone(), ended)));
        (so_far.notices, so_far.told) = (self.notices, self.told);
        so_far.revoked = self.revoked;
    }

    pub fn tell(&mut self, event: Event<'_>) {
        (self.observer)(event);
    }

    pub fn warn(&mut self, node: Option<usize>, message: String) {
        let warning = self.warning(node, message);
        if !self.notices.contains(&warning) {
            self.notices.push(warning);
        }
    }

    fn warning(&mut self, node: Option<usize>, message: String) -> Warning {
        let node = node.map(|node| self.graph.nodes[node].id.clone());
        let warning = Warning { node, message };
        if self.told.insert(warning.clone()) {
            self.tell(Event::Warning(&warning));
        }
        warning
    }

    pub fn note_revoked(&mut self, node: usize) {
        self.revoked.insert(self.graph.nodes[node].id.clone());
    }

    /// Forgets a node's status, because it must be made again.
    pub fn reopen(&mut self, node: usize) {
        if self.ended[node].take().is_some() {
            self.tell(Event::Reopened(&self.graph.nodes[node]));
        }
    }

    pub fn succeed(
        &mut self,
        node: usize,
        status: Status,
        key: Digest,
        result: Made,
        seconds: f64,
    ) {
        let warnings = (result.warnings.into_iter())
            .map(|message| self.warning(Some(node), message))
            .collect();
        let ended = Ended {
            outputs: result.outputs,
            warnings,
            ..self.blank(node, status, Some(key), seconds)
        };
        self.end(node, ended);
    }

    pub fn fail(&mut self, node: usize, key: Option<Digest>, failure: Failure, seconds: f64) {
        let mut ended = self.blank(node, Status::Failed, key, seconds);
        ended.failure = Some(failure);
        self.end(node, ended);
    }

    /// Marks as skipped every selected node that has no status.
    pub fn skip_rest(&mut self, selected: &[bool]) {
        for (node, &selected) in selected.iter().enumerate() {
            if selected && self.ended[node].is_none() {
                self.end(node, self.blank(node, Status::Skipped, None, 0.0));
            }
        }
    }

    fn blank(&self, node: usize, status: Status, key: Option<Digest>, seconds: f64) -> Ended {
        let node = &self.graph.nodes[node];
        Ended {
            run: NodeRun {
                id: node.id.clone(),
                stage: node.stage.clone(),
                status,
                key,
                seconds: (seconds * 1e6).round() / 1e6,
            },
            outputs: BTreeMap::new(),
            failure: None,
            warnings: Vec::new(),
        }
    }

    fn end(&mut self, node: usize, ended: Ended) {
        self.reopen(node);
        self.tell(Event::Finished(&ended.run, ended.failure.as_ref()));
        self.ended[node] = Some(ended);
    }

    /// Adds the nodes in the graph's order, which does not depend on timing.
    pub fn write_into(self, record: &mut RunRecord, store: &Store) {
        let mut severities = Vec::new();
        for (node, ended) in self.graph.nodes().zip(self.ended) {
            let Some(ended) = ended else { continue };
            severities.extend(ended.severities(store));
            if let Some(acceptance) = Acceptance::among(&ended.outputs, store) {
                record.mark_accepted(&node.id, &acceptance.reason);
            }
            if node.as_source().is_some() {
                let named = |(output, digest): (String, _)| (node.input_name(&output), digest);
                record.inputs.extend(ended.outputs.into_iter().map(named));
            }
            let problem = |failure| Problem::new(Some(node.id.clone()), failure);
            record.failures.extend(ended.failure.map(problem));
            record.warnings.extend(ended.warnings);
            record.nodes.push(ended.run);
        }
        record.warnings.extend(self.notices);
        record.mark_cautions(&severities);
        record.mark_forced_earlier(&self.revoked);
    }
}

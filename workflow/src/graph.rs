//! The nodes and the edges that their inputs imply.

use std::collections::{BTreeSet, HashMap};
use std::sync::{Arc, OnceLock};

use petgraph::Direction::{Incoming, Outgoing};
use petgraph::algo::{kosaraju_scc, toposort};
use petgraph::graph::{DiGraph, NodeIndex};

use crate::accept::Request;
use crate::failure::Failure;
use crate::id::{Handle, NodeId};
use crate::node::{Node, Work};
use crate::options::Options;

/// A workflow. Nodes may be added in any order; [`Graph::check`] says whether they fit together.
#[derive(Debug, Default)]
pub struct Graph {
    pub(crate) nodes: Vec<Arc<Node>>,
    index: HashMap<NodeId, usize>,
    repeated: Option<NodeId>,
    pub(crate) accepted: Vec<Request>,
    wiring: OnceLock<Result<Wiring, Failure>>,
}

/// The edges of a checked graph, between positions in [`Graph::nodes`].
#[derive(Debug)]
pub(crate) struct Wiring {
    edges: DiGraph<(), ()>,
    /// The nodes in an order that puts each after those whose outputs it reads.
    pub order: Vec<usize>,
}

impl Wiring {
    pub fn producers(&self, node: usize) -> impl Iterator<Item = usize> {
        (self
            .edges
            .neighbors_directed(NodeIndex::new(node), Incoming))
        .map(NodeIndex::index)
    }

    pub fn consumers(&self, node: usize) -> impl Iterator<Item = usize> {
        (self
            .edges
            .neighbors_directed(NodeIndex::new(node), Outgoing))
        .map(NodeIndex::index)
    }
}

impl Graph {
    /// An empty graph.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a node.
    pub fn add(&mut self, node: Node) -> Handle {
        let id = node.id.clone();
        if self.index.insert(id.clone(), self.nodes.len()).is_some() {
            self.repeated = Some(id.clone());
        }
        self.nodes.push(Arc::new(node));
        self.wiring.take();
        Handle(id)
    }

    /// The nodes, in the order they were added.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = &Node> {
        self.nodes.iter().map(Arc::as_ref)
    }

    /// The node called `id`.
    pub fn node(&self, id: &str) -> Result<&Node, Failure> {
        Ok(&self.nodes[self.position(id)?])
    }

    /// Whether there is a node called `id`.
    pub fn contains(&self, id: &str) -> bool {
        self.index.contains_key(id)
    }

    /// The stages, in the order they first appear.
    pub fn stages(&self) -> Vec<&str> {
        let mut seen = BTreeSet::new();
        let stages = self.nodes().map(Node::stage);
        stages.filter(|stage| seen.insert(*stage)).collect()
    }

    /// The nodes of a stage. An unknown stage is an error with a suggestion.
    pub fn nodes_of_stage(&self, stage: &str) -> Result<Vec<NodeId>, Failure> {
        let nodes = self.nodes().filter(|node| node.stage == stage);
        let ids: Vec<NodeId> = nodes.map(|node| node.id.clone()).collect();
        if ids.is_empty() {
            return Err(Failure::unknown("stage", stage, self.stages()));
        }
        Ok(ids)
    }

    /// `targets` and every node that they need.
    pub fn ancestors(&self, targets: &[NodeId]) -> Result<BTreeSet<NodeId>, Failure> {
        let needed = self.needed(Some(targets))?;
        let nodes = self.nodes().zip(needed).filter(|(_, needed)| *needed);
        Ok(nodes.map(|(node, _)| node.id.clone()).collect())
    }

    /// Reports a repeated name, an input from an unknown node, a faulty command or a cycle.
    pub fn check(&self) -> Result<(), Failure> {
        self.wiring().map(drop)
    }

    pub(crate) fn position(&self, id: &str) -> Result<usize, Failure> {
        let known = self.nodes().map(|node| node.id.as_str());
        (self.index.get(id).copied()).ok_or_else(|| Failure::unknown("node", id, known))
    }

    /// For each node, whether a run with these options includes it.
    pub(crate) fn select(&self, options: &Options) -> Result<Vec<bool>, Failure> {
        for stage in options.forced.iter().filter(|name| !self.contains(name)) {
            self.nodes_of_stage(stage)?;
        }
        self.needed(options.targets.as_deref())
    }

    pub(crate) fn needed(&self, targets: Option<&[NodeId]>) -> Result<Vec<bool>, Failure> {
        let wiring = self.wiring()?;
        let mut needed = vec![targets.is_none(); self.nodes.len()];
        for target in targets.unwrap_or_default() {
            needed[self.position(target.as_str())?] = true;
        }
        for &node in wiring.order.iter().rev() {
            needed[node] |= wiring.consumers(node).any(|consumer| needed[consumer]);
        }
        Ok(needed)
    }

    pub(crate) fn wiring(&self) -> Result<&Wiring, Failure> {
        let wiring = self.wiring.get_or_init(|| self.wire());
        wiring.as_ref().map_err(Failure::clone)
    }

    fn wire(&self) -> Result<Wiring, Failure> {
        if let Some(id) = &self.repeated {
            return Err(Failure::new(format!("two nodes are called `{id}`"))
                .with_hint("give one of them another name"));
        }
        let mut edges = DiGraph::new();
        let places: Vec<NodeIndex> = self.nodes().map(|_| edges.add_node(())).collect();
        for (node, &place) in self.nodes().zip(&places) {
            for producer in self.producers(node).map_err(|error| error.at(&node.id))? {
                edges.add_edge(places[producer], place, ());
            }
        }
        let order = toposort(&edges, None).map_err(|_| self.cycle(&edges))?;
        let order = order.into_iter().map(NodeIndex::index).collect();
        Ok(Wiring { edges, order })
    }

    fn producers(&self, node: &Node) -> Result<BTreeSet<usize>, Failure> {
        if let Some(name) = &node.repeated_input {
            return Err(Failure::new(format!("two inputs are called `{name}`"))
                .with_hint("give one of them another name"));
        }
        match &node.work {
            Work::Command(command) => {
                command.check(&Vec::from_iter(node.inputs().map(|(name, _)| name)))?
            }
            Work::Source(_) if !node.inputs.is_empty() => {
                return Err(Failure::new("a source cannot have inputs"));
            }
            _ => {}
        }
        (node.inputs())
            .map(|(_, port)| self.position(port.node.as_str()))
            .collect()
    }

    fn cycle(&self, edges: &DiGraph<(), ()>) -> Failure {
        let knot = (kosaraju_scc(edges).into_iter())
            .find(|nodes| nodes.len() > 1 || edges.contains_edge(nodes[0], nodes[0]))
            .unwrap_or_default();
        // Any walk that stays inside the knot comes back to a node that it has passed.
        let mut walk = Vec::new();
        let mut next = knot.iter().min().copied();
        while let Some(node) = next {
            if let Some(start) = walk.iter().position(|&passed| passed == node) {
                walk.drain(..start);
                next = None;
            } else {
                let mut producers = edges.neighbors_directed(node, Incoming);
                next = producers.find(|producer| knot.contains(producer));
            }
            walk.push(node);
        }
        let names: Vec<&str> = (walk.iter())
            .map(|node| self.nodes[node.index()].id.as_str())
            .collect();
        Failure::new(format!(
            "the inputs form a cycle: {}",
            names.join(" needs ")
        ))
        .with_hint("remove one of these inputs")
    }
}

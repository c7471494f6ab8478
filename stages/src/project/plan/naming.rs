//! The nodes that `--until`, `-R` and `--accept` name, and those that must run before the graph is whole.

use std::collections::BTreeSet;

use flow_workflow::{Failure, Graph, NodeId, Port};

use super::fan_outs::placeholder;
use crate::error::{Error, Result};
use crate::project::own::{Findings, Stages};

/// The nodes of the stage `name`, or else the node of that name.
pub fn named(graph: &Graph, name: &str) -> Result<Vec<NodeId>> {
    let nodes = match graph.nodes_of_stage(name) {
        Err(_) if graph.contains(name) => Ok(vec![name.into()]),
        Err(_) if name.contains('/') => match placeholder_for(graph, name) {
            Some(pending) => Ok(vec![pending]),
            None => Err(Failure::unknown(
                "node",
                name,
                graph.nodes().map(|node| node.id().as_str()),
            )),
        },
        nodes => nodes,
    };
    nodes.map_err(|failure| Error::from(failure).of_usage())
}

/// Marks the nodes that one value of `--accept` names.
pub fn accept(graph: &mut Graph, request: &str, stages: &Stages) -> Result<()> {
    // The node of a grid has `=` in its name, but no stage has.
    let (name, former) = match request.split_once('=') {
        Some((name, former)) if !name.contains('/') => (name, Some(former)),
        _ => (request, None),
    };
    named(graph, name)?;
    let stage = name.split('/').next().unwrap_or(name);
    if !stages.contains_key(stage) {
        return Err(
            Error::usage(format!("`{stage}` is not one of your own stages"))
                .hint("only their results can be accepted; a built-in stage runs again"),
        );
    }
    graph.accept(name, former);
    Ok(())
}

/// The placeholder of the stage, if `name` may be one of its items that are yet to be found.
pub fn placeholder_for(graph: &Graph, name: &str) -> Option<NodeId> {
    let pending = placeholder(name.split_once('/')?.0);
    graph.contains(&pending).then(|| pending.into())
}

/// The outputs whose items the `targets` wait for.
pub fn awaited(graph: &Graph, targets: &[NodeId], findings: &Findings) -> Result<Vec<Port>> {
    if findings.awaited.is_empty() {
        return Ok(Vec::new());
    }
    let needed: BTreeSet<NodeId> = graph.ancestors(targets)?;
    let awaited =
        (findings.awaited.iter()).filter(|(stage, _)| needed.contains(placeholder(stage).as_str()));
    Ok(awaited.map(|(_, port)| port.clone()).collect())
}

//! What differs between two runs.

use std::collections::BTreeMap;
use std::fmt;

use flow_cache::Store;
use serde::Serialize;

use crate::history::Indexed;
use crate::id::NodeId;
use crate::reason::{Reason, paired};
use crate::record::{NodeRun, RunRecord, Status};
use crate::why;

/// The differences between two runs. `Display` leads with the root causes.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Comparison {
    /// Nodes with a result in both runs, under different keys.
    pub changed: Vec<NodeChange>,
    /// Nodes with a result in the new run only.
    pub added: Vec<NodeId>,
    /// Nodes with a result in the old run only.
    pub removed: Vec<NodeId>,
    /// Published files that differ, or that only one run has.
    pub files: Vec<String>,
}

/// Why a node's key differs.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct NodeChange {
    pub node: NodeId,
    pub reasons: Vec<Reason>,
}

impl Comparison {
    /// Compares two runs, which need not be of one project.
    pub fn between(store: &Store, old: &RunRecord, new: &RunRecord) -> Self {
        let has_result = |node: &&NodeRun| matches!(node.status, Status::Ran | Status::Cached);
        let files = paired(&old.published, &new.published).filter(|(_, old, new)| old != new);
        let mut comparison = Self {
            files: files.map(|(name, ..)| name.clone()).collect(),
            ..Self::default()
        };
        let (old, new) = (Indexed::new(old.clone()), Indexed::new(new.clone()));
        for node in new.run.nodes.iter().filter(has_result) {
            match old.node(&node.id).filter(has_result) {
                None => comparison.added.push(node.id.clone()),
                Some(before) if before.key == node.key => {}
                Some(_) => {
                    let mut reasons = why::changes(store, Some(&old), &new, &node.id);
                    reasons.retain(|reason| *reason != Reason::Forced);
                    let node = node.id.clone();
                    comparison.changed.push(NodeChange { node, reasons });
                }
            }
        }
        for node in old.run.nodes.iter().filter(has_result) {
            if new.node(&node.id).filter(has_result).is_none() {
                comparison.removed.push(node.id.clone());
            }
        }
        comparison
    }

    /// Each change that is not merely a changed input, with the nodes that it touched.
    pub fn root_causes(&self) -> BTreeMap<&Reason, Vec<&NodeId>> {
        let mut causes: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for change in &self.changed {
            for reason in &change.reasons {
                if !matches!(reason, Reason::Input { .. }) {
                    causes.entry(reason).or_default().push(&change.node);
                }
            }
        }
        causes
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let causes = self.root_causes().into_iter();
        let mut lines: Vec<String> = causes
            .map(|(reason, nodes)| format!("{}: {reason}", some_of(&nodes)))
            .collect();
        let changed: Vec<&NodeId> = self.changed.iter().map(|change| &change.node).collect();
        let lists = [
            ("nodes with another key", some_of(&changed)),
            ("nodes added", some_of(&self.added)),
            ("nodes removed", some_of(&self.removed)),
            ("files that differ", self.files.join(", ")),
        ];
        let filled = lists.iter().filter(|(_, list)| !list.is_empty());
        lines.extend(filled.map(|(title, list)| format!("{title}: {list}")));
        if lines.is_empty() {
            return f.write_str("the runs have the same nodes, keys and files");
        }
        f.write_str(&lines.join("\n"))
    }
}

fn some_of(nodes: &[impl ToString]) -> String {
    let named: Vec<String> = nodes.iter().take(3).map(ToString::to_string).collect();
    match nodes.len() - named.len() {
        0 => named.join(", "),
        more => format!("{} and {more} more", named.join(", ")),
    }
}

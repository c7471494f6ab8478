//! Compares two runs from their records.

use std::collections::BTreeSet;

use flow_workflow::{Comparison, Reason, RunRecord, Store};
use serde::Serialize;

use super::changes::{self, Change, Side};
use super::moves::{self, Move};
use crate::error::Result;
use crate::project::{headline, plan, record};

/// What differs between two runs, and how their results differ.
#[derive(Clone, Debug, Serialize)]
pub struct Diff {
    pub old: String,
    pub new: String,
    /// The sources, parameters and lines of the manifest that differ.
    pub changes: Vec<Change>,
    /// The stages whose code differs.
    pub code: BTreeSet<String>,
    /// What differs in the users' own stages and their files.
    pub own: BTreeSet<String>,
    /// How the results moved, for the countries that have one in both runs.
    pub moves: Vec<Move>,
    pub only_in_old: Vec<String>,
    pub only_in_new: Vec<String>,
    /// The comparison node by node, which includes users' own stages.
    pub nodes: Comparison,
    /// What could not be attributed, and why.
    pub notes: Vec<String>,
}

impl Diff {
    /// Compares two runs without running anything.
    pub fn between(store: &Store, old: &RunRecord, new: &RunRecord) -> Result<Self> {
        let before = headline::of_run(old, store)?;
        let after = headline::of_run(new, store)?;
        let nodes = Comparison::between(store, old, new);
        Ok(Self {
            old: old.id.clone(),
            new: new.id.clone(),
            changes: changes::between(&Side::of(old)?, &Side::of(new)?),
            code: stages_with_other_code(&nodes, new),
            own: own_changes(&nodes, old, new),
            moves: moves::between(&before, &after),
            only_in_old: moves::only_in(&before, &after),
            only_in_new: moves::only_in(&after, &before),
            nodes,
            notes: Vec::new(),
        })
    }
}

fn stages_with_other_code(nodes: &Comparison, new: &RunRecord) -> BTreeSet<String> {
    let mut stages = BTreeSet::new();
    for change in &nodes.changed {
        if (change.reasons.iter()).any(|reason| matches!(reason, Reason::Code { .. })) {
            stages.extend(
                new.node(change.node.as_str())
                    .map(|node| node.stage.clone()),
            );
        }
    }
    stages
}

/// Describes, a line each, what differs in the users' own stages and the files that they read.
fn own_changes(nodes: &Comparison, old: &RunRecord, new: &RunRecord) -> BTreeSet<String> {
    let own = record::own_stages(new);
    let mut lines = BTreeSet::new();
    for (reason, ids) in nodes.root_causes() {
        for node in ids.into_iter().filter_map(|id| new.node(id.as_str())) {
            if node.stage == plan::FILES {
                lines.insert(format!("{}: {reason}", node.id));
            } else if own.contains(&node.stage.as_str()) {
                lines.insert(format!("stage {}: {reason}", node.stage));
            }
        }
    }
    let [before, after] = [old, new].map(record::stand_ins);
    if before != after {
        lines.insert(format!("stand-ins: {before:?} -> {after:?}"));
    }
    lines
}

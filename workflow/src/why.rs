//! Why a node last ran, from stored records.

use std::collections::HashSet;
use std::fmt;

use flow_cache::Store;
use jiff::Timestamp;
use serde::Serialize;

use crate::failure::Failure;
use crate::history::{History, Indexed, Past, no_runs};
use crate::id::NodeId;
use crate::key::Explanation;
use crate::reason::{Reason, reasons};
use crate::record::Status;

/// `Display` shows no more than this many reasons for one node.
const REASONS_SHOWN: usize = 12;

/// Why one node last ran.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Why {
    pub node: NodeId,
    /// Its status in the latest run that had it.
    pub status: Status,
    /// That run's id.
    pub latest_run: String,
    /// The id and start of the run in which it last ran or failed, if it did in this project.
    pub last_ran: Option<(String, Timestamp)>,
    /// The id of the run before, against which changes are stated.
    pub compared_with: Option<String>,
    /// The node itself, then the producers of its changed inputs, depth first.
    pub causes: Vec<Cause>,
}

/// What changed at one node on the way to a root cause.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Cause {
    pub node: NodeId,
    /// How many inputs upstream it is from the node asked about.
    pub depth: usize,
    pub reasons: Vec<Reason>,
}

impl History {
    /// Explains the node called `name`, or each node of the stage called `name`, or each node
    /// under the prefix `name/`, in the latest run that had any.
    pub fn why(&self, name: &str) -> Result<Vec<Why>, Failure> {
        let mut past = Past::of(self)?;
        let prefix = format!("{}/", name.trim_end_matches('/'));
        let matching = |run: &Indexed| -> Vec<NodeId> {
            let nodes = run.run.nodes.iter().filter(|node| {
                node.stage == name
                    || node.id.as_str() == name
                    || node.id.as_str().starts_with(&prefix)
            });
            nodes.map(|node| node.id.clone()).collect()
        };
        let Some(age) = past.search(0, |run| !matching(run).is_empty()) else {
            let latest = past.read.first().ok_or_else(no_runs)?;
            let nodes = latest.run.nodes.iter();
            let known = nodes.flat_map(|node| [node.id.as_str(), &node.stage]);
            return Err(Failure::unknown("recorded node or stage", name, known));
        };
        let nodes = matching(&past.read[age]);
        Ok(nodes
            .into_iter()
            .filter_map(|node| self.why_node(&mut past, age, node))
            .collect())
    }

    fn why_node(&self, past: &mut Past, age: usize, node: NodeId) -> Option<Why> {
        let latest = &past.read[age];
        if let Some(reason) = latest.run.acceptance(&node) {
            return Some(Why {
                status: latest.node(&node)?.status,
                latest_run: latest.run.id.clone(),
                last_ran: None,
                compared_with: None,
                causes: vec![Cause {
                    node: node.clone(),
                    depth: 0,
                    reasons: vec![reason],
                }],
                node,
            });
        }
        let ran = past.search(age, |run| {
            (run.node(&node))
                .is_some_and(|node| matches!(node.status, Status::Ran | Status::Failed))
        });
        let before = ran.and_then(|ran| past.keyed(ran + 1, &node));
        let (ran, before) = (
            ran.map(|age| &past.read[age]),
            before.map(|age| &past.read[age]),
        );
        Some(Why {
            status: past.read[age].node(&node)?.status,
            latest_run: past.read[age].run.id.clone(),
            last_ran: ran.map(|ran| (ran.run.id.clone(), ran.run.started)),
            compared_with: before.map(|before| before.run.id.clone()),
            causes: ran.map_or_else(Vec::new, |ran| trace(&self.store, before, ran, &node)),
            node,
        })
    }
}

/// Follows changed inputs upstream, always between the same two runs.
fn trace(store: &Store, before: Option<&Indexed>, ran: &Indexed, node: &NodeId) -> Vec<Cause> {
    let mut causes = Vec::new();
    let mut seen = HashSet::new();
    let mut stack = vec![(node.clone(), 0)];
    while let Some((node, depth)) = stack.pop() {
        if !seen.insert(node.clone()) {
            continue;
        }
        let reasons = changes(store, before, ran, &node);
        for reason in reasons.iter().rev() {
            if let Reason::Input { from, .. } = reason {
                stack.push((from.clone(), depth + 1));
            }
        }
        if !reasons.is_empty() {
            causes.push(Cause {
                node,
                depth,
                reasons,
            });
        }
    }
    causes
}

/// How a node in `run` differs from itself in `before`.
pub(crate) fn changes(
    store: &Store,
    before: Option<&Indexed>,
    run: &Indexed,
    id: &NodeId,
) -> Vec<Reason> {
    let Some((node, key)) = run.node(id).and_then(|node| Some((node, node.key?))) else {
        return Vec::new();
    };
    let before = before.and_then(|before| before.node(id));
    if node.status == Status::Cached && before.is_some_and(|before| before.key == node.key) {
        return Vec::new();
    }
    let forced = run.run.was_forced(node);
    reasons(
        store,
        before,
        key,
        Explanation::load(store, key).as_ref(),
        forced,
    )
}

/// Writes reasons one to a line, and counts those beyond a screenful.
pub(crate) fn list(f: &mut fmt::Formatter<'_>, indent: usize, reasons: &[Reason]) -> fmt::Result {
    for reason in reasons.iter().take(REASONS_SHOWN) {
        write!(f, "\n{:indent$}{reason}", "")?;
    }
    match reasons.len().saturating_sub(REASONS_SHOWN) {
        0 => Ok(()),
        more => write!(f, "\n{:indent$}and {more} more", ""),
    }
}

impl fmt::Display for Why {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}: {} in run {}",
            self.node, self.status, self.latest_run
        )?;
        match &self.last_ran {
            None if self.causes.is_empty() => {
                f.write_str("; no recorded run in this folder ran it")?
            }
            None => {}
            Some((id, _)) if *id == self.latest_run => {}
            Some((id, at)) => write!(f, "; last ran in run {id} ({})", at.strftime("%F %R UTC"))?,
        }
        if let Some(before) = &self.compared_with {
            write!(f, "; compared with run {before}")?;
        }
        for cause in &self.causes {
            let indent = 2 * cause.depth;
            if cause.depth > 0 {
                write!(f, "\n{:indent$}{}:", "", cause.node)?;
            }
            list(f, indent + 2, &cause.reasons)?;
        }
        Ok(())
    }
}

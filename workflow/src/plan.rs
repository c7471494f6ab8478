//! The dry run: what a run would do, found without changing anything.

use std::collections::{BTreeMap, HashSet};
use std::fmt;
use std::path::Path;

use flow_cache::{Digest, StatMemo, Store};
use serde::Serialize;

use crate::accept::Accepting;
use crate::failure::Failure;
use crate::found::Found;
use crate::graph::Graph;
use crate::history::{History, Past};
use crate::id::{NodeId, Port};
use crate::key::Explanation;
use crate::node::Node;
use crate::options::{Options, forces};
use crate::origin::{Intake, Origin};
use crate::paths;
use crate::reason::{self, Reason};
use crate::record::{NodeRun, RunRecord};
use crate::result::Outputs;
use crate::revoked::Revoked;
use crate::source;
use crate::why;

/// What a run would do. `Display` lists the nodes that are not cached, then the counts.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Plan {
    /// One step for each node, in the order in which the nodes were added to the graph.
    pub steps: Vec<Step>,
    /// The files to publish that are known without running anything.
    #[serde(skip)]
    published: Outputs,
    /// The outputs of each node for which they are known.
    #[serde(skip)]
    known: BTreeMap<NodeId, Outputs>,
}

impl Plan {
    /// What a node wrote as an output. Gives `None` unless the node is cached.
    pub fn found(&self, store: &Store, port: &Port) -> Result<Option<Found>, Failure> {
        let outputs = self.known.get(&port.node);
        outputs
            .map(|outputs| Found::among(outputs, &port.output, store))
            .transpose()
    }

    /// Whether a run would change nothing: all is cached, and `out` holds just what it gave.
    pub fn is_done(&self, out: &Path) -> bool {
        let is_there = |(name, digest): (&String, &Digest)| {
            Digest::of_file(&out.join(name)).is_ok_and(|found| found == *digest)
        };
        let record = std::fs::read(out.join(paths::RECORD)).unwrap_or_default();
        (self.steps.iter()).all(|step| step.forecast == Forecast::Cached)
            && serde_json::from_slice::<RunRecord>(&record)
                .is_ok_and(|run| run.succeeded() && run.published == self.published)
            && self.published.iter().all(is_there)
    }
}

/// What a run would do with one node.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Step {
    pub id: NodeId,
    pub stage: String,
    #[serde(flatten)]
    pub forecast: Forecast,
}

/// What is expected of a node.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(tag = "forecast", rename_all = "snake_case")]
pub enum Forecast {
    Cached,
    WouldRun {
        reasons: Vec<Reason>,
    },
    /// It runs only if a node that comes first, or else its own download, gives new bytes.
    MightRun {
        after: Option<NodeId>,
    },
    WouldFail {
        failure: Failure,
    },
}

struct Planner<'a> {
    graph: &'a Graph,
    store: Store,
    options: &'a Options,
    memo: StatMemo,
    past: Past,
    revoked: Revoked,
    accepting: Accepting,
    /// For each node, its outputs if they are known without running it.
    outputs: Vec<Option<Outputs>>,
}

/// Says what [`run`](crate::run) would do, and writes nothing. With
/// [`Store::open_read_only`] not even the cache folder is created.
pub fn plan(graph: &Graph, store: &Store, options: &Options) -> Result<Plan, Failure> {
    let selected = graph.select(options)?;
    let store = store.read_only_view();
    let history = History::new(&store, &options.project);
    let memo = StatMemo::load(&store, history.project);
    let revoked = Revoked::including(&history, &[])?;
    let mut planner = Planner {
        memo: memo.unwrap_or_else(|_| StatMemo::empty(history.project)),
        past: Past::of(&history)?,
        accepting: Accepting::of(graph, &history, &revoked)?,
        revoked,
        outputs: vec![None; selected.len()],
        graph,
        store,
        options,
    };
    let mut steps = BTreeMap::new();
    for &position in graph.wiring()?.order.iter().filter(|&&node| selected[node]) {
        let node = &graph.nodes[position];
        let foreseen = match node.as_source() {
            Some(source) => planner.source(node, source),
            None => planner.computed(node),
        };
        let (forecast, outputs) =
            foreseen.unwrap_or_else(|failure| (Forecast::WouldFail { failure }, None));
        planner.outputs[position] = outputs;
        let (id, stage) = (node.id.clone(), node.stage.clone());
        steps.insert(
            position,
            Step {
                id,
                stage,
                forecast,
            },
        );
    }
    let outputs = planner.outputs.iter().flatten().flatten();
    let published = outputs.filter_map(|(name, &digest)| {
        Some((paths::published_path(name).ok()??.to_owned(), digest))
    });
    let published = published.collect();
    let known = graph.nodes().zip(planner.outputs);
    Ok(Plan {
        published,
        known: known
            .filter_map(|(node, outputs)| Some((node.id.clone(), outputs?)))
            .collect(),
        steps: steps.into_values().collect(),
    })
}

impl Planner<'_> {
    fn source(
        &mut self,
        node: &Node,
        source: &Intake,
    ) -> Result<(Forecast, Option<Outputs>), Failure> {
        let known = match &source.origin {
            Origin::File(path) if path.exists() && !path.is_file() => None,
            Origin::File(path) => {
                let content = source::file_digest(path, source.expected, &self.store, &self.memo)?;
                Some(source::outputs_of(content))
            }
            Origin::Files(files) => Some(files.digests(&self.memo)?),
            Origin::Fetch(_) => source.expected.map(source::outputs_of),
        };
        let promised = || match source.origin {
            Origin::Fetch(_) => Some(source::explain(node, source.promise()?)),
            _ => None,
        };
        let explanation = known.as_ref().map(|outputs| source.explain(node, outputs));
        let Some(explanation) = explanation.or_else(promised) else {
            return Ok((Forecast::MightRun { after: None }, None));
        };
        let (mut forecast, outputs) = self.look_up(node, &explanation);
        if !self.is_forced(node)
            && source
                .expected
                .is_some_and(|pinned| self.store.contains(pinned))
        {
            forecast = Forecast::Cached;
        }
        Ok((forecast, outputs.or(known)))
    }

    fn computed(&mut self, node: &Node) -> Result<(Forecast, Option<Outputs>), Failure> {
        let written =
            |port: &Port| self.outputs[self.graph.position(port.node.as_str()).ok()?].as_ref();
        let content = |_: &str, port: &Port| written(port)?.get(&port.output).copied();
        let explanation = Explanation::of(node, self.options.seed, content)?;
        let mut unknown = Vec::new();
        for (name, input) in &node.inputs {
            match written(&input.port) {
                Some(outputs) => input.check(name, outputs)?,
                None => unknown.push(&input.port.node),
            }
        }
        if unknown.is_empty() {
            let offer = (self.accepting).offer(node, &explanation, &self.store, &self.memo)?;
            return Ok(match offer.filter(|_| !self.is_forced(node)) {
                Some(offer) => (Forecast::Cached, Some(offer.result.outputs)),
                None => self.look_up(node, &explanation),
            });
        }
        let mut reasons = self.reasons(node, &explanation);
        reasons.retain(|reason| match reason {
            Reason::Input { from, .. } => !unknown.contains(&from),
            Reason::Lost | Reason::Unrecorded => false,
            _ => true,
        });
        let forecast = match reasons.is_empty() {
            true => Forecast::MightRun {
                after: Some(unknown[0].clone()),
            },
            false => Forecast::WouldRun { reasons },
        };
        Ok((forecast, None))
    }

    fn look_up(&mut self, node: &Node, explanation: &Explanation) -> (Forecast, Option<Outputs>) {
        match node.recall(&self.store, explanation.key(), &mut HashSet::new(), drop) {
            Some(result) if !self.must_rerun(node, explanation) => {
                let reasons = node.objections(&result.outputs, &self.store, &self.memo);
                if reasons.is_empty() {
                    return (Forecast::Cached, Some(result.outputs));
                }
                (Forecast::WouldRun { reasons }, None)
            }
            _ => (
                Forecast::WouldRun {
                    reasons: self.reasons(node, explanation),
                },
                None,
            ),
        }
    }

    fn reasons(&mut self, node: &Node, now: &Explanation) -> Vec<Reason> {
        let forced = self.must_rerun(node, now);
        let age = self.past.keyed(0, &node.id);
        let before: Option<&NodeRun> = age.and_then(|age| self.past.read[age].node(&node.id));
        reason::reasons(&self.store, before, now.key(), Some(now), forced)
    }

    fn is_forced(&self, node: &Node) -> bool {
        forces(&self.options.forced, &node.stage, node.id.as_str())
    }

    /// Whether the node is forced now, or its result was revoked when it was forced before.
    fn must_rerun(&self, node: &Node, explanation: &Explanation) -> bool {
        self.is_forced(node) || self.revoked.holds(&self.store, explanation.key())
    }
}

impl Plan {
    /// Whether some node is known to fail, such as a file that is missing.
    pub fn would_fail(&self) -> bool {
        (self.steps.iter()).any(|step| matches!(step.forecast, Forecast::WouldFail { .. }))
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let id = &self.id;
        match &self.forecast {
            Forecast::Cached => write!(f, "cached {id}"),
            Forecast::WouldRun { reasons } if reasons.len() == 1 => {
                write!(f, "would run {id}: {}", reasons[0])
            }
            Forecast::WouldRun { reasons } => {
                write!(f, "would run {id}:")?;
                why::list(f, 2, reasons)
            }
            Forecast::MightRun { after: Some(after) } => {
                write!(f, "might run {id}: if {after} changes")
            }
            Forecast::MightRun { after: None } => write!(f, "might run {id}: it is not pinned"),
            Forecast::WouldFail { failure } => write!(f, "would fail {id}: {failure}"),
        }
    }
}

impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [mut would, mut might, mut cached, mut fail] = [0; 4];
        for step in &self.steps {
            *match step.forecast {
                Forecast::Cached => &mut cached,
                Forecast::WouldRun { .. } => &mut would,
                Forecast::MightRun { .. } => &mut might,
                Forecast::WouldFail { .. } => &mut fail,
            } += 1;
            if step.forecast != Forecast::Cached {
                writeln!(f, "{step}")?;
            }
        }
        write!(f, "{would} would run, {might} might run, {cached} cached")?;
        if fail > 0 {
            write!(f, ", {fail} would fail")?;
        }
        Ok(())
    }
}

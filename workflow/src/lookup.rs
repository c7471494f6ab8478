//! Decides whether a node has a current result, once its producers are settled.
//!
//! No node's answer depends on another's that is asked at the same time, so the scheduler shares
//! many of them out among threads.

use std::collections::HashSet;

use flow_cache::{ClosedFolders, Digest};

use crate::accept::doubt_of;
use crate::failure::Failure;
use crate::grounds::Grounds;
use crate::id::Port;
use crate::key::Explanation;
use crate::node::Node;
use crate::progress::Ended;
use crate::result::Made;
use crate::setting::Setting;

/// What is to become of a node.
pub(crate) enum Verdict {
    /// It keeps the status that an earlier pass gave it.
    Stands,
    /// A node that it needs has no result.
    Skip,
    Fail(Failure),
    Serve(Digest, Made),
    /// It is a source, whose content must be fetched or read.
    Obtain,
    Run(Box<Explanation>),
}

/// What the run must be told of a node, whatever the verdict.
#[derive(Default)]
pub(crate) struct Remarks {
    pub warnings: Vec<String>,
    /// Whether its cached result dates from before an earlier forced run.
    pub is_revoked: bool,
}

/// Looks up nodes that became ready together, and checks only once what they have in common.
pub(crate) struct Lookup<'a> {
    setting: &'a Setting<'a>,
    ended: &'a [Option<Ended>],
    /// Many nodes share an output, such as an empty list of warnings.
    present: HashSet<Digest>,
    /// The items of a fan-out often use the same files beyond their inputs.
    holding: HashSet<Grounds<'a>>,
    folders: ClosedFolders,
}

impl<'a> Lookup<'a> {
    pub fn new(setting: &'a Setting<'a>, ended: &'a [Option<Ended>]) -> Self {
        Self {
            setting,
            ended,
            present: HashSet::new(),
            holding: HashSet::new(),
            folders: ClosedFolders::default(),
        }
    }

    pub fn judge(&mut self, position: usize, remarks: &mut Remarks) -> Result<Verdict, Failure> {
        let Setting {
            graph,
            store,
            memo,
            accepting,
            ..
        } = *self.setting;
        let (node, earlier) = (&graph.nodes[position], self.ended[position].as_ref());
        if earlier.is_some_and(|ended| !ended.succeeded()) {
            return Ok(Verdict::Stands);
        }
        if let Some(source) = node.as_source() {
            let key = (earlier.and_then(|ended| ended.run.key))
                .or_else(|| Some(source.foreseen(node, store, memo, &mut self.folders)?.key()));
            let reused = key.and_then(|key| self.reuse(position, key, remarks));
            return Ok(reused.unwrap_or(Verdict::Obtain));
        }
        let Some(explanation) = self.explain(node)? else {
            return Ok(Verdict::Skip);
        };
        if earlier.is_none()
            && let Some(offer) = accepting.offer(node, &explanation, store, memo)?
        {
            offer.save(store)?;
        }
        let reused = self.reuse(position, explanation.key(), remarks);
        Ok(reused.unwrap_or_else(|| Verdict::Run(Box::new(explanation))))
    }

    /// Gives `None` if a node that this one needs has no result.
    fn explain(&self, node: &Node) -> Result<Option<Explanation>, Failure> {
        let options = self.setting.options;
        let producer = |port: &Port| -> Option<&Ended> {
            let position = self.setting.graph.position(port.node.as_str()).ok()?;
            (self.ended[position].as_ref()).filter(|ended| ended.succeeded())
        };
        let mut checked = Ok(());
        for (name, input) in &node.inputs {
            match producer(&input.port) {
                Some(producer) => {
                    checked = checked.and_then(|()| input.check(name, &producer.outputs));
                }
                None if input.required || !options.keep_going => return Ok(None),
                None => {}
            }
        }
        let content = |_: &str, port: &Port| producer(port)?.outputs.get(&port.output).copied();
        let explanation = Explanation::of(node, options.seed, content)?;
        checked.map(|()| Some(explanation))
    }

    /// Gives `None` unless the cache has a current result under `key`.
    fn reuse(&mut self, position: usize, key: Digest, remarks: &mut Remarks) -> Option<Verdict> {
        let Setting {
            graph, store, memo, ..
        } = *self.setting;
        if self.setting.forces(position, self.ended) {
            return None;
        }
        if self.setting.revoked.holds(store, key) {
            remarks.is_revoked = true;
            return None;
        }
        let (node, warn) = (&graph.nodes[position], |it| remarks.warnings.push(it));
        let made = node.recall(store, key, &mut self.present, warn)?;
        let is_same = |ended: &Ended| ended.run.key == Some(key) && ended.outputs == made.outputs;
        if self.ended[position].as_ref().is_some_and(is_same) {
            return Some(Verdict::Stands);
        }
        if let Some(grounds) = node.grounds(&made.outputs)
            && !self.holding.contains(&grounds)
        {
            if !grounds.objections(store, memo).is_empty() {
                return None;
            }
            self.holding.insert(grounds);
        }
        remarks.warnings.extend(doubt_of(node, &made.outputs));
        Some(Verdict::Serve(key, made))
    }
}

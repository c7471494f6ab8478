//! One pass over the graph: look each node up, and start those that the cache lacks.
//!
//! A node that finds an input damaged is left open, and so is all that follows it. The next pass
//! finds the producer's result incomplete and runs it, as it would in a new run.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap, HashSet, VecDeque};
use std::sync::Arc;
use std::time::Instant;

use flow_cache::{Digest, StatMemo, Store};
use tokio::sync::mpsc::unbounded_channel;
use tokio::task::{self, JoinSet};

use crate::accept::{Accepting, doubt_of};
use crate::demand::Load;
use crate::event::Event;
use crate::failure::Failure;
use crate::graph::{Graph, Wiring};
use crate::id::Port;
use crate::key::Explanation;
use crate::log::{Printed, Printer};
use crate::node::Node;
use crate::options::{Options, forces};
use crate::progress::{Ended, Progress};
use crate::record::Status;
use crate::result::{Made, NodeResult};
use crate::revoked::Revoked;
use crate::source::{self, Obtained};
use crate::stop::Stop;
use crate::task::Task;

/// What stays the same from pass to pass.
pub(crate) struct Setting<'a> {
    pub graph: &'a Graph,
    pub wiring: &'a Wiring,
    pub selected: &'a [bool],
    pub store: &'a Store,
    pub options: &'a Options,
    pub memo: &'a Arc<StatMemo>,
    pub revoked: &'a Revoked,
    pub accepting: &'a Accepting,
    /// After enough passes, a damaged input is a failure: the disk is not to be trusted.
    pub may_repair: bool,
}

/// The limit that a running node counts against.
#[derive(Clone, Copy)]
enum Lane {
    Local,
    Download,
    Elsewhere,
}

struct Flight {
    node: usize,
    key: Option<Digest>,
    lane: Lane,
    start: Instant,
}

struct Pass<'a, 'p> {
    setting: &'a Setting<'a>,
    progress: &'a mut Progress<'p>,
    /// For each node, how many of its producers this pass has yet to settle.
    waiting_for: Vec<usize>,
    ready: VecDeque<usize>,
    settled: Vec<bool>,
    /// These blobs were found in the cache since a node last finished. Many nodes share an output,
    /// such as an empty list of warnings.
    present: HashSet<Digest>,
    /// For each node, the microseconds of the longest chain that starts with it.
    chain: Vec<u64>,
    local: BinaryHeap<(u64, Reverse<usize>)>,
    downloads: BinaryHeap<(u64, Reverse<usize>)>,
    tasks: HashMap<usize, Task>,
    running: JoinSet<Result<Obtained, Stop>>,
    flights: HashMap<task::Id, Flight>,
    downloading: usize,
    load: Load,
    printer: Printer,
    failed: bool,
    damaged: bool,
}

/// Runs one pass, and says whether damage calls for another.
pub(crate) async fn pass(setting: &Setting<'_>, progress: &mut Progress<'_>) -> bool {
    let (printer, mut printed) = unbounded_channel();
    let mut pass = Pass::new(setting, progress, printer);
    loop {
        while let Some(node) = pass.ready.pop_front() {
            if !setting.options.cancel.is_cancelled() {
                pass.consider(node);
            }
        }
        pass.start_queued();
        let joined = tokio::select! {
            joined = pass.running.join_next_with_id() => joined,
            Some(lines) = printed.recv() => {
                pass.tell(&lines);
                continue;
            }
        };
        // A node's last lines come before the news that it has finished.
        for _ in 0..printed.len() {
            printed.try_recv().iter().for_each(|lines| pass.tell(lines));
        }
        let Some(joined) = joined else {
            let again = pass.damaged && !pass.is_stopping();
            if !again {
                pass.reopen_unsettled();
            }
            return again;
        };
        match joined {
            Ok((id, outcome)) => pass.land(id, outcome),
            Err(error) => {
                let id = error.id();
                let failure = error
                    .try_into_panic()
                    .map_or_else(Failure::new, Failure::from_panic);
                pass.land(id, Err(failure.into()));
            }
        }
    }
}

impl<'a, 'p> Pass<'a, 'p> {
    fn new(setting: &'a Setting<'a>, progress: &'a mut Progress<'p>, printer: Printer) -> Self {
        let Setting {
            graph,
            wiring,
            selected,
            ..
        } = setting;
        let nodes = 0..selected.len();
        let waiting_for: Vec<usize> = (nodes.clone())
            .map(|node| wiring.producers(node).count())
            .collect();
        let mut chain = vec![0_u64; selected.len()];
        for &node in wiring.order.iter().rev().filter(|&&node| selected[node]) {
            let after = wiring.consumers(node).map(|next| chain[next]).max();
            chain[node] = after
                .unwrap_or(0)
                .saturating_add((graph.nodes[node].cost * 1e6) as u64);
        }
        Self {
            ready: nodes
                .filter(|&node| selected[node] && waiting_for[node] == 0)
                .collect(),
            failed: progress
                .ended
                .iter()
                .flatten()
                .any(|ended| !ended.succeeded()),
            setting,
            progress,
            waiting_for,
            settled: vec![false; selected.len()],
            present: HashSet::new(),
            chain,
            local: BinaryHeap::new(),
            downloads: BinaryHeap::new(),
            tasks: HashMap::new(),
            running: JoinSet::new(),
            flights: HashMap::new(),
            downloading: 0,
            load: Load::default(),
            printer,
            damaged: false,
        }
    }

    fn tell(&mut self, lines: &Printed) {
        self.progress.tell(Event::Printed(&lines.node, &lines.text));
    }

    fn is_stopping(&self) -> bool {
        let options = self.setting.options;
        options.cancel.is_cancelled() || (self.failed && !options.keep_going)
    }

    /// A forced node is forced once, not in every pass.
    fn is_forced(&self, node: usize) -> bool {
        let Node { stage, id, .. } = &*self.setting.graph.nodes[node];
        forces(&self.setting.options.forced, stage, id.as_str())
            && self.progress.ended[node].is_none()
    }

    /// Settles a node whose producers are settled, or queues it.
    fn consider(&mut self, position: usize) {
        let Setting {
            graph,
            store,
            options,
            memo,
            ..
        } = *self.setting;
        let node = &graph.nodes[position];
        let earlier = self.progress.ended[position].as_ref();
        if earlier.is_some_and(|ended| !ended.succeeded()) {
            return self.settle(position);
        }
        let rank = (self.chain[position], Reverse(position));
        if let Some(source) = node.as_source() {
            let key = earlier.and_then(|ended| ended.run.key);
            let key = key.or_else(|| Some(source.foreseen(node, memo)?.key()));
            source.match_privacy(store, memo);
            if !key.is_some_and(|key| self.reuse(position, key)) {
                self.downloads.push(rank);
            }
            return;
        }
        let explanation = match self.explain(node) {
            Ok(Some(explanation)) => explanation,
            Ok(None) => {
                self.progress.reopen(position);
                return self.settle(position);
            }
            Err(failure) => return self.fail(position, None, failure, 0.0),
        };
        if let Err(failure) = self.accept(position, &explanation) {
            return self.fail(position, None, failure, 0.0);
        }
        if self.reuse(position, explanation.key()) || self.is_stopping() {
            return;
        }
        let task = Task {
            node: node.clone(),
            explanation,
            store: store.clone(),
            cancel: options.cancel.clone(),
            printer: Some(self.printer.clone()),
        };
        match &options.executor {
            Some(executor) if executor.takes(node) => {
                let key = Some(task.explanation.key());
                self.start(position, key, Lane::Elsewhere, ran(executor.execute(task)));
            }
            _ => {
                self.tasks.insert(position, task);
                self.local.push(rank);
            }
        }
    }

    /// Gives `None` if the node must be skipped because a node that it needs has no result.
    fn explain(&self, node: &Node) -> Result<Option<Explanation>, Failure> {
        let options = self.setting.options;
        let producer = |port: &Port| -> Option<&Ended> {
            let position = self.setting.graph.position(port.node.as_str()).ok()?;
            (self.progress.ended[position].as_ref()).filter(|ended| ended.succeeded())
        };
        let mut needed = node
            .inputs
            .values()
            .filter(|input| input.required || !options.keep_going);
        if needed.any(|input| producer(&input.port).is_none()) {
            return Ok(None);
        }
        let content = |_: &str, port: &Port| producer(port)?.outputs.get(&port.output).copied();
        let explanation = Explanation::of(node, options.seed, content)?;
        for (name, input) in &node.inputs {
            if let Some(producer) = producer(&input.port) {
                input.check(name, &producer.outputs)?;
            }
        }
        Ok(Some(explanation))
    }

    /// Stores a node's last result under its present key, if the user has asked for that.
    fn accept(&self, node: usize, explanation: &Explanation) -> Result<(), Failure> {
        let Setting {
            graph,
            store,
            memo,
            accepting,
            ..
        } = *self.setting;
        if self.progress.ended[node].is_some() {
            return Ok(());
        }
        let offer = accepting.offer(&graph.nodes[node], explanation, store, memo)?;
        offer.map_or(Ok(()), |offer| offer.save(store))
    }

    /// Settles a node from the cache if it can.
    fn reuse(&mut self, node: usize, key: Digest) -> bool {
        if self.is_forced(node) {
            return false;
        }
        if self.setting.revoked.holds(self.setting.store, key) {
            self.progress.note_revoked(node);
            return false;
        }
        let warn = |message| self.progress.warn(Some(node), message);
        let Some(result) = Made::recall_knowing(self.setting.store, key, &mut self.present, warn)
        else {
            return false;
        };
        let unchanged =
            |ended: &Ended| ended.run.key == Some(key) && ended.outputs == result.outputs;
        if !self.progress.ended[node].as_ref().is_some_and(unchanged) {
            let Setting {
                graph, store, memo, ..
            } = *self.setting;
            if !graph.nodes[node]
                .objections(&result.outputs, store, memo)
                .is_empty()
            {
                return false;
            }
            if let Some(doubt) = doubt_of(&graph.nodes[node], &result.outputs) {
                self.progress.warn(Some(node), doubt);
            }
            self.progress
                .succeed(node, Status::Cached, key, result, 0.0);
        }
        self.settle(node);
        true
    }

    fn start_queued(&mut self) {
        let options = self.setting.options;
        if self.is_stopping() {
            return;
        }
        while let Some(&(_, Reverse(next))) = self.local.peek()
            && self
                .load
                .has_room(self.setting.graph.nodes[next].demand, options.jobs)
            && let Some((_, Reverse(node))) = self.local.pop()
            && let Some(task) = self.tasks.remove(&node)
        {
            self.start(
                node,
                Some(task.explanation.key()),
                Lane::Local,
                ran(task.run_untidily()),
            );
        }
        while self.downloading < options.downloads.max(1)
            && let Some((_, Reverse(node))) = self.downloads.pop()
        {
            let Setting { store, memo, .. } = *self.setting;
            let source = self.setting.graph.nodes[node].clone();
            let obtain = source::obtain(source, store.clone(), memo.clone(), self.is_forced(node));
            let cancel = options.cancel.clone();
            self.start(node, None, Lane::Download, async move {
                tokio::select! {
                    obtained = obtain => Ok(obtained?),
                    () = cancel.cancelled() => Err(Stop::Cancelled),
                }
            });
        }
    }

    fn start(
        &mut self,
        node: usize,
        key: Option<Digest>,
        lane: Lane,
        work: impl Future<Output = Result<Obtained, Stop>> + Send + 'static,
    ) {
        self.progress.reopen(node);
        self.progress
            .tell(Event::Started(&self.setting.graph.nodes[node]));
        match lane {
            Lane::Local => self.load.add(self.setting.graph.nodes[node].demand),
            Lane::Download => self.downloading += 1,
            Lane::Elsewhere => {}
        }
        let start = Instant::now();
        let id = self.running.spawn(work).id();
        self.flights.insert(
            id,
            Flight {
                node,
                key,
                lane,
                start,
            },
        );
    }

    fn land(&mut self, id: task::Id, outcome: Result<Obtained, Stop>) {
        let flight = self.flights.remove(&id).expect("every task has a flight");
        let Flight {
            node,
            key,
            lane,
            start,
        } = flight;
        match lane {
            Lane::Local => self.load.remove(self.setting.graph.nodes[node].demand),
            Lane::Download => self.downloading -= 1,
            Lane::Elsewhere => {}
        }
        self.present.clear();
        let waited = start.elapsed().as_secs_f64();
        match outcome {
            Ok(obtained) => {
                for message in obtained.warnings {
                    self.progress.warn(Some(node), message);
                }
                let (status, seconds) = match obtained.is_new {
                    true => (Status::Ran, obtained.result.seconds),
                    false => (Status::Cached, 0.0),
                };
                let key = obtained.result.explanation.key();
                self.progress
                    .succeed(node, status, key, obtained.result.into(), seconds);
                self.settle(node);
            }
            Err(Stop::Failed(failure)) => self.fail(node, key, failure, waited),
            Err(Stop::Lost { message, .. }) if self.setting.may_repair => {
                self.progress
                    .warn(None, format!("{message}; making it again"));
                self.damaged = true;
            }
            Err(Stop::Lost { message, .. }) => self.fail(node, key, beyond_repair(message), waited),
            Err(Stop::Cancelled) => {}
        }
    }

    fn fail(&mut self, node: usize, key: Option<Digest>, failure: Failure, seconds: f64) {
        self.failed = true;
        self.progress.fail(node, key, failure, seconds);
        self.settle(node);
    }

    /// A status from an earlier pass stands only if the last pass confirmed it.
    fn reopen_unsettled(&mut self) {
        for node in 0..self.settled.len() {
            let earlier = self.progress.ended[node].as_ref();
            if !self.settled[node] && earlier.is_some_and(Ended::succeeded) {
                self.progress.reopen(node);
            }
        }
    }

    fn settle(&mut self, node: usize) {
        self.settled[node] = true;
        for consumer in self.setting.wiring.consumers(node) {
            self.waiting_for[consumer] -= 1;
            if self.waiting_for[consumer] == 0 && self.setting.selected[consumer] {
                self.ready.push_back(consumer);
            }
        }
    }
}

async fn ran(work: impl Future<Output = Result<NodeResult, Stop>>) -> Result<Obtained, Stop> {
    Ok(Obtained {
        result: work.await?,
        is_new: true,
        warnings: Vec::new(),
    })
}

pub(crate) fn beyond_repair(message: String) -> Failure {
    Failure::new(message).with_hint("the cache keeps losing files: check its disk, or use another")
}

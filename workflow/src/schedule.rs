//! One pass over the graph: look each node up, and start those that the cache lacks.
//!
//! A node that finds an input damaged is left open, and so is all that follows it. The next pass
//! finds the producer's result incomplete and runs it, as it would in a new run.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};
use std::time::Instant;

use flow_cache::Digest;
use tokio::sync::mpsc::unbounded_channel;
use tokio::task::{self, JoinSet};

use crate::demand::Load;
use crate::event::Event;
use crate::failure::Failure;
use crate::key::Explanation;
use crate::log::{Printed, Printer};
use crate::lookup::{Lookup, Remarks, Verdict};
use crate::progress::{Ended, Progress};
use crate::record::Status;
use crate::result::NodeResult;
use crate::setting::Setting;
use crate::source::{self, Obtained};
use crate::stop::Stop;
use crate::task::Task;
use crate::threads;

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
    ready: Vec<usize>,
    settled: Vec<bool>,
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
        while !pass.ready.is_empty() {
            pass.consider_ready();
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

    /// Settles or queues the nodes whose producers are settled.
    fn consider_ready(&mut self) {
        let (setting, ready) = (self.setting, std::mem::take(&mut self.ready));
        let ended = self.progress.ended.as_slice();
        let judge = |lookup: &mut Lookup<'_>, &node: &usize| {
            let mut remarks = Remarks::default();
            (!setting.options.cancel.is_cancelled()).then(|| {
                let verdict = lookup.judge(node, &mut remarks);
                (node, verdict.unwrap_or_else(Verdict::Fail), remarks)
            })
        };
        let start = || Lookup::new(setting, ended);
        let judged = threads::map_with(&ready, setting.options.jobs, start, judge);
        for (node, verdict, remarks) in judged.into_iter().flatten() {
            if remarks.is_revoked {
                self.progress.note_revoked(node);
            }
            for message in remarks.warnings {
                self.progress.warn(Some(node), message);
            }
            self.follow(node, verdict);
        }
    }

    fn follow(&mut self, node: usize, verdict: Verdict) {
        match verdict {
            Verdict::Stands => self.settle(node),
            Verdict::Skip => {
                self.progress.reopen(node);
                self.settle(node);
            }
            Verdict::Fail(failure) => self.fail(node, None, failure, 0.0),
            Verdict::Serve(key, made) => {
                self.progress.succeed(node, Status::Cached, key, made, 0.0);
                self.settle(node);
            }
            Verdict::Obtain => self.downloads.push(self.rank(node)),
            Verdict::Run(_) if self.is_stopping() => {}
            Verdict::Run(explanation) => self.queue(node, *explanation),
        }
    }

    fn rank(&self, node: usize) -> (u64, Reverse<usize>) {
        (self.chain[node], Reverse(node))
    }

    fn queue(&mut self, position: usize, explanation: Explanation) {
        let Setting {
            graph,
            store,
            options,
            ..
        } = *self.setting;
        let node = &graph.nodes[position];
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
                self.local.push(self.rank(position));
            }
        }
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
            let forced = self.setting.forces(node, &self.progress.ended);
            let obtain = source::obtain(source, store.clone(), memo.clone(), forced);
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
                self.ready.push(consumer);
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

//! A task on its way through the cluster.

use tokio::sync::oneshot;

use super::folder::Report;
use crate::demand::Demand;
use crate::failure::Failure;
use crate::id::NodeId;
use crate::result::NodeResult;
use crate::stop::Stop;
use crate::task::Task;

/// A task that the run is waiting for.
pub(super) struct Ticket {
    pub task: Task,
    seconds: f64,
    reply: oneshot::Sender<Report>,
    pub forced: bool,
    /// How many jobs were lost while it ran, or before anything ran.
    pub losses: u32,
}

impl Ticket {
    pub fn new(task: Task, seconds: f64, reply: oneshot::Sender<Report>) -> Self {
        // The scheduler hands over a node that has a cached result only if the node is forced.
        let forced = NodeResult::recall(task.store(), task.explanation.key(), drop).is_some();
        Self {
            task,
            seconds,
            reply,
            forced,
            losses: 0,
        }
    }

    pub fn node(&self) -> &NodeId {
        self.task.node().id()
    }

    pub fn demand(&self) -> Demand {
        self.task.node().demand
    }

    pub fn seconds(&self) -> f64 {
        self.seconds
    }

    /// The answer that a worker's report amounts to, or `None` while its files are on their way.
    pub fn accept(&self, report: Report) -> Option<Report> {
        let store = self.task.store().read_only_view();
        let is_sound = |blob| (store.copy_into(blob, &mut std::io::sink(), store.root())).is_ok();
        match report {
            Ok(result) => {
                let mut outputs = result.outputs.values();
                let stored = NodeResult::load(&store, result.explanation.key());
                let whole =
                    matches!(stored, Ok(Some(_))) && outputs.all(|&blob| store.contains(blob));
                whole.then_some(Ok(result))
            }
            // Making the input again would not help, since nothing is wrong with it here.
            Err(Stop::Lost { digest, message }) if is_sound(digest) => {
                let failure = Failure::new(format!("an input did not reach the job: {message}"))
                    .with_hint("if the file system is slow, raise `slurm.latency_seconds`");
                Some(Err(failure.into()))
            }
            Err(stop) => Some(Err(stop)),
        }
    }

    pub fn answer(self, report: Report) {
        // Nobody listens if the run was dropped.
        let _ = self.reply.send(report);
    }
}

/// Tells of a failure that the tickets share once: the first fails and the others are skipped.
pub(super) fn fail_together(tickets: impl IntoIterator<Item = Ticket>, failure: Failure) {
    let mut failure = Some(failure);
    for ticket in tickets {
        ticket.answer(Err(failure.take().map_or(Stop::Cancelled, Stop::Failed)));
    }
}

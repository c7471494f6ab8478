//! Runs the heavy nodes as Slurm jobs, against a cache on a shared file system.
//!
//! [`Slurm`] packs tasks into jobs. Each job starts a program that builds the same graph and calls
//! [`Worker::run`]. Results come back as files; `squeue` only tells when to stop waiting for them.

mod client;
mod dispatch;
mod folder;
mod job;
mod launch;
mod pack;
mod settings;
mod ticket;
mod worker;

use std::sync::OnceLock;

use tokio::sync::{mpsc, oneshot};

pub use launch::Launch;
pub use settings::{Settings, Word};
pub use worker::Worker;

use crate::failure::Failure;
use crate::node::Node;
use crate::pending::Pending;
use crate::result::NodeResult;
use crate::stop::Stop;
use crate::task::{Executor, Task};
use dispatch::Dispatcher;
use ticket::Ticket;

/// The executor of one run.
pub struct Slurm {
    settings: Settings,
    launch: Launch,
    dispatcher: OnceLock<mpsc::UnboundedSender<Ticket>>,
}

impl Slurm {
    /// Fails if Slurm's commands are not in `PATH`.
    pub fn new(settings: Settings, launch: Launch) -> Result<Self, Failure> {
        settings.check().map_err(|(key, requirement)| {
            Failure::new(format!("the Slurm setting `{key}` {requirement}"))
        })?;
        client::check_installed()?;
        Ok(Self {
            settings,
            launch,
            dispatcher: OnceLock::new(),
        })
    }
}

impl Executor for Slurm {
    fn takes(&self, node: &Node) -> bool {
        self.settings.expected_seconds(node) >= self.settings.min_seconds
    }

    fn execute(&self, task: Task) -> Pending<Result<NodeResult, Stop>> {
        let dispatcher = self.dispatcher.get_or_init(|| {
            let (sender, receiver) = mpsc::unbounded_channel();
            let dispatcher = Dispatcher::new(self.settings.clone(), self.launch.clone());
            tokio::spawn(dispatcher.serve(receiver, task.cancel().clone()));
            sender
        });
        let cancel = task.cancel().clone();
        let seconds = self.settings.expected_seconds(task.node());
        let (reply, answer) = oneshot::channel();
        // A ticket that is dropped, here or later, closes `answer`.
        let _ = dispatcher.send(Ticket::new(task, seconds, reply));
        Box::pin(async move {
            answer
                .await
                .unwrap_or_else(|_| match cancel.is_cancelled() {
                    true => Err(Stop::Cancelled),
                    false => Err(Failure::new("flow lost track of its Slurm jobs")
                        .with_hint("this is a fault in flow; please report it")
                        .into()),
                })
        })
    }
}

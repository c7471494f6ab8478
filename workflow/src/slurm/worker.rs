//! What runs on a compute node, inside a Slurm job.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use flow_cache::{Digest, StatMemo, Store};
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};

use super::folder::{self, Batch, Item, Report};
use crate::cancel::Cancel;
use crate::failure::Failure;
use crate::graph::Graph;
use crate::result::NodeResult;
use crate::shared::Keeper;
use crate::stop::Stop;
use crate::task::Task;

/// How long to wait for the batch file. The configured wait cannot be used, as it is in that file.
const FIRST_WAIT: Duration = Duration::from_secs(60);
const LOOK_AGAIN: Duration = Duration::from_millis(250);
/// Slurm ends a job by signalling each of its processes, and a command may get its signal first.
const SIGNAL_SPREAD: Duration = Duration::from_secs(1);

/// The work that one job was given.
pub struct Worker {
    folder: PathBuf,
    batch: Batch,
    store: Store,
    latency: Duration,
}

impl Worker {
    /// Reads the job's folder, which is the last argument of [`Launch::program`](super::Launch).
    pub async fn open(job: &Path) -> Result<Self, Failure> {
        let path = job.join(folder::BATCH);
        let batch = wait_for(FIRST_WAIT, || folder::read::<Batch>(&path)).await;
        let batch = batch.ok_or_else(|| {
            Failure::new(format!("{}: no batch of work can be read", path.display()))
                .with_hint("put the cache on a file system that the compute nodes share")
        })?;
        Ok(Self {
            folder: job.to_owned(),
            store: Store::open(&batch.cache)?,
            latency: Duration::try_from_secs_f64(batch.latency_seconds).unwrap_or(FIRST_WAIT),
            batch,
        })
    }

    async fn recipe(&self) -> Result<String, Failure> {
        let digest = self.batch.recipe;
        wait_for(self.latency, || {
            have_arrived(&self.store, [digest]).then_some(())
        })
        .await;
        String::from_utf8(self.store.read(digest)?).map_err(Failure::new)
    }

    /// Runs the nodes that are not done yet, and reports on each as it ends.
    ///
    /// `build` makes the graph from the recipe. If that fails, or gives any node another key than
    /// it has in the run, nothing is run and the run is told why.
    pub async fn run(
        &self,
        build: impl FnOnce(&str) -> Result<Graph, Failure>,
        cancel: &Cancel,
    ) -> Result<(), Failure> {
        let graph = self.recipe().await.and_then(|recipe| build(&recipe));
        let tasks = graph.and_then(|graph| {
            let task = |item: &Item| graph.task(&item.order, &self.store, cancel);
            self.batch.items.iter().map(task).collect()
        });
        let tasks: Vec<Task> = match tasks {
            Ok(tasks) => tasks,
            Err(failure) => {
                folder::write(&self.folder.join(folder::REFUSAL), &failure)?;
                return Err(failure);
            }
        };
        // A job that was requeued finds its own reports.
        let names = folder::names(&self.folder);
        let tasks = tasks.into_iter().enumerate();
        let mut tasks = tasks.filter(|(item, _)| !names.contains(&folder::report(*item)));
        let (mut running, _copies) = (JoinSet::new(), Keeper::new());
        loop {
            while running.len() < self.batch.cpus.max(1)
                && !cancel.is_cancelled()
                && let Some((item, task)) = tasks.next()
            {
                folder::write(&self.folder.join(folder::begun(item)), &())?;
                let work = perform(task, self.batch.items[item].forced, self.latency);
                running.spawn(async move { (item, work.await) });
            }
            match running
                .join_next()
                .await
                .transpose()
                .map_err(Failure::new)?
            {
                None => return Ok(()),
                Some((_, Err(Stop::Cancelled))) => {}
                Some((item, report)) => {
                    folder::write(&self.folder.join(folder::report(item)), &report)?;
                }
            }
        }
    }
}

async fn perform(task: Task, forced: bool, latency: Duration) -> Report {
    let (store, cancel, order) = (task.store().clone(), task.cancel().clone(), task.order());
    // A job that outlived an earlier flow may have made it since this one was submitted.
    if !forced
        && let Some(result) = NodeResult::recall(&store.read_only_view(), order.key, drop)
        && task
            .node()
            .objections(&result.outputs, &store, &StatMemo::empty(order.key))
            .is_empty()
    {
        return Ok(result);
    }
    let arrived = || have_arrived(&store, order.inputs.values().copied());
    tokio::select! {
        _ = wait_for(latency, || arrived().then_some(())) => {}
        () = cancel.cancelled() => return Err(Stop::Cancelled),
    }
    let report = task.run().await;
    if report.is_err() && timeout(SIGNAL_SPREAD, cancel.cancelled()).await.is_ok() {
        return Err(Stop::Cancelled);
    }
    report
}

/// Whether blobs that another machine stored have arrived, on their own or in bundles.
fn have_arrived(store: &Store, digests: impl IntoIterator<Item = Digest>) -> bool {
    // A blob that is still on its way must not be set aside as damaged.
    let store = store.read_only_view();
    store.find_bundles();
    let mut bundler = store.bundler();
    digests.into_iter().all(|digest| bundler.finds(digest))
}

async fn wait_for<T>(limit: Duration, look: impl Fn() -> Option<T>) -> Option<T> {
    let start = Instant::now();
    loop {
        match look() {
            None if start.elapsed() < limit => {}
            found => return found,
        }
        sleep(LOOK_AGAIN).await;
    }
}

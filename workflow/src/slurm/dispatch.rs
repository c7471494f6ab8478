//! The loop that gathers tasks, submits them and follows their jobs.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use flow_cache::Digest;
use tokio::sync::mpsc::UnboundedReceiver;
use tokio::time::{MissedTickBehavior, interval};

use super::client::{self, JobId, Refusal};
use super::job::{self, Answers, Job};
use super::launch::Launch;
use super::pack::pack;
use super::settings::Settings;
use super::ticket::{Ticket, fail_together};
use crate::cancel::Cancel;
use crate::failure::Failure;
use crate::stop::Stop;

/// How often the jobs' folders are listed.
const TICK: Duration = Duration::from_millis(500);
/// Tasks are gathered into a job until no new one has come for this long, or for one poll at most.
const QUIET: Duration = Duration::from_secs(1);

pub(super) struct Dispatcher {
    settings: Settings,
    launch: Launch,
    /// The job name that all of this run's jobs have, and no others.
    name: String,
    waiting: Vec<Ticket>,
    /// When the first and the last of the waiting tickets came.
    arrivals: (Instant, Instant),
    jobs: Vec<Job>,
    next_poll: Instant,
    next_submission: Instant,
    refusals: u32,
    outage_since: Option<Instant>,
    node_failed: bool,
}

impl Dispatcher {
    pub fn new(settings: Settings, launch: Launch) -> Self {
        let now = Instant::now();
        let unique = format!("{} {}", std::process::id(), jiff::Timestamp::now());
        Self {
            settings,
            launch,
            name: format!("flow-{}", Digest::of(unique.as_bytes()).short()),
            waiting: Vec::new(),
            arrivals: (now, now),
            jobs: Vec::new(),
            next_poll: now,
            next_submission: now,
            refusals: 0,
            outage_since: None,
            node_failed: false,
        }
    }

    /// Ends when the run is cancelled or the executor dropped, and leaves no job behind.
    pub async fn serve(mut self, mut tickets: UnboundedReceiver<Ticket>, cancel: Cancel) {
        let mut ticks = interval(TICK.min(self.settings.poll()));
        ticks.set_missed_tick_behavior(MissedTickBehavior::Delay);
        loop {
            tokio::select! {
                biased;
                () = cancel.cancelled() => break,
                ticket = tickets.recv() => match ticket {
                    Some(ticket) => self.enqueue(ticket),
                    None => break,
                },
                _ = ticks.tick() => {
                    tokio::select! { () = self.poll() => {}, () = cancel.cancelled() => break }
                    self.collect().await;
                    self.submit(&cancel).await;
                }
            }
        }
        client::cancel(&ids(&self.jobs)).await;
    }

    fn enqueue(&mut self, ticket: Ticket) {
        let now = Instant::now();
        let first = if self.waiting.is_empty() {
            now
        } else {
            self.arrivals.0
        };
        self.arrivals = (first, now);
        self.waiting.push(ticket);
    }

    async fn poll(&mut self) {
        if self.jobs.is_empty() || Instant::now() < self.next_poll {
            return;
        }
        let queue = client::queue(&self.name, &ids(&self.jobs)).await;
        self.next_poll = Instant::now() + self.settings.poll();
        let said = match queue {
            Ok(queue) => {
                self.outage_since = None;
                return (self.jobs.iter_mut()).for_each(|job| job.observe(queue.get(&job.id)));
            }
            Err(said) => said,
        };
        let since = self.outage_since.get_or_insert_with(|| {
            tracing::warn!("squeue failed, and will be asked again: {said}");
            Instant::now()
        });
        let seconds = since.elapsed().as_secs_f64();
        if seconds > self.settings.outage_seconds {
            self.outage_since = None;
            client::cancel(&ids(&self.jobs)).await;
            let failure = Failure::new(format!("squeue has failed for {seconds:.0} s: {said}"))
                .with_hint(
                    "run again when the cluster answers; the nodes that finished are cached",
                );
            let submitted: Vec<_> = self.jobs.drain(..).flat_map(Job::into_tickets).collect();
            fail_together(submitted.into_iter().chain(self.waiting.drain(..)), failure);
        }
    }

    async fn collect(&mut self) {
        let mut answers = Answers::new();
        self.jobs
            .iter_mut()
            .for_each(|job| job.collect(&mut answers));
        self.jobs.retain(|job| !job.is_answered());
        let lost: Vec<Job> =
            (self.jobs.extract_if(.., |job| job.is_lost(&self.settings))).collect();
        // Slurm could still requeue a job that was given up, so it is cancelled.
        client::cancel(&ids(&lost)).await;
        for job in lost {
            for ticket in job.salvage(&self.settings, &mut answers) {
                self.enqueue(ticket);
            }
        }
        for (ticket, report) in answers {
            self.node_failed |= matches!(report, Err(Stop::Failed(_)));
            ticket.answer(report);
        }
    }

    async fn submit(&mut self, cancel: &Cancel) {
        if self.node_failed && !self.launch.keep_going {
            return (self.waiting.drain(..)).for_each(|ticket| ticket.answer(Err(Stop::Cancelled)));
        }
        let max_jobs = self.settings.max_jobs;
        let (first, last) = self.arrivals;
        let gathered = last.elapsed() >= QUIET || first.elapsed() >= self.settings.poll();
        if !gathered || self.jobs.len() >= max_jobs || Instant::now() < self.next_submission {
            return;
        }
        let mut waiting = std::mem::take(&mut self.waiting);
        // Sorting makes the same nodes form the same jobs, in whatever order they came.
        waiting.sort_by(|a, b| a.node().cmp(b.node()));
        let mut refusal = None;
        for tickets in self.batches(waiting) {
            if refusal.is_some() || self.jobs.len() >= max_jobs || cancel.is_cancelled() {
                self.waiting.extend(tickets);
                continue;
            }
            match self.submit_one(&tickets).await {
                Ok((id, folder)) => {
                    tracing::info!("submitted Slurm job {id} with {} nodes", tickets.len());
                    self.jobs.push(Job::new(id, folder, tickets));
                    self.refusals = 0;
                }
                Err(refused) => {
                    self.waiting.extend(tickets);
                    refusal = Some(refused);
                }
            }
        }
        if let Some(refusal) = refusal {
            self.bear(refusal);
        }
    }

    /// Only nodes that ask for the same threads and memory share a job.
    fn batches(&self, waiting: Vec<Ticket>) -> Vec<Vec<Ticket>> {
        let mut alike = BTreeMap::<_, Vec<Ticket>>::new();
        for ticket in waiting {
            alike.entry(ticket.demand()).or_default().push(ticket);
        }
        let mut batches = Vec::new();
        for (demand, tickets) in alike {
            let lanes = self.settings.lanes(demand);
            batches.extend(pack(
                tickets,
                Ticket::seconds,
                self.settings.batch_seconds,
                lanes,
            ));
        }
        batches
    }

    async fn submit_one(&self, tickets: &[Ticket]) -> Result<(JobId, tempfile::TempDir), Refusal> {
        let folder = job::prepare(tickets, &self.settings, &self.launch)?;
        let settings = self.settings.meeting(tickets[0].demand());
        let id = client::submit(&self.name, &settings, &self.launch, folder.path()).await?;
        Ok((id, folder))
    }

    fn bear(&mut self, Refusal { failure, passing }: Refusal) {
        // While another job is accepted, a refusal may be only a limit on their number.
        let crowded = !self.jobs.is_empty();
        self.refusals += u32::from(!crowded);
        // A job counts against such a limit for a moment after its last report.
        let may_pass = passing || failure.message.contains("MaxSubmit");
        if crowded || (may_pass && self.refusals <= self.settings.retries) {
            tracing::info!("{failure}; trying again");
            self.next_submission = Instant::now() + self.settings.poll();
        } else {
            self.refusals = 0;
            fail_together(self.waiting.drain(..), failure);
        }
    }
}

fn ids(jobs: &[Job]) -> Vec<JobId> {
    jobs.iter().map(|job| job.id.clone()).collect()
}

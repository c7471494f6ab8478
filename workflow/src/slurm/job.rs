//! One submitted job, and the tasks that wait for it.

use std::collections::BTreeMap;
use std::time::Instant;

use tempfile::TempDir;

use super::client::{self, JobId, Listing};
use super::folder::{self, Batch, Item, Report};
use super::launch::Launch;
use super::settings::Settings;
use super::ticket::Ticket;
use crate::failure::Failure;
use crate::stop::Stop;

/// Writes the folder of a job for `tickets`, of which there must be one at least.
pub(super) fn prepare(
    tickets: &[Ticket],
    settings: &Settings,
    launch: &Launch,
) -> Result<TempDir, Failure> {
    let store = tickets[0].task.store();
    let item = |ticket: &Ticket| Item {
        order: ticket.task.order(),
        forced: ticket.forced,
    };
    let batch = Batch {
        cache: store.root().to_owned(),
        recipe: store.put(launch.recipe.as_bytes())?,
        cpus: settings.lanes(tickets[0].demand()),
        latency_seconds: settings.latency_seconds,
        items: tickets.iter().map(item).collect(),
    };
    let job = store.scratch()?;
    folder::write(&job.path().join(folder::BATCH), &batch)?;
    let script = job.path().join(folder::SCRIPT);
    std::fs::write(&script, client::SCRIPT).map_err(flow_cache::Error::io("write", &script))?;
    Ok(job)
}

pub(super) struct Job {
    pub id: JobId,
    folder: TempDir,
    /// The tickets not yet answered, by their place in the batch.
    open: BTreeMap<usize, Ticket>,
    /// When it was first seen to be over, and its state if `squeue` still knew it.
    ended: Option<(Instant, Option<String>)>,
    warned: bool,
}

/// Answers are held back until the jobs are tidied, because the last answer ends the run.
pub(super) type Answers = Vec<(Ticket, Report)>;

impl Job {
    pub fn new(id: JobId, folder: TempDir, tickets: Vec<Ticket>) -> Self {
        let open = tickets.into_iter().enumerate().collect();
        Self {
            id,
            folder,
            open,
            ended: None,
            warned: false,
        }
    }

    pub fn is_answered(&self) -> bool {
        self.open.is_empty()
    }

    pub fn into_tickets(self) -> impl Iterator<Item = Ticket> {
        self.open.into_values()
    }

    /// Takes each report that has arrived, but only when its outputs can be seen from here too.
    pub fn collect(&mut self, answers: &mut Answers) {
        let path = self.folder.path();
        let names = folder::names(path);
        if names.contains(folder::REFUSAL)
            && let Some(failure) = folder::read::<Failure>(&path.join(folder::REFUSAL))
        {
            let mut failure = Some(failure.at(format_args!("Slurm job {}", self.id)));
            let stop = |ticket| {
                (
                    ticket,
                    Err(failure.take().map_or(Stop::Cancelled, Stop::Failed)),
                )
            };
            return answers.extend(std::mem::take(&mut self.open).into_values().map(stop));
        }
        let arrived = |(&item, ticket): (&usize, &Ticket)| {
            let name = names.get(&folder::report(item))?;
            Some((item, ticket.accept(folder::read(&path.join(name))?)?))
        };
        let reports: Vec<_> = self.open.iter().filter_map(arrived).collect();
        for (item, report) in reports {
            answers.extend(self.open.remove(&item).map(|ticket| (ticket, report)));
        }
    }

    /// Takes note of the job's line in the queue, or that it has none.
    pub fn observe(&mut self, listing: Option<&Listing>) {
        match listing {
            // This also takes back an end that turned out to be a requeue.
            Some(listing) if !listing.has_ended() => {
                self.ended = None;
                if listing.is_stuck() && !std::mem::replace(&mut self.warned, true) {
                    tracing::warn!(
                        "Slurm job {} may never start: {}. See `{}`",
                        self.id,
                        listing.reason,
                        self.id.how_to_show()
                    );
                }
            }
            _ => {
                let state = listing.map(|listing| listing.state.clone());
                self.ended.get_or_insert((Instant::now(), state));
            }
        }
    }

    /// Whether it ended so long ago that no more files will come.
    pub fn is_lost(&self, settings: &Settings) -> bool {
        (self.ended.as_ref()).is_some_and(|(since, _)| since.elapsed() >= settings.latency())
    }

    /// The tickets of a lost job that are to be submitted again. Those with no retries left fail.
    pub fn salvage(self, settings: &Settings, answers: &mut Answers) -> Vec<Ticket> {
        let state = self.ended.and_then(|(_, state)| state);
        let fate = match &state {
            Some(state) => format!("Slurm job {} ended as {state}", self.id),
            None => format!("Slurm job {} left the queue", self.id),
        };
        let names = folder::names(self.folder.path());
        let was_begun = |item| names.contains(&folder::begun(item));
        let never_ran = !was_begun(0);
        let (mut again, mut spent) = (Vec::new(), Vec::new());
        for (item, mut ticket) in self.open {
            // A node that only waited behind others is not to blame, however short the jobs are.
            ticket.losses += u32::from(never_ran || was_begun(item));
            match ticket.losses > settings.retries {
                true => spent.push(ticket),
                false => again.push(ticket),
            }
        }
        if !again.is_empty() {
            tracing::warn!(
                "{fate}, leaving {} of its nodes unfinished",
                again.len() + spent.len()
            );
        }
        let log = folder::log_tail(self.folder.path());
        for (place, ticket) in spent.into_iter().enumerate() {
            let message = format!("{fate} with no result, at attempt {}{log}", ticket.losses);
            let failure = Failure::new(message).with_hint(advice(state.as_deref(), never_ran));
            let stop = if never_ran && place > 0 {
                Stop::Cancelled
            } else {
                failure.into()
            };
            answers.push((ticket, Err(stop)));
        }
        again
    }
}

fn advice(state: Option<&str>, never_ran: bool) -> &'static str {
    match state {
        Some("TIMEOUT" | "DEADLINE") => "raise `slurm.time`",
        Some("OUT_OF_MEMORY") => "raise the stage's `memory`, or `slurm.memory` if it has none",
        Some("CANCELLED" | "PREEMPTED" | "NODE_FAIL" | "BOOT_FAIL") => {
            "run again; the nodes that finished are cached"
        }
        _ if never_ran => "check that the compute nodes see flow and its cache at the same paths",
        Some("COMPLETED") => "if the file system is slow, raise `slurm.latency_seconds`",
        _ => "raise `slurm.memory` or `slurm.time` if the job ran out of either, and run again",
    }
}

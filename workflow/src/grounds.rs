//! What a command's result rests on beyond its key, and whether that still holds.

use std::path::Path;
use std::time::Duration;

use flow_cache::{Digest, StatMemo, Store};

use crate::accept::{ACCEPTED, Acceptance};
use crate::command::Command;
use crate::reason::Reason;
use crate::result::Outputs;
use crate::watch::reads::Reads;

/// The check sees nothing but these fields, so results with equal grounds stand or fall together.
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct Grounds<'a> {
    project: &'a Path,
    max_age: Option<Duration>,
    reads: Option<Digest>,
    acceptance: Option<Digest>,
}

impl<'a> Grounds<'a> {
    /// Gives `None` for a command that belongs to no project, since its key is all that counts.
    pub fn of(command: &'a Command, outputs: &Outputs) -> Option<Self> {
        Some(Self {
            project: command.project.as_deref()?,
            max_age: command.max_age,
            reads: Reads::digest_among(outputs),
            acceptance: outputs.get(ACCEPTED).copied(),
        })
    }

    /// Why the result must not be served, though its key is the right one.
    pub fn objections(&self, store: &Store, memo: &StatMemo) -> Vec<Reason> {
        let Some(reads) = Reads::load(self.reads, store) else {
            return vec![Reason::Lost];
        };
        let mut reasons = reads.changes(self.project, memo);
        if self.max_age.is_some_and(|limit| reads.is_older_than(limit)) {
            reasons.push(Reason::Expired);
        }
        let acceptance = self.acceptance.and_then(|it| Acceptance::load(it, store));
        if acceptance.is_some_and(|it| !it.holds_in(self.project)) {
            reasons.push(Reason::AcceptedElsewhere);
        }
        reasons
    }
}

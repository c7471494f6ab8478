//! What the listening thread does with each call of one program.

use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use libc::seccomp_notif;

use super::calls::{self, Kind};
use super::kernel::Listener;
use super::signals::Signals;
use crate::family::Groups;
use crate::watch::access::Intent;
use crate::watch::trace::Trace;

pub(super) struct Hearing {
    pub trace: Trace,
    pub signals: Signals,
    groups: Groups,
    /// Whether some process may have given paths another meaning than they have for flow.
    has_remounted: bool,
}

impl Hearing {
    pub fn new(trace: Trace, groups: Groups) -> Self {
        Self {
            trace,
            signals: Signals::default(),
            groups,
            has_remounted: false,
        }
    }

    /// The call must fail with the error, if there is one.
    pub fn hear(&mut self, call: &seccomp_notif, listener: &Listener) -> io::Result<()> {
        self.signals.note_call(call);
        match calls::kind(call) {
            Kind::Foreign => self.trace.lose_sight("it is built for another processor"),
            Kind::Handler => self.signals.note_handler(call),
            Kind::Group => self.groups.add(call.pid),
            Kind::Mount => self.has_remounted = true,
            Kind::Path => return self.hear_paths(call, listener),
        }
        Ok(())
    }

    fn hear_paths(&mut self, call: &seccomp_notif, listener: &Listener) -> io::Result<()> {
        let mut accesses = calls::accesses(call).unwrap_or_else(|cause| {
            self.trace.lose_sight(cause);
            Vec::new()
        });
        if self.has_remounted && !shares_our_mounts(call.pid) {
            self.trace.lose_sight("it ran in a container");
            // A container may have the scratch folder at the same path, and is still served there.
            let root = &self.trace.places().root;
            accesses.retain(|access| access.spelt().starts_with(root));
        }
        for access in accesses {
            self.signals.note_access(call.pid, &access);
            if access.intent == Intent::Run && listener.is_unprivileged {
                self.trace.note_privileges(access.spelt());
            }
            self.trace.admit(call.pid, access)?;
        }
        Ok(())
    }

    pub fn finish(mut self) -> Trace {
        self.trace.troubles.was_interrupted = self.signals.may_have_failed_a_call();
        self.trace
    }
}

/// A process that has ended passes, since nothing more is learnt from it.
fn shares_our_mounts(process: u32) -> bool {
    ["ns/mnt", "root"].into_iter().all(|name| {
        let identity = |process: &str| {
            let found = Path::new("/proc").join(process).join(name).metadata();
            found.ok().map(|found| (found.dev(), found.ino()))
        };
        identity(&process.to_string()).is_none_or(|its| Some(its) == identity("self"))
    })
}

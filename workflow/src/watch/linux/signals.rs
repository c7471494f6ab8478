//! Finds out whether a signal failed a call that waited for the watcher.
//!
//! A call such as `stat` is never interrupted outside flow, so programs do not try it again. In the
//! microseconds before it is heard it can be, unless the signal's handler asks for calls to be
//! restarted. The kernel then tells that a call was lost, but neither whose it was nor which.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use libc::seccomp_notif;

use super::kernel::read_memory;
use crate::watch::access::{Access, Intent};

/// These signals arrive while all is well. The others come to end the program.
pub(super) const ROUTINE: [i32; 7] = [
    libc::SIGALRM,
    libc::SIGCHLD,
    libc::SIGIO,
    libc::SIGPROF,
    libc::SIGUSR1,
    libc::SIGUSR2,
    libc::SIGVTALRM,
];

/// A process that has ended may have lost a call if it was heard from this recently.
const LATELY: Duration = Duration::from_secs(1);

static PATH: LazyLock<Vec<PathBuf>> = LazyLock::new(|| {
    std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default()).collect()
});

#[derive(Default)]
pub(super) struct Signals {
    /// The processes with a handler that does not restart calls, as the shell dash has for the end
    /// of a child, and when each was last heard from.
    exposed: HashMap<u32, Instant>,
    lost_calls: usize,
    /// How many of the lost calls turned out to be steps of a search that came out the same.
    harmless: usize,
    /// The kernel numbers the calls, so a gap shows where one was lost.
    last_call: Option<u64>,
    heard_since_gap: Option<HashSet<u32>>,
    searches: HashMap<u32, Search>,
}

/// One process's way through `PATH`.
struct Search {
    name: PathBuf,
    /// The position of the folder that it should try next.
    due: usize,
    /// Whether a call was lost meanwhile. If `PATH` has a folder twice, the skip shows late.
    follows_gap: bool,
}

impl Signals {
    /// Must hear of every call, in order.
    pub fn note_call(&mut self, call: &seccomp_notif) {
        let last = self.last_call.replace(call.id);
        if last.is_some_and(|last| last.wrapping_add(1) != call.id) {
            self.heard_since_gap = Some(HashSet::new());
        }
        (self.exposed.entry(call.pid)).and_modify(|heard| *heard = Instant::now());
    }

    pub fn note_handler(&mut self, call: &seccomp_notif) {
        // The kernel's record of a handler starts with its address, and the flags follow.
        let mut words = [[0; 8]; 2];
        let read = read_memory(call.pid, call.data.args[1], words.as_flattened_mut());
        let [handler, flags] = words.map(u64::from_ne_bytes);
        if read.is_ok() && handler > libc::SIG_IGN as u64 && flags & libc::SA_RESTART as u64 == 0 {
            self.exposed.insert(call.pid, Instant::now());
        }
    }

    pub fn note_access(&mut self, process: u32, access: &Access) {
        let follows_gap = (self.heard_since_gap.as_mut()).is_some_and(|it| it.insert(process));
        let search = self.searches.remove(&process);
        match access.intent {
            // A new program starts without handlers.
            Intent::Run => drop(self.exposed.remove(&process)),
            Intent::Measure => self.note_search(process, &access.path, search, follows_gap),
            _ => {}
        }
    }

    /// In `a | b`, dash searches `PATH` for `b` just when `a` may end. If it loses a step, it goes
    /// on to the next folder, and so shows which call it was.
    fn note_search(
        &mut self,
        process: u32,
        path: &Path,
        so_far: Option<Search>,
        follows_gap: bool,
    ) {
        let name = Path::new(path.file_name().unwrap_or_default());
        let so_far = so_far.filter(|search| search.name == name);
        let due = so_far.as_ref().map_or(0, |search| search.due);
        let follows_gap = follows_gap || so_far.is_some_and(|search| search.follows_gap);
        let ahead = PATH.get(due..).unwrap_or_default();
        let Some(skipped) = ahead.iter().position(|it| Some(&**it) == path.parent()) else {
            return;
        };
        let search = Search {
            name: name.to_owned(),
            due: due + skipped + 1,
            follows_gap: follows_gap && skipped == 0,
        };
        self.searches.insert(process, search);
        if follows_gap && skipped == 1 {
            let first_of = |folders: &[PathBuf]| {
                (folders.iter()).find_map(|folder| folder.join(name).canonicalize().ok())
            };
            // If it finds nothing, its child searches again.
            let found = first_of(&ahead[1..]);
            self.harmless += usize::from(found.is_none() || found == first_of(ahead));
        }
    }

    pub fn lose_call(&mut self) {
        self.exposed.retain(|process, heard| {
            heard.elapsed() < LATELY || Path::new(&format!("/proc/{process}")).exists()
        });
        self.lost_calls += usize::from(!self.exposed.is_empty());
    }

    pub fn may_have_failed_a_call(&self) -> bool {
        self.lost_calls > self.harmless
    }
}

//! A program's processes, including those that outlive their parents.
//!
//! A shell does not wait for `>(gzip > file)`, so a command's work may go on after it has ended.

use std::collections::BTreeSet;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::ExitStatus;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};
use std::{fmt, fs, io};

use rustix::process::{
    Pid, Signal, WaitOptions, kill_process_group, test_kill_process, test_kill_process_group,
    waitpgid,
};
use tokio::process::Child;
use tokio::time::sleep;

use crate::paths::listed;
use crate::watchdog::Watchdog;

/// How long a program's processes are given to end after it has, unless they work on an output.
const PATIENCE: Duration = Duration::from_secs(5);
/// Processes are at work if they use this many hundredths of a second in that time.
const LEAST_TICKS: u64 = 5;
/// How often orphans are collected while the program runs, and once it has ended.
const WHILE_RUNNING: Duration = Duration::from_millis(100);
const AFTERWARDS: Duration = Duration::from_millis(5);

/// The process groups of one program, each by the id of the process that made it.
#[derive(Clone, Default)]
pub(crate) struct Groups(Arc<Mutex<BTreeSet<i32>>>);

impl Groups {
    fn ids(&self) -> MutexGuard<'_, BTreeSet<i32>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Notes a process that is about to make a group.
    #[cfg_attr(not(target_os = "linux"), allow(dead_code))]
    pub fn add(&self, process: u32) {
        self.ids().extend(i32::try_from(process));
    }

    /// Whether no process was left in any of them when they were last looked at.
    pub fn are_empty(&self) -> bool {
        self.ids().is_empty()
    }

    /// Collects the children that have ended, and forgets empty groups. Gives the status of the
    /// process `wanted` if it was among them.
    fn collect(&self, wanted: Pid) -> Option<ExitStatus> {
        let mut found = None;
        self.ids().retain(|&id| {
            Pid::from_raw(id).is_some_and(|id| {
                while let Ok(Some((ended, status))) = waitpgid(id, WaitOptions::NOHANG) {
                    found = found.or((ended == wanted).then(|| status.as_raw()));
                }
                test_kill_process_group(id).is_ok() || test_kill_process(id).is_ok()
            })
        });
        found.map(ExitStatus::from_raw)
    }
}

/// The program's own group is killed when this is dropped.
pub(crate) struct Family {
    leader: Pid,
    groups: Groups,
}

impl Family {
    /// Must come before the first program is started.
    pub fn prepare() {
        // Orphans then stay flow's descendants, and most systems let it watch no others.
        #[cfg(target_os = "linux")]
        let _ = rustix::process::set_child_subreaper(Some(rustix::process::getpid()));
        Watchdog::update(|_| false);
    }

    /// `groups` is where a watcher adds those that the program's children make.
    pub fn of(child: &Child, groups: Groups) -> io::Result<Self> {
        let leader = child.id().and_then(|id| Pid::from_raw(id.try_into().ok()?));
        let leader = leader.ok_or_else(|| io::Error::other("it has no process id"))?;
        Watchdog::update(|groups| groups.insert(leader.as_raw_pid()));
        groups.ids().insert(leader.as_raw_pid());
        Ok(Self { leader, groups })
    }

    /// Signals the program's own group. A process that has left it means to stay, as a daemon does.
    pub fn signal(&self, signal: Signal) {
        // This fails when the group is already empty, which is the aim.
        let _ = kill_process_group(self.leader, signal);
    }

    /// Waits for the program itself. It may be waiting for an orphan to vanish, which only happens
    /// when flow collects it.
    pub async fn wait_for(&self, child: &mut Child) -> io::Result<ExitStatus> {
        loop {
            tokio::select! {
                status = child.wait() => return status,
                () = sleep(WHILE_RUNNING) => if let Some(status) = self.groups.collect(self.leader) {
                    return Ok(status);
                }
            }
        }
    }

    /// Waits for the processes that the program left, and gives those that show no sign of ending.
    pub async fn outlast(&self, is_output: impl Fn(&Path) -> bool) -> Option<Leftovers> {
        let (mut since, mut ticks) = (Instant::now(), 0);
        loop {
            self.groups.collect(self.leader);
            if self.groups.are_empty() {
                return None;
            }
            if since.elapsed() >= PATIENCE {
                let members = members_of(&self.groups.ids().clone());
                let now: u64 = members.iter().map(|member| member.ticks).sum();
                let writes = |member: &Member| member.has_open(&is_output);
                if now.abs_diff(ticks) < LEAST_TICKS || !members.iter().any(writes) {
                    return Some(Leftovers(members.into_iter().map(|it| it.name).collect()));
                }
                (since, ticks) = (Instant::now(), now);
            }
            sleep(AFTERWARDS).await;
        }
    }

    /// Kills the program's own group, and waits until it is gone.
    pub async fn kill(&self) {
        loop {
            self.groups.collect(self.leader);
            if !self.groups.ids().contains(&self.leader.as_raw_pid()) {
                return;
            }
            self.signal(Signal::KILL);
            sleep(AFTERWARDS).await;
        }
    }
}

impl Drop for Family {
    fn drop(&mut self) {
        if self.groups.ids().contains(&self.leader.as_raw_pid()) {
            self.signal(Signal::KILL);
        }
        Watchdog::update(|groups| groups.remove(&self.leader.as_raw_pid()));
    }
}

/// The names of the processes that a program left running, as far as the system tells them.
pub(crate) struct Leftovers(BTreeSet<String>);

impl fmt::Display for Leftovers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = match self.0.is_empty() {
            true => "a process".to_owned(),
            false => listed(&self.0),
        };
        write!(
            f,
            "the program left {names} running, and flow stopped waiting after {} s; anything \
             written later is missing from the outputs, so end the script with `wait`",
            PATIENCE.as_secs()
        )
    }
}

struct Member {
    id: i32,
    name: String,
    /// The processor time that it and its collected children have used.
    ticks: u64,
}

impl Member {
    fn has_open(&self, test: impl Fn(&Path) -> bool) -> bool {
        let open = fs::read_dir(format!("/proc/{}/fd", self.id)).into_iter();
        (open.flatten().flatten()).any(|file| file.path().read_link().is_ok_and(|it| test(&it)))
    }
}

/// Without `/proc` there seem to be none.
fn members_of(groups: &BTreeSet<i32>) -> Vec<Member> {
    let member = |entry: fs::DirEntry| {
        let id = entry.file_name().to_str()?.parse().ok()?;
        let status = fs::read_to_string(entry.path().join("stat")).ok()?;
        let (name, rest) = status.split_once('(')?.1.rsplit_once(')')?;
        // After the name come the state, the parent and the group, and later four times.
        let fields = Vec::from_iter(rest.split_whitespace());
        let times = fields.get(11..15)?.iter();
        groups.contains(&fields[2].parse().ok()?).then(|| Member {
            id,
            name: name.to_owned(),
            ticks: times.filter_map(|time| time.parse::<u64>().ok()).sum(),
        })
    };
    let entries = fs::read_dir("/proc").into_iter().flatten().flatten();
    entries.filter_map(member).collect()
}

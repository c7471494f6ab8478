//! Runs a program in a process group of its own, and leaves nothing of that group behind.

use std::collections::BTreeSet;
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::MetadataExt;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::{Path, PathBuf};
use std::pin::pin;
use std::process::{ExitStatus, Stdio};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process_group};
use tokio::process::{Child, Command};
use tokio::time::{sleep, timeout};

use crate::cancel::Cancel;
use crate::failure::Failure;
use crate::log::Log;
use crate::stop::Stop;
use crate::watch::Watcher;

/// The time between SIGTERM and SIGKILL.
const GRACE: Duration = Duration::from_millis(500);

pub(crate) async fn run(
    program: Command,
    watcher: Option<&Watcher>,
    limit: Option<Duration>,
    cancel: &Cancel,
    [out, err]: &mut [Log<'_>; 2],
) -> Result<(), Stop> {
    let name = Path::new(program.as_std().get_program()).file_name();
    let name = name.unwrap_or_default().to_string_lossy().into_owned();
    let failure = |what: String, hint: &str| {
        Stop::from(Failure::new(format!("`{name}` {what}")).with_hint(hint))
    };
    if cancel.is_cancelled() {
        return Err(Stop::Cancelled);
    }
    let (mut child, group) = start(program, watcher).await.map_err(|cause| {
        let hint = "check that it is installed and in PATH, and that a script starts with `#!`";
        failure(format!("cannot be started: {cause}"), hint)
    })?;
    let (stdout, stderr) = (child.stdout.take(), child.stderr.take());
    let mut logging = pin!(async { tokio::join!(out.drain(stdout), err.drain(stderr)) });
    let mut ending = pin!(async {
        let stop = tokio::select! {
            status = child.wait() => return match status.map_err(Failure::from)? {
                status if status.success() => Ok(()),
                status => Err(failure(ending_of(status), "mend the command and run again")),
            },
            Some(limit) = expiry(limit) => {
                failure(format!("timed out after {limit:?}"), "raise the stage's time-out")
            }
            () = cancel.cancelled() => Stop::Cancelled,
        };
        group.signal(Signal::TERM);
        let _ = timeout(GRACE, child.wait()).await;
        group.signal(Signal::KILL);
        let _ = child.start_kill();
        let _ = child.wait().await;
        Err(stop)
    });
    tokio::select! {
        _ = &mut logging => ending.await,
        ended = &mut ending => {
            group.signal(Signal::KILL);
            // A process that has left the group could hold the pipes for ever.
            let _ = timeout(GRACE, logging).await;
            ended
        }
    }
}

fn ending_of(status: ExitStatus) -> String {
    match (status.code(), status.signal().unwrap_or_default()) {
        (Some(code), _) => format!("exited with status {code}"),
        (None, signal) => format!("was killed by signal {signal}"),
    }
}

async fn expiry(limit: Option<Duration>) -> Option<Duration> {
    sleep(limit?).await;
    limit
}

/// Where in `PATH` a program is. Each place that the child tried itself would cost a watched call.
pub(crate) fn find(name: &str) -> Option<PathBuf> {
    let folders = std::env::var_os("PATH").filter(|_| !name.contains('/'))?;
    let is_program = |path: &PathBuf| {
        path.metadata()
            .is_ok_and(|it| it.is_file() && it.mode() & 0o111 != 0)
    };
    // A relative folder means one in the child's working folder, which is not this process's.
    let folders = std::env::split_paths(&folders).take_while(|folder| folder.is_absolute());
    folders.map(|folder| folder.join(name)).find(is_program)
}

fn spawn(mut program: Command, watcher: Option<&Watcher>) -> (Command, io::Result<Child>) {
    if let Some(watcher) = watcher {
        return watcher.spawn(program);
    }
    let child = program.spawn();
    (program, child)
}

async fn start(mut program: Command, watcher: Option<&Watcher>) -> io::Result<(Child, Group)> {
    program
        .process_group(0)
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    // The watchdog must be there before the first program is.
    Watchdog::update(|_| false);
    let (mut program, mut spawned) = spawn(program, watcher);
    // A script that was just written is busy until every child forked meanwhile has started.
    for _ in 0..100 {
        if !matches!(&spawned, Err(cause) if cause.kind() == ErrorKind::ExecutableFileBusy) {
            break;
        }
        sleep(Duration::from_millis(5)).await;
        (program, spawned) = spawn(program, watcher);
    }
    let child = spawned?;
    let id = child.id().and_then(|id| Pid::from_raw(id.try_into().ok()?));
    let id = id.ok_or_else(|| io::Error::other("it has no process id"))?;
    Watchdog::update(|groups| groups.insert(id.as_raw_pid()));
    Ok((child, Group(id)))
}

/// A process group that is killed when this is dropped.
struct Group(Pid);

impl Group {
    fn signal(&self, signal: Signal) {
        // This fails when the group is already empty, which is the aim.
        let _ = kill_process_group(self.0, signal);
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        self.signal(Signal::KILL);
        Watchdog::update(|groups| groups.remove(&self.0.as_raw_pid()));
    }
}

/// One shell that outlives a killed flow. It is sent the live groups, a line of numbers at each
/// change, and kills those on the last line when the pipe closes.
struct Watchdog {
    shell: Option<std::process::Child>,
    groups: BTreeSet<i32>,
}

const WATCH: &str = r#"while read -r line; do live=$line; done
for group in $live; do kill -s KILL -- "-$group"; done"#;

static WATCHDOG: Mutex<Option<Watchdog>> = Mutex::new(None);

impl Watchdog {
    /// Without a working shell, commands still run; only this last safeguard is missing.
    fn start() -> Self {
        let mut shell = std::process::Command::new("/bin/sh");
        shell
            .args(["-c", WATCH])
            .env_clear()
            .current_dir("/")
            .process_group(0);
        shell
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null());
        Self {
            shell: shell.spawn().ok(),
            groups: BTreeSet::new(),
        }
    }

    fn update(change: impl FnOnce(&mut BTreeSet<i32>) -> bool) {
        let mut watchdog = WATCHDOG.lock().unwrap_or_else(PoisonError::into_inner);
        let Self { shell, groups } = watchdog.get_or_insert_with(Self::start);
        if change(groups)
            && let Some(pipe) = shell.as_mut().and_then(|shell| shell.stdin.as_mut())
        {
            let line: String = groups.iter().map(|group| format!("{group} ")).collect();
            let _ = pipe.write_all((line + "\n").as_bytes());
        }
    }
}

//! Runs a program in a process group of its own, and leaves nothing of that group behind.

use std::ffi::OsStr;
use std::io::{self, ErrorKind};
use std::os::unix::fs::MetadataExt;
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::pin::pin;
use std::process::{ExitStatus, Stdio};
use std::time::Duration;

use rustix::process::Signal;
use tokio::process::{Child, Command};
use tokio::time::{sleep, timeout};

use crate::cancel::Cancel;
use crate::failure::Failure;
use crate::family::{Family, Leftovers};
use crate::log::Log;
use crate::stop::Stop;
use crate::watch::Watcher;

/// The time between SIGTERM and SIGKILL.
const GRACE: Duration = Duration::from_millis(500);

/// Gives the processes that the program left running, if they outlasted flow's patience.
pub(crate) async fn run(
    program: Command,
    watcher: Option<&Watcher>,
    limit: Option<Duration>,
    is_output: impl Fn(&Path) -> bool,
    cancel: &Cancel,
    [out, err]: &mut [Log<'_>; 2],
) -> Result<Option<Leftovers>, Stop> {
    let name = Path::new(program.as_std().get_program()).file_name();
    let name = name.unwrap_or_default().to_string_lossy().into_owned();
    let failure = |what: String, hint: &str| {
        Stop::from(Failure::new(format!("`{name}` {what}")).with_hint(hint))
    };
    if cancel.is_cancelled() {
        return Err(Stop::Cancelled);
    }
    let (mut child, family) = start(program, watcher).await.map_err(|cause| {
        let hint = "check that it is installed and in PATH, and that a script starts with `#!`";
        failure(format!("cannot be started: {cause}"), hint)
    })?;
    let (stdout, stderr) = (child.stdout.take(), child.stderr.take());
    let mut logging = pin!(async { tokio::join!(out.drain(stdout), err.drain(stderr)) });
    let mut ending = pin!(async {
        let working = async {
            match family.wait_for(&mut child).await.map_err(Failure::from)? {
                status if status.success() => Ok(family.outlast(is_output).await),
                status => Err(failure(ending_of(status), "mend the command and run again")),
            }
        };
        let (ended, is_cut_short) = tokio::select! {
            ended = working => (ended, false),
            Some(limit) = expiry(limit) => {
                let hint = "raise the stage's time-out";
                (Err(failure(format!("timed out after {limit:?}"), hint)), true)
            }
            () = cancel.cancelled() => (Err(Stop::Cancelled), true),
        };
        if is_cut_short {
            family.signal(Signal::TERM);
            let _ = timeout(GRACE, child.wait()).await;
            family.signal(Signal::KILL);
            let _ = child.start_kill();
            let _ = child.wait().await;
        }
        let _ = timeout(GRACE, family.kill()).await;
        ended
    });
    tokio::select! {
        _ = &mut logging => ending.await,
        ended = &mut ending => {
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

/// The program that a shell would start for this name, from the absolute folders of `PATH`.
pub(crate) fn on_path(name: &OsStr) -> Option<PathBuf> {
    let is_program = |path: &PathBuf| {
        path.metadata()
            .is_ok_and(|it| it.is_file() && it.mode() & 0o111 != 0)
    };
    let folders = std::env::var_os("PATH")?;
    let folders = std::env::split_paths(&folders).filter(|folder| folder.is_absolute());
    folders.map(|folder| folder.join(name)).find(is_program)
}

/// Where in `PATH` a program is. Each place that the child tried itself would cost a watched call.
pub(crate) fn find(name: &str) -> Option<PathBuf> {
    let folders = std::env::var_os("PATH").filter(|_| !name.contains('/'))?;
    // A relative folder means one in the child's working folder, which is not this process's.
    let is_fixed = std::env::split_paths(&folders).all(|folder| folder.is_absolute());
    on_path(name.as_ref()).filter(|_| is_fixed)
}

fn spawn(mut program: Command, watcher: Option<&Watcher>) -> (Command, io::Result<Child>) {
    if let Some(watcher) = watcher {
        return watcher.spawn(program);
    }
    let child = program.spawn();
    (program, child)
}

async fn start(mut program: Command, watcher: Option<&Watcher>) -> io::Result<(Child, Family)> {
    program
        .process_group(0)
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    Family::prepare();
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
    let family = Family::of(&child, watcher.map(Watcher::groups).unwrap_or_default())?;
    Ok((child, family))
}

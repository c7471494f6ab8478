//! The watcher on Linux: the kernel holds each call that takes a path until flow has noted it.

mod calls;
mod hearing;
mod kernel;
mod signals;

use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::{io, thread};

use tokio::process::{Child, Command};
use tokio::runtime::Handle;

use super::trace::Trace;
use crate::family::Groups;
use crate::watchdog;
use hearing::Hearing;
use kernel::Listener;

/// A filter cannot be taken off a thread and is slow to install, so its threads are used again.
static IDLE: Mutex<Vec<Threads>> = Mutex::new(Vec::new());

/// The threads of programs that left a process running. They go on answering its calls, but serve
/// no other program, which would be blamed for those.
static RETIRED: Mutex<Vec<Threads>> = Mutex::new(Vec::new());

type Shared = Arc<Mutex<Option<Hearing>>>;
type Spawned = (Command, io::Result<Child>);

/// Watches one command.
pub(crate) struct Watcher {
    threads: Option<Threads>,
    groups: Groups,
}

/// The first thread is under the filter and starts the program, which inherits it. The second
/// hears the calls.
struct Threads {
    orders: Sender<(Command, Handle)>,
    spawned: Receiver<Spawned>,
    hearing: Shared,
}

impl Watcher {
    /// Fails if watching is impossible here, or would not be harmless.
    pub fn take() -> io::Result<Self> {
        let idle = lock(&IDLE).pop();
        Ok(Self {
            threads: Some(idle.map_or_else(Threads::start, Ok)?),
            groups: Groups::default(),
        })
    }

    fn threads(&self) -> &Threads {
        (self.threads.as_ref()).expect("a watcher has its threads until it is dropped")
    }

    /// From now until [`Watcher::end`], all that this watcher's programs do is added to `trace`.
    pub fn begin(&self, trace: Trace) {
        *lock(&self.threads().hearing) = Some(Hearing::new(trace, self.groups()));
    }

    /// Starts the program, and gives it back in case it must be tried again.
    pub fn spawn(&self, program: Command) -> Spawned {
        let Threads {
            orders, spawned, ..
        } = self.threads();
        let sent = orders.send((program, Handle::current()));
        let spawned = sent.ok().and_then(|()| spawned.recv().ok());
        spawned.expect("the starting thread lives as long as its watcher")
    }

    /// The process groups that the program and its children have made.
    pub fn groups(&self) -> Groups {
        self.groups.clone()
    }

    pub fn end(&self) -> Trace {
        let hearing = lock(&self.threads().hearing).take();
        hearing.expect("a watcher ends after it begins").finish()
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        let pool = if self.groups.are_empty() {
            &IDLE
        } else {
            &RETIRED
        };
        lock(pool).extend(self.threads.take());
    }
}

impl Threads {
    fn start() -> io::Result<Self> {
        std::fs::read_link("/proc/self/cwd").map_err(|_| io::Error::other("that needs /proc"))?;
        check_memory_is_open()?;
        let (orders, ordered) = channel::<(Command, Handle)>();
        let (started, spawned) = channel();
        let (installed, outcome) = channel();
        let hearing = Shared::default();
        let noted = hearing.clone();
        thread::Builder::new().spawn(move || {
            let hear = move |listener: &Listener| listen(listener, &noted);
            let _ = installed.send(Listener::install(&mut calls::filter(), hear));
            for (mut program, runtime) in ordered {
                let _runtime = runtime.enter();
                let child = program.spawn();
                let _ = started.send((program, child));
            }
        })?;
        let refused = |cause: io::Error| match cause.kind() {
            io::ErrorKind::InvalidInput => io::Error::other("that needs Linux 5.19"),
            _ => io::Error::other(format!("the kernel refused: {cause}")),
        };
        outcome.recv().map_err(io::Error::other)?.map_err(refused)?;
        Ok(Self {
            orders,
            spawned,
            hearing,
        })
    }
}

/// Paths are read from the program's memory, so this is tried first on a child of flow's own. Where
/// it is allowed, the only complaint is that nothing lies at the address.
fn check_memory_is_open() -> io::Result<()> {
    let child = watchdog::id().unwrap_or_else(std::process::id);
    match kernel::read_memory(child, 0, &mut [0]) {
        Err(cause) if !calls::is_moot(&cause) => Err(io::Error::other(format!(
            "this system does not let flow read a program's memory: {cause}"
        ))),
        _ => Ok(()),
    }
}

fn listen(listener: &Listener, hearing: &Shared) {
    loop {
        let received = listener.receive();
        let mut hearing = lock(hearing);
        match (received, hearing.as_mut()) {
            (Ok(call), Some(hearing)) => listener.answer(&call, hearing.hear(&call, listener)),
            (Ok(call), None) => listener.answer(&call, Ok(())),
            (Err(error), hearing) => match (error.raw_os_error(), hearing) {
                (Some(libc::ENOENT), Some(hearing)) => hearing.signals.lose_call(),
                (Some(libc::EINTR | libc::ENOENT), _) => {}
                // Once the listener is closed, the program's calls fail and do not hang.
                (_, Some(hearing)) => return hearing.trace.lose_sight(error),
                (_, None) => return,
            },
        }
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

//! The watcher on Linux: the kernel holds each call that takes a path until flow has noted it.

mod calls;
mod kernel;
mod signals;

use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::{io, thread};

use tokio::process::{Child, Command};
use tokio::runtime::Handle;

use super::trace::Trace;
use kernel::Listener;

/// A filter cannot be taken off a thread and is slow to install, so watchers are used again.
static IDLE: Mutex<Vec<Watcher>> = Mutex::new(Vec::new());

type Shared = Arc<Mutex<Option<Trace>>>;
type Spawned = (Command, io::Result<Child>);

/// Two threads that serve one command at a time. The first is under the filter and starts the
/// program, which inherits it. The second hears the calls.
pub(crate) struct Watcher {
    orders: Sender<(Command, Handle)>,
    spawned: Receiver<Spawned>,
    trace: Shared,
}

impl Watcher {
    /// From now until [`Watcher::end`], all that this watcher's programs do is added to `trace`.
    pub fn begin(trace: Trace) -> io::Result<Self> {
        let idle = lock(&IDLE).pop();
        let watcher = idle.map_or_else(Self::new, Ok)?;
        *lock(&watcher.trace) = Some(trace);
        Ok(watcher)
    }

    /// Starts the program, and gives it back in case it must be tried again.
    pub fn spawn(&self, program: Command) -> Spawned {
        let sent = self.orders.send((program, Handle::current()));
        let spawned = sent.ok().and_then(|()| self.spawned.recv().ok());
        spawned.expect("the starting thread lives as long as its watcher")
    }

    pub fn end(self) -> Trace {
        let trace = lock(&self.trace).take();
        lock(&IDLE).push(self);
        trace.expect("a watcher has a trace from its beginning to its end")
    }

    fn new() -> io::Result<Self> {
        std::fs::read_link("/proc/self/cwd").map_err(|_| io::Error::other("that needs /proc"))?;
        let (orders, ordered) = channel::<(Command, Handle)>();
        let (started, spawned) = channel();
        let (installed, outcome) = channel();
        let (hand_over, handed) = channel();
        let trace = Shared::default();
        let noted = trace.clone();
        thread::Builder::new().spawn(move || handed.recv().map(|heard| listen(&heard, &noted)))?;
        thread::Builder::new().spawn(move || {
            let listener = Listener::install(&mut calls::filter());
            let _ = installed.send(listener.map(|listener| drop(hand_over.send(listener))));
            for (mut program, runtime) in ordered {
                let _runtime = runtime.enter();
                let child = program.spawn();
                let _ = started.send((program, child));
            }
        })?;
        let refused = |cause| io::Error::other(format!("the kernel refused: {cause}"));
        outcome.recv().map_err(io::Error::other)?.map_err(refused)?;
        Ok(Self {
            orders,
            spawned,
            trace,
        })
    }
}

fn listen(listener: &Listener, trace: &Shared) {
    loop {
        let received = listener.receive();
        let mut trace = lock(trace);
        let was_waiting = match received {
            Ok(call) => {
                let allowed = trace
                    .as_mut()
                    .is_none_or(|trace| admit(&call, listener, trace));
                listener.answer(&call, allowed)
            }
            Err(error) if error.raw_os_error() == Some(libc::EINTR) => continue,
            Err(error) if error.raw_os_error() == Some(libc::ENOENT) => false,
            // Once the listener is closed, the program's calls fail and do not hang.
            Err(error) => return trace.iter_mut().for_each(|trace| trace.lose_sight(&error)),
        };
        if let Some(trace) = trace.as_mut().filter(|trace| trace.is_interruptible) {
            trace.was_interrupted |= !was_waiting;
        }
    }
}

fn admit(call: &libc::seccomp_notif, listener: &Listener, trace: &mut Trace) -> bool {
    if calls::sets_handler(call) {
        trace.is_interruptible |= signals::may_interrupt(call, listener.holds_calls);
        return true;
    }
    match calls::accesses(call) {
        Ok(accesses) => accesses.into_iter().all(|access| trace.admit(access)),
        Err(error) => {
            trace.lose_sight(&error);
            true
        }
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

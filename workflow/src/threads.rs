//! Threads for work that blocks.

use std::sync::mpsc::{self, Sender};
use std::sync::{Condvar, Mutex, PoisonError};
use std::thread;

use crate::Failure;

/// As much stack as a main thread has.
const STACK_BYTES: usize = 8 << 20;

/// Fewer small jobs than this do not pay for a thread.
const LEAST_SHARE: usize = 32;

/// It is given the way to its thread, to put among the idle ones.
struct Job(Box<dyn FnOnce(&Worker) + Send>);

type Worker = Sender<Job>;

/// Starting a thread costs about a tenth as much as a trivial command, so they are used again.
static IDLE: Mutex<Vec<Worker>> = Mutex::new(Vec::new());

/// How many jobs have given their result and are still dropping what they left.
static TIDYING: (Mutex<usize>, Condvar) = (Mutex::new(0), Condvar::new());

/// Unlike tokio's blocking pool, these threads do not hold up the end of the program.
pub(crate) async fn on_own_thread<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<T, Failure> {
    leaving_behind(|| (work(), None::<()>)).await
}

/// Like [`on_own_thread`], but the second value is dropped after the first is handed over.
/// Removing a folder can wait longer for the disk than a small command takes.
pub(crate) async fn leaving_behind<T: Send + 'static, L>(
    work: impl FnOnce() -> (T, Option<L>) + Send + 'static,
) -> Result<T, Failure> {
    let idle = || IDLE.lock().unwrap_or_else(PoisonError::into_inner);
    let tidying = || TIDYING.0.lock().unwrap_or_else(PoisonError::into_inner);
    let (sender, receiver) = tokio::sync::oneshot::channel();
    let job = Job(Box::new(move |worker| match work() {
        (result, None) => {
            idle().push(worker.clone());
            drop(sender.send(result));
        }
        (result, Some(left)) => {
            *tidying() += 1;
            drop(sender.send(result));
            drop(left);
            idle().push(worker.clone());
            *tidying() -= 1;
            TIDYING.1.notify_all();
        }
    }));
    let waiting = idle().pop();
    // A job that cannot be sent is dropped, which the receiver notices.
    drop(waiting.map_or_else(start, Ok)?.send(job));
    (receiver.await).map_err(|_| Failure::new("a worker thread panicked"))
}

/// Waits until all that jobs left behind is gone.
pub(crate) fn wait_until_tidy() {
    let tidying = TIDYING.0.lock().unwrap_or_else(PoisonError::into_inner);
    drop(TIDYING.1.wait_while(tidying, |count| *count > 0));
}

fn start() -> Result<Worker, Failure> {
    let (sender, jobs) = mpsc::channel::<Job>();
    let own = sender.clone();
    let thread = thread::Builder::new().stack_size(STACK_BYTES);
    thread
        .spawn(move || jobs.into_iter().for_each(|Job(job)| job(&own)))
        .map_err(|cause| {
            Failure::new(format!("cannot start a thread: {cause}")).with_hint("try fewer jobs")
        })?;
    Ok(sender)
}

/// Maps many small jobs in order, on up to `jobs` threads.
pub(crate) fn map<T: Sync, U: Send>(
    items: &[T],
    jobs: usize,
    each: impl Fn(&T) -> U + Sync,
) -> Vec<U> {
    let mut shares = items.chunks(items.len().div_ceil(jobs.max(1)).max(LEAST_SHARE));
    let work = |share: &[T]| share.iter().map(&each).collect::<Vec<U>>();
    let first = shares.next().unwrap_or_default();
    thread::scope(|scope| {
        let start = |share| {
            (
                share,
                thread::Builder::new().spawn_scoped(scope, move || work(share)),
            )
        };
        let others: Vec<_> = shares.map(start).collect();
        let mut results = work(first);
        for (share, thread) in others {
            results.extend(match thread {
                Ok(thread) => {
                    (thread.join()).unwrap_or_else(|panic| std::panic::resume_unwind(panic))
                }
                Err(_) => work(share),
            });
        }
        results
    })
}

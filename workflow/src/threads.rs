//! Threads for work that blocks.

use std::sync::{Condvar, LazyLock, Mutex, MutexGuard, PoisonError};
use std::{io, thread};

use tokio::runtime::{Builder, Runtime};
use tokio::sync::oneshot;

use crate::failure::Failure;

/// Each thread gets as much stack as a main thread has.
const STACK_BYTES: usize = 8 << 20;

/// The scheduler limits the jobs, so the pool's own limit only has to be out of the way.
const MOST_THREADS: usize = 1 << 16;

/// Fewer small jobs than this do not pay for a thread.
const LEAST_SHARE: usize = 32;

/// This runtime exists only for its pool of blocking threads. The caller's runtime may give its
/// threads less stack, and it waits for them when it is dropped. This one is never dropped, so a
/// cancelled computation does not hold up the end of the program.
static POOL: LazyLock<io::Result<Runtime>> = LazyLock::new(|| {
    Builder::new_current_thread()
        .thread_stack_size(STACK_BYTES)
        .max_blocking_threads(MOST_THREADS)
        .build()
});

/// How many jobs have given their result and are still dropping what they left.
static TIDYING: Mutex<usize> = Mutex::new(0);
static TIDIED: Condvar = Condvar::new();

/// Runs `work` on a thread of the pool, so that the scheduler can go on meanwhile.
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
    let pool = POOL
        .as_ref()
        .map_err(|cause| Failure::new(format!("cannot start threads: {cause}")))?;
    let (sender, receiver) = oneshot::channel();
    pool.spawn_blocking(move || match work() {
        (result, None) => drop(sender.send(result)),
        (result, Some(left)) => {
            *tidying() += 1;
            drop(sender.send(result));
            drop(left);
            *tidying() -= 1;
            TIDIED.notify_all();
        }
    });
    (receiver.await).map_err(|_| Failure::new("a worker thread panicked"))
}

/// Waits until all that jobs left behind is gone.
pub(crate) fn wait_until_tidy() {
    drop(TIDIED.wait_while(tidying(), |count| *count > 0));
}

fn tidying() -> MutexGuard<'static, usize> {
    TIDYING.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Maps many small jobs in order, on up to `jobs` threads.
pub(crate) fn map<T: Sync, U: Send>(
    items: &[T],
    jobs: usize,
    each: impl Fn(&T) -> U + Sync,
) -> Vec<U> {
    map_with(items, jobs, || (), |(), item| each(item))
}

/// Like [`map`], but each thread keeps a state, which `start` makes, from one job to the next.
pub(crate) fn map_with<T: Sync, S, U: Send>(
    items: &[T],
    jobs: usize,
    start: impl Fn() -> S + Sync,
    each: impl Fn(&mut S, &T) -> U + Sync,
) -> Vec<U> {
    let mut shares = items.chunks(items.len().div_ceil(jobs.max(1)).max(LEAST_SHARE));
    let work = |share: &[T]| {
        let mut state = start();
        Vec::from_iter(share.iter().map(|item| each(&mut state, item)))
    };
    let first = shares.next().unwrap_or_default();
    thread::scope(|scope| {
        let spawn = |share| {
            (
                share,
                thread::Builder::new().spawn_scoped(scope, move || work(share)),
            )
        };
        let others: Vec<_> = shares.map(spawn).collect();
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

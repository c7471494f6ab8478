//! What the commands that run a graph share: the runtime, Ctrl-C, and telling how it went.

use std::process::ExitCode;

use flow_stages::project::config::Config;
use flow_stages::project::plan::Plan;
use flow_stages::project::session::Session;
use flow_stages::{Error, Result};
use flow_workflow::{Cancel, Event, Outcome, RunRecord, Store};

use super::warnings;
use crate::output;
use crate::progress::Progress;

/// Waits for `work`, with Ctrl-C and a scheduler's SIGTERM turned into `cancel`.
pub fn block_on<T>(cancel: &Cancel, work: impl Future<Output = Result<T>>) -> Result<T> {
    let runtime = tokio::runtime::Runtime::new()
        .map_err(|error| Error::new(format!("cannot start threads: {error}")))?;
    let cancel = cancel.clone();
    let result = runtime.block_on(async {
        let stopped = stop_signal();
        tokio::spawn(async move {
            stopped.await;
            cancel.cancel();
        });
        work.await
    });
    // A computation that was cancelled need not be waited for.
    runtime.shutdown_background();
    result
}

/// Waits for Ctrl-C or SIGTERM. It listens from the moment of the call, so that a signal which
/// comes before the future is first polled is not lost.
#[cfg(unix)]
fn stop_signal() -> impl Future<Output = ()> {
    use tokio::signal::unix::{SignalKind, signal};
    let signals = [SignalKind::interrupt(), SignalKind::terminate()].map(signal);
    async {
        let [Ok(mut interrupt), Ok(mut terminate)] = signals else {
            return std::future::pending().await;
        };
        tokio::select! { _ = interrupt.recv() => {}, _ = terminate.recv() => {} }
    }
}

#[cfg(not(unix))]
async fn stop_signal() {
    if tokio::signal::ctrl_c().await.is_err() {
        std::future::pending().await
    }
}

/// An observer that shows the progress of a run until it is dropped.
pub fn show_progress() -> impl FnMut(Event<'_>) + Send {
    let mut progress = Progress::new();
    move |event| progress.observe(event)
}

/// Runs the plan to its end with progress shown.
pub fn run(session: &Session, config: &Config, plan: &Plan, store: &Store) -> Result<RunRecord> {
    block_on(
        &session.cancel,
        session.run(config, plan, store, show_progress()),
    )
}

/// Prints what must be read last: cautions and failures. Returns the exit status.
pub fn tell_outcome(run: &RunRecord, session: &Session) -> ExitCode {
    warnings::tell_cautions(run, &session.cache);
    for failure in &run.failures {
        output::error(failure, failure.hint.as_deref());
    }
    match run.outcome {
        Outcome::Succeeded => ExitCode::SUCCESS,
        Outcome::Failed => ExitCode::FAILURE,
        Outcome::Cancelled => {
            output::note("interrupted; the same command goes on from what is cached");
            ExitCode::from(130)
        }
    }
}

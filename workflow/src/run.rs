//! A whole run: passes over the graph, publishing, and the record.

use std::sync::Arc;

use flow_cache::{StatMemo, Store};

use crate::accept::Accepting;
use crate::event::Event;
use crate::failure::Failure;
use crate::graph::Graph;
use crate::history::History;
use crate::options::Options;
use crate::progress::{Progress, SoFar};
use crate::publish::Folder;
use crate::record::{Outcome, Problem, RunRecord};
use crate::result::remade;
use crate::revoked::Revoked;
use crate::schedule;
use crate::setting::Setting;
use crate::shared::Keeper;
use crate::stop::Stop;
use crate::threads::wait_until_tidy;

/// Each pass uncovers one more damaged result in a chain of nodes, so a run may need several.
pub(crate) const MOST_PASSES: usize = 32;

/// Brings the targets up to date, publishes their `out/` outputs and records the run.
///
/// An error means that nothing was started. Failed nodes and cancellation are told by the record's
/// [`outcome`](RunRecord::outcome). A cancelled run leaves the output folder as it was.
pub async fn run(
    graph: &Graph,
    store: &Store,
    options: &Options,
    observer: impl FnMut(Event<'_>) + Send,
) -> Result<RunRecord, Failure> {
    run_after(SoFar::default(), graph, store, options, observer).await
}

pub(crate) async fn run_after(
    mut so_far: SoFar,
    graph: &Graph,
    store: &Store,
    options: &Options,
    mut observer: impl FnMut(Event<'_>) + Send,
) -> Result<RunRecord, Failure> {
    let (start, _copies) = (so_far.start, Keeper::new());
    let selected = graph.select(options)?;
    let history = History::new(store, &options.project);
    let mut record = RunRecord::begin(options)?;
    let mut folder = options.out.as_deref().map(Folder::open).transpose()?;
    history.note_place()?;
    let revoked = Revoked::including(&history, &so_far.newly_forced(&options.forced))?;
    let accepting = Accepting::of(graph, &history, &revoked)?;
    let mut progress = Progress::new(graph, &mut observer);

    progress.begin(&selected, &mut so_far);
    let memo = Arc::new(
        StatMemo::load(store, history.project).unwrap_or_else(|error| {
            progress.warn(None, remade(&error));
            StatMemo::empty(history.project)
        }),
    );

    let mut setting = Setting {
        graph,
        wiring: graph.wiring()?,
        selected: &selected,
        store,
        options,
        memo: &memo,
        revoked: &revoked,
        accepting: &accepting,
        may_repair: true,
    };
    let mut published = Ok(Default::default());
    for pass in 1..=MOST_PASSES {
        setting.may_repair = pass < MOST_PASSES;
        if schedule::pass(&setting, &mut progress).await {
            continue;
        }
        published = match &mut folder {
            _ if options.cancel.is_cancelled() => Err(Stop::Cancelled),
            Some(folder) => folder.publish(&setting, &mut progress).await,
            None => break,
        };
        match &published {
            Err(Stop::Lost { message, .. }) if setting.may_repair => {
                progress.warn(None, format!("{message}; making it again"));
            }
            _ => break,
        }
    }
    wait_until_tidy();
    if let Err(error) = memo.save(store) {
        progress.warn(None, error.to_string());
    }
    progress.skip_rest(&selected);
    progress.write_into(&mut record, store);

    if !record.failures.is_empty() {
        record.outcome = Outcome::Failed;
    }
    match published {
        Ok(files) => record.published = files,
        Err(Stop::Cancelled) => record.outcome = Outcome::Cancelled,
        Err(Stop::Failed(failure)) => fail(&mut record, failure),
        Err(Stop::Lost { message, .. }) => fail(&mut record, schedule::beyond_repair(message)),
    }
    record.seconds = start.elapsed().as_secs_f64();
    if let Err(failure) = history.save(&record) {
        fail(&mut record, failure);
    }
    if let Some(folder) = folder.filter(|_| record.outcome != Outcome::Cancelled)
        && let Err(failure) = folder.write_record(&record)
    {
        fail(&mut record, failure);
        // The caller already has a failure to show.
        let _ = history.save(&record);
    }
    Ok(record)
}

fn fail(record: &mut RunRecord, failure: Failure) {
    record.outcome = Outcome::Failed;
    record.failures.push(Problem::new(None, failure));
}

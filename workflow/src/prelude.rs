//! Runs a graph whose shape depends on what some of its nodes find.

use std::sync::Arc;

use flow_cache::{StatMemo, Store};

use crate::accept::Accepting;
use crate::event::Event;
use crate::failure::Failure;
use crate::found::Found;
use crate::graph::Graph;
use crate::history::History;
use crate::id::Port;
use crate::options::Options;
use crate::progress::{Progress, SoFar};
use crate::record::RunRecord;
use crate::revoked::Revoked;
use crate::run::{MOST_PASSES, run_after};
use crate::schedule;
use crate::setting::Setting;
use crate::shared::Keeper;

/// The first part of a run. Some nodes run, the caller builds a larger graph from their outputs,
/// and [`Prelude::finish`] runs that. One record tells of all that ran.
pub struct Prelude {
    so_far: SoFar,
    _copies: Keeper,
}

impl Default for Prelude {
    fn default() -> Self {
        Self {
            so_far: SoFar::default(),
            _copies: Keeper::new(),
        }
    }
}

impl Prelude {
    /// Brings the targets up to date, but publishes and records nothing.
    pub async fn run(
        &mut self,
        graph: &Graph,
        store: &Store,
        options: &Options,
        mut observer: impl FnMut(Event<'_>) + Send,
    ) -> Result<(), Failure> {
        let selected = graph.select(options)?;
        let history = History::new(store, &options.project);
        history.note_place()?;
        let revoked = Revoked::including(&history, &self.so_far.newly_forced(&options.forced))?;
        let accepting = Accepting::of(graph, &history, &revoked)?;
        let project = history.project;
        let memo = StatMemo::load(store, project).unwrap_or_else(|_| StatMemo::empty(project));
        let mut progress = Progress::new(graph, &mut observer);
        progress.begin(&selected, &mut self.so_far);
        let mut setting = Setting {
            graph,
            wiring: graph.wiring()?,
            selected: &selected,
            store,
            options,
            memo: &Arc::new(memo),
            revoked: &revoked,
            accepting: &accepting,
            may_repair: true,
        };
        for pass in 1..=MOST_PASSES {
            setting.may_repair = pass < MOST_PASSES;
            if !schedule::pass(&setting, &mut progress).await {
                break;
            }
        }
        // The rest of the run saves the memo again, and reports any trouble with that.
        let _ = setting.memo.save(store);
        progress.pause(&mut self.so_far);
        Ok(())
    }

    /// What a node wrote as an output. Gives `None` if the node has not succeeded.
    pub fn found(&self, store: &Store, port: &Port) -> Result<Option<Found>, Failure> {
        let outputs = self.so_far.outputs(&port.node);
        outputs
            .map(|outputs| Found::among(outputs, &port.output, store))
            .transpose()
    }

    /// Like [`run`](crate::run). What has already run is neither forced nor tried again.
    pub async fn finish(
        self,
        graph: &Graph,
        store: &Store,
        options: &Options,
        observer: impl FnMut(Event<'_>) + Send,
    ) -> Result<RunRecord, Failure> {
        run_after(self.so_far, graph, store, options, observer).await
    }
}

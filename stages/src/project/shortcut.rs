//! The short way through a run, for when nothing has changed since one that had nothing to do.

use std::io::{BufWriter, Write};

use flow_workflow::{Digest, Idle, RunRecord, Store};

use super::conclusion::Conclusion;
use super::config::Config;
use super::pins;
use super::plan::Plan;
use super::session::Session;
use crate::code::CODE;
use crate::error::Result;

/// The short way for a run that has nothing to do.
pub struct Shortcut<'a> {
    config: &'a Config,
    /// This is `None` for a run that must take the long way whatever has changed.
    open: Option<(Store, Idle)>,
}

impl<'a> Shortcut<'a> {
    /// Must be called before the run starts. It creates no cache.
    pub fn new(session: &Session, config: &'a Config, until: Option<&str>) -> Self {
        Self {
            config,
            open: open(session, config, until),
        }
    }

    /// Records and concludes the run, if it is known to have nothing to do.
    pub fn take(&self) -> Result<Option<(RunRecord, Conclusion)>> {
        let Some((store, idle)) = &self.open else {
            return Ok(None);
        };
        let Some(unchanged) = idle.earlier_run() else {
            return Ok(None);
        };
        // A result that cannot be read is damaged, and the long way reports it and makes it again.
        let Ok(conclusion) = Conclusion::of(self.config, unchanged.run(), &store.read_only_view())
        else {
            return Ok(None);
        };
        let run = unchanged.repeat()?;
        pins::keep_data(&self.config.analysis, Some(&run), store)?;
        Ok(Some((run, conclusion)))
    }

    /// Opens the short way for the next run, if this one took the long way and had nothing to do.
    pub fn keep_open(self, plan: &Plan, run: &RunRecord) {
        if let Some((_, idle)) = self.open {
            idle.after_run(&plan.graph, run);
        }
    }
}

fn open(session: &Session, config: &Config, until: Option<&str>) -> Option<(Store, Idle)> {
    // The graph of users' own stages depends on their files and software, and not on settings alone.
    if !config.setup.stages.is_empty()
        || !session.forced.is_empty()
        || !Store::exists(&session.cache)
    {
        return None;
    }
    let store = Store::open(&session.cache).ok()?;
    let recipe = recipe(session, config, until)?;
    let idle = Idle::before_run(&store, &session.project, session.out.as_ref()?, recipe)?;
    Some((store, idle))
}

/// The hash of all that the graph and the run's record are made from.
fn recipe(session: &Session, config: &Config, until: Option<&str>) -> Option<Digest> {
    // No `..` here, so that a new field cannot be left out. Those that are passed over concern own
    // stages, or only the messages that every run prints afresh.
    let Config {
        analysis,
        timeline,
        scenarios,
        setup,
        project,
        flags,
        has_file,
        setup_layers: _,
        findings: _,
        frozen: _,
        list: _,
        ignored: _,
        departures: _,
    } = config;
    let settings = (
        analysis, timeline, scenarios, setup, project, flags, has_file,
    );
    let manner = (&*CODE, until, session.keep_going, session.executor);
    // Unlike the serialised form, `Debug` skips no field and tells NaN from the infinities.
    let mut hasher = BufWriter::new(blake3::Hasher::new());
    write!(hasher, "{settings:?} {manner:?}").ok()?;
    Some(hasher.into_inner().ok()?.finalize().into())
}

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
    session: &'a Session,
    config: &'a Config,
    /// The cache, if there is one already.
    store: Option<Store>,
    /// This is `None` for a run that must take the long way whatever has changed.
    idle: Option<Idle>,
}

impl<'a> Shortcut<'a> {
    /// Must be called before the run starts. It creates no cache.
    pub fn new(session: &'a Session, config: &'a Config, until: Option<&str>) -> Result<Self> {
        let store = Store::exists(&session.cache).then(|| Store::open(&session.cache));
        let store = store.transpose()?;
        Ok(Self {
            idle: (store.as_ref()).and_then(|store| idle(store, session, config, until)),
            session,
            config,
            store,
        })
    }

    /// The cache for the long way. It is opened only once, since opening it may give a warning.
    pub fn store(&self) -> Result<Store> {
        let opened = self.store.clone();
        Ok(opened.map_or_else(|| Store::open(&self.session.cache), Ok)?)
    }

    /// Records and concludes the run, if it is known to have nothing to do.
    pub fn take(&self) -> Result<Option<(RunRecord, Conclusion)>> {
        let Some(unchanged) = self.idle.as_ref().and_then(Idle::earlier_run) else {
            return Ok(None);
        };
        let store = self.store()?;
        // A result that cannot be read is damaged, and the long way reports it and makes it again.
        let Ok(conclusion) = Conclusion::of(self.config, unchanged.run(), &store.read_only_view())
        else {
            return Ok(None);
        };
        let run = unchanged.repeat()?;
        pins::keep_data(&self.config.analysis, Some(&run), &store)?;
        Ok(Some((run, conclusion)))
    }

    /// Opens the short way for the next run, if this one took the long way and had nothing to do.
    pub fn keep_open(self, plan: &Plan, run: &RunRecord) {
        if let Some(idle) = self.idle {
            idle.after_run(&plan.graph, run);
        }
    }
}

fn idle(store: &Store, session: &Session, config: &Config, until: Option<&str>) -> Option<Idle> {
    // The graph of users' own stages depends on their files and software, and not on settings alone.
    if !config.setup.stages.is_empty() || !session.forced.is_empty() {
        return None;
    }
    let recipe = recipe(session, config, until)?;
    Idle::before_run(store, &session.project, session.out.as_ref()?, recipe)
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

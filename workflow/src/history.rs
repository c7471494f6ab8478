//! The stored runs of one project.

use std::collections::HashMap;
use std::path::Path;

use flow_cache::{Bucket, Digest, Store};

use crate::failure::Failure;
use crate::id::NodeId;
use crate::place::Place;
use crate::record::{NodeRun, RunRecord};

/// Runs are stored as JSON under the name `PROJECT/ORDER-ID`. The order is the time of the run's
/// start, unless that would not sort it last.
pub(crate) const RUNS: Bucket = Bucket("runs-v1");

/// The runs made from one working folder, under any name that it has had.
#[derive(Clone, Debug)]
pub struct History {
    pub(crate) store: Store,
    pub(crate) project: Digest,
    /// The folder of another project is not known.
    pub(crate) place: Option<Place>,
}

impl History {
    /// The history of the project in the folder `project`.
    pub fn new(store: &Store, project: &Path) -> Self {
        let place = Place::of(project, store);
        Self {
            project: place.project(store, || projects(store).unwrap_or_default()),
            place: Some(place),
            store: store.clone(),
        }
    }

    /// The history of every project that has used the cache.
    pub fn all(store: &Store) -> Result<Vec<Self>, Failure> {
        let history = |project| Self {
            store: store.clone(),
            project,
            place: None,
        };
        Ok(projects(store)?.into_iter().map(history).collect())
    }

    /// The runs, newest first, read as they are asked for. A damaged one is logged and passed over.
    pub fn runs(&self) -> Result<impl Iterator<Item = RunRecord> + use<>, Failure> {
        let history = self.clone();
        Ok(self.names()?.into_iter().filter_map(move |name| {
            let run = history.load(&name);
            run.inspect_err(|failure| tracing::warn!("{failure}; that run is left out"))
                .ok()
        }))
    }

    /// The run whose id starts with `name`. `latest` and `previous` are the last two runs.
    pub fn find(&self, name: &str) -> Result<RunRecord, Failure> {
        let names = self.names()?;
        let has_id =
            |stored: &&String| (stored.rsplit('-').next()).is_some_and(|id| id.starts_with(name));
        let found: Vec<&String> = match name {
            "latest" => names.iter().take(1).collect(),
            "previous" => names.iter().skip(1).take(1).collect(),
            _ => names.iter().filter(has_id).collect(),
        };
        match found[..] {
            [stored] => self.load(stored),
            [] if names.is_empty() => Err(no_runs()),
            [] => Err(
                Failure::new(format!("there is no run `{name}` in this folder"))
                    .with_hint("`flow log` lists the runs"),
            ),
            _ => Err(
                Failure::new(format!("{} runs start with `{name}`", found.len()))
                    .with_hint("give more of the id; `flow log` lists the runs"),
            ),
        }
    }

    /// Notes where the project's folder is, so that it is known again after a rename.
    pub(crate) fn note_place(&self) -> Result<(), Failure> {
        match &self.place {
            Some(place) => Ok(place.save(&self.store, self.project)?),
            None => Ok(()),
        }
    }

    /// The name of a run's record, which sorts after those of all the runs that were saved before.
    fn name_of(&self, run: &RunRecord) -> Result<String, Failure> {
        let names = self.names()?;
        if let Some(own) = names
            .iter()
            .find(|name| name.ends_with(&format!("-{}", run.id)))
        {
            return Ok(own.clone());
        }
        // An earlier run may have been made while the clock was ahead.
        let newest = names.iter().find_map(|name| order_of(name));
        let order =
            (run.started.as_nanosecond()).max(newest.map_or(0, |newest| newest.saturating_add(1)));
        Ok(format!("{}/{order:020}-{}", self.project, run.id))
    }

    pub(crate) fn save(&self, run: &RunRecord) -> Result<(), Failure> {
        let name = self.name_of(run)?;
        let json = serde_json::to_vec(run).map_err(Failure::new)?;
        Ok(self.store.put_record_bytes(RUNS, &name, &json)?)
    }

    /// The names of the stored runs, newest first.
    pub(crate) fn names(&self) -> Result<Vec<String>, Failure> {
        let names = self.store.record_names(RUNS, &self.project.to_string())?;
        Ok(names
            .iter()
            .rev()
            .map(|name| format!("{}/{name}", self.project))
            .collect())
    }

    pub(crate) fn load(&self, name: &str) -> Result<RunRecord, Failure> {
        let json = self.store.record_bytes(RUNS, name)?.unwrap_or_default();
        serde_json::from_slice(&json).map_err(|cause| Failure::new(format!("run {name}: {cause}")))
    }
}

/// The ids of the projects that have runs.
fn projects(store: &Store) -> Result<Vec<Digest>, Failure> {
    let names = store.record_names(RUNS, "")?;
    Ok(names.iter().filter_map(|name| name.parse().ok()).collect())
}

fn order_of(name: &str) -> Option<i128> {
    name.split_once('/')?.1.split_once('-')?.0.parse().ok()
}

pub(crate) fn no_runs() -> Failure {
    Failure::new("no run has been recorded for this folder in this cache")
        .with_hint("start with `flow run`, or give the `--cache` that it used")
}

/// A run whose nodes can be found by name.
pub(crate) struct Indexed {
    pub run: RunRecord,
    positions: HashMap<NodeId, usize>,
}

impl Indexed {
    pub fn new(run: RunRecord) -> Self {
        let ids = run.nodes.iter().map(|node| node.id.clone());
        let positions = ids.zip(0..).collect();
        Self { run, positions }
    }

    pub fn node(&self, id: &NodeId) -> Option<&NodeRun> {
        self.positions.get(id).map(|&at| &self.run.nodes[at])
    }
}

/// The runs from newest to oldest, each read once and only if a search gets that far.
pub(crate) struct Past {
    unread: Box<dyn Iterator<Item = RunRecord>>,
    pub read: Vec<Indexed>,
}

impl Past {
    pub fn of(history: &History) -> Result<Self, Failure> {
        Ok(Self {
            unread: Box::new(history.runs()?.fuse()),
            read: Vec::new(),
        })
    }

    /// The age of the newest run, at least `from` runs old, that passes `test`.
    pub fn search(&mut self, from: usize, test: impl Fn(&Indexed) -> bool) -> Option<usize> {
        for age in from.. {
            while self.read.len() <= age {
                self.read.push(Indexed::new(self.unread.next()?));
            }
            if test(&self.read[age]) {
                return Some(age);
            }
        }
        None
    }

    /// The age of the newest run, at least `from` runs old, in which a node had a key.
    pub fn keyed(&mut self, from: usize, id: &NodeId) -> Option<usize> {
        self.search(from, |run| {
            run.node(id).is_some_and(|node| node.key.is_some())
        })
    }
}

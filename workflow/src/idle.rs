//! Repeats a run that had nothing to do, without building its graph or looking up its nodes.

use std::path::{Path, PathBuf};
use std::time::Instant;

use flow_cache::{Bucket, Digest, StatMemo, Store, codec};
use serde::{Deserialize, Serialize};

use crate::failure::Failure;
use crate::graph::Graph;
use crate::history::History;
use crate::node::Work;
use crate::origin::Origin;
use crate::publish::Folder;
use crate::record::{RunRecord, Status};
use crate::result::RESULTS;
use crate::revoked::Revoked;

/// Each project's last run that had nothing to do.
const IDLE: Bucket = Bucket("idle-v1");

/// All that decides whether a project's next run has anything to do, as it stands before that run.
///
/// Only a run that looked up every node and found it cached is ever repeated. So the first run
/// after any change takes the long way, and finds whatever is missing or damaged.
pub struct Idle {
    history: History,
    out: PathBuf,
    /// This covers the recipe, the output folder, the revoked results and the state of the cache.
    conditions: Digest,
    start: Instant,
}

/// What is stored of a run that had nothing to do.
#[derive(Serialize, Deserialize)]
struct Note {
    conditions: Digest,
    run: String,
    /// The local files that the run's sources stood for.
    files: Vec<(PathBuf, Digest)>,
}

impl Idle {
    /// Must be called before the run starts, so that a change during it counts as one after it.
    ///
    /// `recipe` must change whenever the graph, its code or the run's options may have. Gives `None`
    /// if the state of the cache cannot be told at present.
    pub fn before_run(store: &Store, project: &Path, out: &Path, recipe: Digest) -> Option<Self> {
        let start = Instant::now();
        let history = History::new(store, project);
        let conditions = (
            recipe,
            out,
            Revoked::stored(&history).ok()?,
            store.state_of(RESULTS)?,
        );
        Some(Self {
            conditions: Digest::of(&codec::encode(&conditions).ok()?),
            out: out.to_owned(),
            history,
            start,
        })
    }

    /// The earlier run that this one would repeat, if nothing has changed since.
    pub fn earlier_run(&self) -> Option<Unchanged<'_>> {
        // Damage is left in place for the full run to report.
        let store = self.history.store.read_only_view();
        let note: Note = store.record(IDLE, &self.name()).ok()??;
        if note.conditions != self.conditions {
            return None;
        }
        let memo = StatMemo::load(&store, self.history.project).ok()?;
        if !(note.files.iter()).all(|(path, digest)| memo.known(path) == Some(*digest)) {
            return None;
        }
        let run = self.history.find(&note.run).ok()?;
        let folder = Folder::holding(&self.out, &run.published, &memo)?;
        Some(Unchanged {
            idle: self,
            folder,
            run,
        })
    }

    /// Notes the run for next time, if it had nothing to do and could be repeated.
    pub fn after_run(self, graph: &Graph, run: &RunRecord) {
        let was_idle = run.succeeded()
            && run.count(Status::Cached) == run.nodes.len()
            // A warning of no node is about that run alone, such as a file that it moved aside.
            && run.warnings.iter().all(|warning| warning.node.is_some());
        if was_idle && let Some(files) = local_files(graph, run) {
            let note = Note {
                conditions: self.conditions,
                run: run.id.clone(),
                files,
            };
            // Without the note the next run only takes the long way.
            let _ = self.history.store.put_record(IDLE, &self.name(), &note);
        }
    }

    fn name(&self) -> String {
        self.history.project.to_string()
    }
}

/// The files that the run's sources read. Gives `None` if a node depends on more than those: a
/// command may read any file, and a download without a pin may change at any time.
fn local_files(graph: &Graph, run: &RunRecord) -> Option<Vec<(PathBuf, Digest)>> {
    let mut files = Vec::new();
    for node in &run.nodes {
        match &graph.node(node.id.as_str()).ok()?.work {
            Work::Compute(_) => {}
            Work::Command(_) => return None,
            Work::Source(source) => match &source.origin {
                Origin::File(path) => files.push((path.clone(), *run.inputs.get(&node.id)?)),
                Origin::Fetch(_) if source.promise().is_some() => {}
                Origin::Fetch(_) => return None,
            },
        }
    }
    Some(files)
}

/// An earlier run whose results still stand. Its output folder is locked while this lives.
pub struct Unchanged<'a> {
    idle: &'a Idle,
    folder: Folder,
    run: RunRecord,
}

impl Unchanged<'_> {
    /// The record of the earlier run.
    pub fn run(&self) -> &RunRecord {
        &self.run
    }

    /// Records a new run with the same nodes, results and warnings.
    pub fn repeat(self) -> Result<RunRecord, Failure> {
        let Idle { history, start, .. } = self.idle;
        let run = self.run.repeated(start.elapsed().as_secs_f64());
        history.note_place()?;
        history.save(&run)?;
        self.folder.write_record(&run)?;
        Ok(run)
    }
}

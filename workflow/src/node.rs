//! A node: some work, and everything that the work may see.

use std::collections::{BTreeMap, HashSet};
use std::fmt;
use std::path::{Path, PathBuf};

use flow_cache::{Digest, StatMemo, Store};
use serde::Serialize;

use crate::aspect::Aspect;
use crate::command::{Command, PROTOCOL};
use crate::context::Context;
use crate::demand::Demand;
use crate::failure::Failure;
use crate::file_set;
use crate::grounds::Grounds;
use crate::id::{NodeId, Port};
use crate::origin::{Intake, Origin};
use crate::parameters::{self, Parameters};
use crate::reason::Reason;
use crate::result::{Made, Outputs};

/// The seconds that a node is expected to take unless [`Node::cost`] says otherwise.
pub(crate) const NEGLIGIBLE: f64 = 0.001;

#[derive(Debug, PartialEq)]
pub(crate) struct Input {
    pub port: Port,
    pub required: bool,
}

impl Input {
    /// Fails if the input is required and its producer wrote only other outputs.
    pub fn check(&self, name: &str, written: &BTreeMap<String, Digest>) -> Result<(), Failure> {
        let Port { node, output } = &self.port;
        if !self.required
            || written.contains_key(output)
            || written.contains_key(&Aspect::Files.of(output))
        {
            return Ok(());
        }
        Err(Failure {
            message: format!(
                "input `{name}` needs `{output}` from {node}, which wrote no such output"
            ),
            ..Failure::unknown("output", output, written.keys().map(String::as_str))
        })
    }
}

pub(crate) enum Work {
    Compute(Box<dyn Computation>),
    Command(Box<Command>),
    Source(Intake),
}

pub(crate) trait Computation: Send + Sync {
    fn parameters(&self) -> Result<Parameters, Failure>;
    fn run(&self, context: &mut Context) -> Result<(), Failure>;
}

struct Function<P> {
    parameters: P,
    run: fn(&P, &mut Context) -> Result<(), Failure>,
}

impl<P: Serialize + Send + Sync> Computation for Function<P> {
    fn parameters(&self) -> Result<Parameters, Failure> {
        parameters::flatten(&self.parameters)
    }

    fn run(&self, context: &mut Context) -> Result<(), Failure> {
        (self.run)(&self.parameters, context)
    }
}

/// One unit of cached work.
pub struct Node {
    pub(crate) id: NodeId,
    pub(crate) stage: String,
    pub(crate) key_name: Option<String>,
    pub(crate) code: String,
    pub(crate) work: Work,
    pub(crate) inputs: BTreeMap<String, Input>,
    pub(crate) repeated_input: Option<String>,
    pub(crate) stream: Option<String>,
    pub(crate) cost: f64,
    pub(crate) demand: Demand,
    pub(crate) tag: Option<String>,
}

impl Node {
    /// A Rust function. It is a plain `fn`, so it can see only `parameters` and its inputs.
    ///
    /// `code` must change whenever the function's behaviour may have. Every serialised field of
    /// `parameters` is in the key; a field that serde skips is not, so the result must not depend
    /// on one. [`Node::function`] also puts the function's name in the key.
    pub fn compute<P: Serialize + Send + Sync + 'static>(
        id: impl Into<NodeId>,
        stage: impl Into<String>,
        code: &str,
        parameters: P,
        run: fn(&P, &mut Context) -> Result<(), Failure>,
    ) -> Self {
        let work = Work::Compute(Box::new(Function { parameters, run }));
        Self::new(id.into(), stage.into(), code, work)
    }

    /// Another program. Each input is a file in its scratch folder, under the input's name.
    pub fn command(id: impl Into<NodeId>, stage: impl Into<String>, command: Command) -> Self {
        let work = Work::Command(Box::new(command));
        Self::new(id.into(), stage.into(), PROTOCOL, work)
    }

    /// A download, with the one output `file`. `fetch` puts the content in the store.
    ///
    /// It is not called while the store has the `expected` content. With no `expected` and no
    /// [`Node::pinned_by`] it is called in every run.
    pub fn source<F>(
        id: impl Into<NodeId>,
        stage: impl Into<String>,
        expected: Option<Digest>,
        fetch: impl Fn(Store) -> F + Send + Sync + 'static,
    ) -> Self
    where
        F: Future<Output = Result<Digest, Failure>> + Send + 'static,
    {
        let origin = Origin::Fetch(Box::new(move |store| Box::pin(fetch(store))));
        let work = Work::Source(Intake::new(origin, expected));
        Self::new(id.into(), stage.into(), "", work)
    }

    /// A local file, with the one output `file`. Dependants read a copy in the store.
    ///
    /// The file must have the `expected` content, or be absent while the store has that content.
    pub fn file(
        id: impl Into<NodeId>,
        stage: impl Into<String>,
        path: impl Into<PathBuf>,
        expected: Option<Digest>,
    ) -> Self {
        let work = Work::Source(Intake::new(Origin::File(path.into()), expected));
        Self::new(id.into(), stage.into(), "", work)
    }

    pub(crate) fn new(id: NodeId, stage: String, code: &str, work: Work) -> Self {
        Self {
            id,
            stage,
            key_name: None,
            code: code.to_owned(),
            work,
            inputs: BTreeMap::new(),
            repeated_input: None,
            stream: None,
            cost: NEGLIGIBLE,
            demand: Demand::default(),
            tag: None,
        }
    }

    /// Declares an input without which the node cannot run.
    pub fn input(self, name: impl Into<String>, port: Port) -> Self {
        self.with_input(name.into(), port, true)
    }

    /// Declares an input that may be absent: its producer did not write that output or, when the
    /// run keeps going, failed or was skipped. The absence is in the key.
    pub fn input_if_ready(self, name: impl Into<String>, port: Port) -> Self {
        self.with_input(name.into(), port, false)
    }

    fn with_input(mut self, name: String, port: Port, required: bool) -> Self {
        let earlier = self.inputs.insert(name.clone(), Input { port, required });
        if earlier.is_some() {
            self.repeated_input = Some(name);
        }
        self
    }

    /// Gives the node a random stream made from the run's seed and the node's name.
    pub fn seeded(self) -> Self {
        let stream = self.id.to_string();
        self.seeded_as(stream)
    }

    /// Like [`Node::seeded`] with another name, so that several nodes can draw the same numbers.
    pub fn seeded_as(mut self, stream: impl Into<String>) -> Self {
        self.stream = Some(stream.into());
        self
    }

    /// Puts `name` in the key in place of the node's own, so that it can reuse the results of
    /// other nodes. All nodes keyed as one name must run the same function.
    pub fn keyed_as(mut self, name: impl Into<String>) -> Self {
        self.key_name = Some(name.into());
        self
    }

    /// Keys a [`Node::source`] by a hash of another kind, which its `fetch` must verify.
    pub fn pinned_by(mut self, pin: impl Into<String>) -> Self {
        if let Work::Source(source) = &mut self.work {
            source.pin = Some(pin.into());
        }
        self
    }

    /// A guess at the running time, so that the longest chains start first. It is not in the key.
    pub fn cost(mut self, seconds: f64) -> Self {
        self.cost = seconds.max(0.0);
        self
    }

    /// Makes the node count as this many jobs, here and on Slurm. It is not in the key.
    pub fn threads(mut self, threads: u16) -> Self {
        self.demand.threads = Some(threads.max(1).into());
        self
    }

    /// Sets this much memory aside for the node, here and on Slurm. It is not in the key.
    pub fn memory(mut self, bytes: u64) -> Self {
        self.demand.bytes = Some(bytes);
        self
    }

    /// A label for observers and executors, such as a country. It is not in the key.
    pub fn tag(mut self, tag: impl Into<String>) -> Self {
        self.tag = Some(tag.into());
        self
    }

    /// The node's name.
    pub fn id(&self) -> &NodeId {
        &self.id
    }

    /// The stage that it belongs to.
    pub fn stage(&self) -> &str {
        &self.stage
    }

    /// The expected running time, as set by [`Node::cost`].
    pub fn expected_seconds(&self) -> f64 {
        self.cost
    }

    /// The label that was set by [`Node::tag`], if any.
    pub fn label(&self) -> Option<&str> {
        self.tag.as_deref()
    }

    /// The inputs by name.
    pub fn inputs(&self) -> impl Iterator<Item = (&str, &Port)> {
        (self.inputs.iter()).map(|(name, input)| (name.as_str(), &input.port))
    }

    /// What is stored under `key`, if all its outputs are there too. The blobs in `present` are
    /// taken as checked, and `warn` hears of damage.
    pub(crate) fn recall(
        &self,
        store: &Store,
        key: Digest,
        present: &mut HashSet<Digest>,
        warn: impl FnMut(String),
    ) -> Option<Made> {
        match self.is_file_set() {
            true => file_set::recall(store, key, warn),
            false => Made::recall_knowing(store, key, present, warn),
        }
    }

    /// What a result with these `outputs` rests on beyond its key, if anything.
    pub(crate) fn grounds(&self, outputs: &Outputs) -> Option<Grounds<'_>> {
        match &self.work {
            Work::Command(command) => Grounds::of(command, outputs),
            _ => None,
        }
    }

    /// Why a result with these `outputs` must not be served, though its key is the right one.
    pub(crate) fn objections(
        &self,
        outputs: &Outputs,
        store: &Store,
        memo: &StatMemo,
    ) -> Vec<Reason> {
        (self.grounds(outputs)).map_or_else(Vec::new, |grounds| grounds.objections(store, memo))
    }

    /// The folder of the project, if the node is a command that stands in for a run there.
    pub(crate) fn project(&self) -> Option<&Path> {
        match &self.work {
            Work::Command(command) => command.project.as_deref(),
            _ => None,
        }
    }

    pub(crate) fn as_source(&self) -> Option<&Intake> {
        match &self.work {
            Work::Source(source) => Some(source),
            _ => None,
        }
    }
}

impl fmt::Debug for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Node({})", self.id)
    }
}

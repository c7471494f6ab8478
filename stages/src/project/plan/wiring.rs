//! Adds nodes to the graph, each only once however many cases ask for it.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use flow_fetchers::download::Fetcher;
use flow_fetchers::manifest::{Manifest, Role};
use flow_fetchers::records::Country;
use flow_workflow::{Graph, Handle, Node, Port};
use serde::Serialize;

use super::launch::Files;
use super::stand_in::StandIns;
use crate::project::config::Config;
use crate::stage::Stage;

/// Outputs by the name under which a node takes them.
pub type Ports = BTreeMap<String, Port>;

pub fn ports<const N: usize>(named: [(&str, Port); N]) -> Ports {
    named
        .into_iter()
        .map(|(name, port)| (name.to_owned(), port))
        .collect()
}

/// A node that is yet to be added.
pub struct Draft<P> {
    pub id: String,
    pub stage: Stage<P>,
    pub params: P,
    pub inputs: Ports,
    /// Inputs whose producer may fail without stopping this node.
    pub optional: Ports,
    /// The name of the random stream, if not `id`.
    pub stream: Option<String>,
    pub country: Option<Country>,
}

impl<P> Draft<P> {
    pub fn new(id: impl Into<String>, stage: Stage<P>, params: P, inputs: Ports) -> Self {
        Self {
            id: id.into(),
            stage,
            params,
            inputs,
            optional: Ports::new(),
            stream: None,
            country: None,
        }
    }

    pub fn of(self, country: &Country) -> Self {
        Self {
            country: Some(country.clone()),
            ..self
        }
    }

    pub fn optional(self, optional: Ports) -> Self {
        Self { optional, ..self }
    }
}

/// What tells apart two nodes of one name: their parameters as JSON, and their inputs.
type Identity = (String, Ports, Ports);

pub struct Wiring<'a> {
    pub graph: Graph,
    pub manifest: &'a Manifest,
    pub(super) fetcher: Arc<Fetcher>,
    pub(super) files: Files,
    pub(super) stand_ins: StandIns,
    /// The scenario or date being wired, or `None` for the main analysis.
    pub case: Option<String>,
    added: HashMap<String, Vec<(Identity, Handle)>>,
    /// The nodes of each source that has been asked for.
    pub(super) sources: BTreeMap<String, (Port, Handle)>,
}

impl<'a> Wiring<'a> {
    pub fn new(config: &'a Config, fetcher: Arc<Fetcher>) -> Self {
        Self {
            graph: Graph::new(),
            manifest: &config.analysis.manifest,
            fetcher,
            files: Files::new(config),
            stand_ins: StandIns::default(),
            case: None,
            added: HashMap::new(),
            sources: BTreeMap::new(),
        }
    }

    /// A node that differs from its namesakes is called `ID@CASE`. It keeps the key and the
    /// random numbers of `ID`, so that cases differ by their settings and not by chance.
    pub fn add<P: Serialize + Send + Sync + 'static>(&mut self, draft: Draft<P>) -> Handle {
        let Draft {
            id,
            stage,
            params,
            inputs,
            optional,
            stream,
            country,
        } = draft;
        let json = serde_json::to_string(&params).expect("parameters have text keys");
        let identity = (json, inputs, optional);
        let namesakes = self.added.entry(id.clone()).or_default();
        if let Some((_, handle)) = namesakes.iter().find(|(known, _)| *known == identity) {
            return handle.clone();
        }
        let name = match &self.case {
            Some(case) if !namesakes.is_empty() => format!("{id}@{case}"),
            _ => id.clone(),
        };
        let mut node = Node::compute(name, stage.name, stage.code, params, stage.run)
            .keyed_as(&id)
            .cost(stage.seconds);
        if stage.seeded {
            node = node.seeded_as(stream.unwrap_or(id));
        }
        if let Some(country) = country {
            node = node.tag(country.0);
        }
        for (name, port) in &identity.1 {
            node = node.input(name, port.clone());
        }
        for (name, port) in &identity.2 {
            node = node.input_if_ready(name, port.clone());
        }
        let handle = self.graph.add(node);
        namesakes.push((identity, handle.clone()));
        handle
    }

    /// The country's records from each source in `roles`, named `ROLE/SOURCE`.
    pub fn records(&mut self, country: &Country, roles: &[Role]) -> Ports {
        let manifest = self.manifest;
        let used = roles.iter().flat_map(|&role| {
            manifest
                .sources_of(country, role)
                .iter()
                .map(move |source| (role, source))
        });
        used.map(|(role, source)| {
            (
                format!("{role}/{source}"),
                self.read(source).output(format!("country/{country}")),
            )
        })
        .collect()
    }
}

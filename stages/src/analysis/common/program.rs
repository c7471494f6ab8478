//! A user's program that stands in for a built-in stage.
//!
//! The stage adds one node that writes the program's input files, and another that checks its
//! output and gives what the built-in node would have given.

use std::collections::{BTreeMap, HashMap};

use flow_fetchers::records::Country;
use flow_workflow::step::{File, Port};
use flow_workflow::{Command, Graph, Node, NodeId};

use super::files::FilePorts;

/// A guess at the running time of a user's command.
const COMMAND_SECONDS: f64 = 1.0;

/// What a user's command says that it takes of a machine.
#[derive(Clone, Copy)]
pub struct Resources {
    pub threads: Option<u16>,
    pub bytes: Option<u64>,
}

impl Resources {
    pub fn given_to(self, mut node: Node) -> Node {
        if let Some(threads) = self.threads {
            node = node.threads(threads);
        }
        if let Some(bytes) = self.bytes {
            node = node.memory(bytes);
        }
        node.cost(COMMAND_SECONDS)
    }
}

/// The files through which a stage and its stand-in talk.
#[derive(Clone, Copy)]
pub struct Exchange {
    /// The name of the built-in stage.
    pub stage: &'static str,
    pub inputs: [&'static str; 2],
    pub output: &'static str,
}

pub struct Program {
    /// The name of the user's stage.
    pub name: String,
    pub command: Command,
    /// The user's files that it reads, by their place in its folder.
    pub files: BTreeMap<String, flow_workflow::Port>,
    pub resources: Resources,
}

/// One run of a program.
pub struct Call<'a> {
    pub country: &'a Country,
    /// Tells apart the calls for one country, where there are several.
    pub part: Option<String>,
    /// The node that writes the exchange's inputs.
    pub inputs: &'a FilePorts,
    pub variables: Variables,
}

type Variables = Vec<(&'static str, String)>;

/// The stand-ins that are configured, and the nodes that run them.
#[derive(Default)]
pub struct Programs {
    by_stage: BTreeMap<&'static str, Program>,
    /// Two cases share a node if they give the program the same inputs and variables.
    nodes: HashMap<(NodeId, Variables), NodeId>,
}

impl Programs {
    pub fn insert(&mut self, exchange: Exchange, program: Program) {
        self.by_stage.insert(exchange.stage, program);
    }

    /// The name of the user's stage that stands in for this one, if any does.
    pub fn name_for(&self, exchange: Exchange) -> Option<String> {
        Some(self.by_stage.get(exchange.stage)?.name.clone())
    }

    /// The nodes that run a program.
    pub fn nodes(&self) -> impl Iterator<Item = &NodeId> {
        self.nodes.values()
    }

    /// Adds the node of a call and returns the file that it writes. There must be a program.
    pub fn call(
        &mut self,
        graph: &mut Graph,
        case: Option<&str>,
        exchange: Exchange,
        call: Call<'_>,
    ) -> Port<File> {
        let program = &self.by_stage[exchange.stage];
        let known = self
            .nodes
            .entry((call.inputs.node.clone(), call.variables.clone()));
        let id = known.or_insert_with(|| {
            let mut node = program.node(exchange, call);
            if let Some(case) = case.filter(|_| graph.contains(node.id().as_str())) {
                let id = format!("{}@{case}", node.id());
                node = node.renamed(id);
            }
            graph.add(node).id().clone()
        });
        Port::new(id, exchange.output)
    }
}

impl Program {
    fn node(&self, exchange: Exchange, call: Call<'_>) -> Node {
        let parts = [self.name.clone(), call.country.0.clone()].into_iter();
        let id = Vec::from_iter(parts.chain(call.part)).join("/");
        let mut command = self.command.clone().env("FLOW_ITEM", &call.country.0);
        for (name, value) in call.variables {
            command = command.env(name, value);
        }
        let mut files = self.files.clone();
        for name in exchange.inputs {
            files.insert(name.to_owned(), call.inputs.file(name).untyped().clone());
        }
        let node = Node::command(id, &self.name, command);
        let node = (files.into_iter()).fold(node, |node, (name, port)| node.input(name, port));
        self.resources.given_to(node.seeded().tag(&call.country.0))
    }
}

//! Gathers all that a node's result may depend on into an explanation.

use std::collections::BTreeMap;

use flow_cache::Digest;

use crate::failure::Failure;
use crate::id::Port;
use crate::key::{Explanation, InputUse, Seed};
use crate::node::{Node, Work};
use crate::parameters::{self, Parameters};

impl Explanation {
    /// Explains `node`, given the content of each input by name and port.
    pub(crate) fn of(
        node: &Node,
        seed: u64,
        mut content: impl FnMut(&str, &Port) -> Option<Digest>,
    ) -> Result<Self, Failure> {
        let parameters = match &node.work {
            Work::Compute(computation) => computation.parameters()?,
            Work::Command(command) => parameters::flatten(command)?,
            Work::Source(_) => return Err(Failure::new("a source is keyed by its content")),
        };
        let inputs = node.inputs().map(|(name, port)| {
            let (digest, from) = (content(name, port), port.clone());
            (name.to_owned(), InputUse { digest, from })
        });
        Ok(Self {
            seed: (node.stream.clone()).map(|stream| Seed { run: seed, stream }),
            inputs: inputs.collect(),
            ..Self::with_parameters(node, parameters)
        })
    }

    pub(crate) fn with_parameters(node: &Node, parameters: Parameters) -> Self {
        Self {
            name: (node.key_name.clone()).unwrap_or_else(|| node.id.to_string()),
            stage: node.stage.clone(),
            code: node.code.clone(),
            parameters,
            seed: None,
            inputs: BTreeMap::new(),
        }
    }
}

//! Gathers all that a node's result may depend on into an explanation.

use std::collections::BTreeMap;

use flow_cache::Digest;

use crate::aspect::Aspect;
use crate::command::{Command, ENVIRONMENT};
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
            Work::Command(command) => parameters_of(command)?,
            Work::Source(_) => return Err(Failure::new("a source is keyed by its content")),
        };
        let mut inputs = BTreeMap::new();
        for (name, port) in node.inputs() {
            let (digest, from) = (content(name, port), port.clone());
            inputs.insert(name.to_owned(), InputUse { digest, from });
            if !matches!(node.work, Work::Command(_)) {
                continue;
            }
            for aspect in Aspect::ALL {
                let name = aspect.of(name);
                let from = Port::new(port.node.clone(), aspect.of(&port.output));
                if let digest @ Some(_) = content(&name, &from) {
                    inputs.insert(name, InputUse { digest, from });
                }
            }
        }
        Ok(Self {
            seed: (node.stream.clone()).map(|stream| Seed { run: seed, stream }),
            inputs,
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

fn parameters_of(command: &Command) -> Result<Parameters, Failure> {
    let mut parameters = parameters::flatten(command)?;
    for (name, value) in command.facts.iter().flat_map(|facts| facts.iter()) {
        parameters.insert([ENVIRONMENT, name].concat(), value.clone());
    }
    Ok(parameters)
}

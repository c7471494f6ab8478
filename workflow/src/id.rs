//! The names of nodes and of their outputs.

use std::borrow::Borrow;
use std::fmt;

use serde::{Deserialize, Serialize};

/// A node's name, such as `deconvolve/Belgium/80+/care-home`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct NodeId(String);

impl NodeId {
    /// The name as text.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl<T: Into<String>> From<T> for NodeId {
    fn from(id: T) -> Self {
        Self(id.into())
    }
}

impl Borrow<str> for NodeId {
    fn borrow(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for NodeId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

/// A node that has been added to a graph.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Handle(pub(crate) NodeId);

impl Handle {
    /// The node's name.
    pub fn id(&self) -> &NodeId {
        &self.0
    }

    /// One of the outputs that the node will write. A source or file has one, `file`.
    pub fn output(&self, name: impl Into<String>) -> Port {
        Port::new(self.0.clone(), name)
    }
}

/// An output of a node.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Port {
    pub node: NodeId,
    pub output: String,
}

impl Port {
    /// Names an output of a node that may be added later.
    pub fn new(node: impl Into<NodeId>, output: impl Into<String>) -> Self {
        Self {
            node: node.into(),
            output: output.into(),
        }
    }
}

//! Stages that a user declares in `flow.toml`. `plan::own` wires them into the graph.

pub(crate) mod arguments;
mod declaration;
pub(crate) mod files;
pub(crate) mod items;
pub(crate) mod order;
pub(crate) mod stand_in;

pub use declaration::{BuiltIn, FanOut, OwnStage, Stages};
pub use files::Findings;

/// What is wrong with a declaration, and under which of its keys.
#[derive(Debug)]
pub(crate) struct Mistake {
    pub path: Vec<String>,
    pub message: String,
    pub hint: String,
}

impl Mistake {
    pub fn new(message: impl Into<String>, hint: impl Into<String>) -> Self {
        Self {
            path: Vec::new(),
            message: message.into(),
            hint: hint.into(),
        }
    }

    /// Puts `key` in front of the path.
    pub fn under(mut self, key: impl ToString) -> Self {
        self.path.insert(0, key.to_string());
        self
    }

    /// Places it at an element of the list `key`.
    pub fn at(self, key: &str, index: usize) -> Self {
        self.under(index).under(key)
    }
}

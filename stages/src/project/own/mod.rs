//! Stages that a user declares in `flow.toml`. `plan::own` wires them into the graph.

pub(crate) mod arguments;
mod declaration;
pub(crate) mod files;
pub(crate) mod items;
pub(crate) mod order;

pub use declaration::{BuiltIn, FanOut, OwnStage, Stages};
pub use files::Findings;

//! Stages that a user declares in `flow.toml`. `plan::own` wires them into the graph.

pub(crate) mod arguments;
mod declaration;
pub(crate) mod environment;
mod fan_out;
pub(crate) mod files;
mod imports;
pub(crate) mod items;
pub(crate) mod order;
mod variables;
pub(crate) mod words;

pub use declaration::{BuiltIn, OwnStage, Stages};
pub use fan_out::FanOut;
pub use files::Findings;
pub use variables::Variables;

//! Builds the graph of a configuration, from the list of stages and the user's own.

mod fan_outs;
mod graphs;
mod instance;
mod launch;
mod methods;
pub(crate) mod naming;
mod own;
mod stand_in;

pub(crate) use fan_outs::placeholder;
pub use graphs::{Plan, build, history};
pub(crate) use launch::FILES;

pub use crate::analysis::common::tables::TABLES;

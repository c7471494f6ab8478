//! Builds the graph of a configuration, from the list of stages and the user's own.

mod graphs;
mod launch;
mod methods;
mod own;
mod stand_in;

pub use graphs::{Plan, build, history};
pub(crate) use launch::FILES;

pub use crate::analysis::common::tables::TABLES;

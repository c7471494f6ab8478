//! The stages of the analysis, their graph and the report.
//!
//! A stage's file holds its parameters and its function, and uses only what it needs, because its
//! results are keyed on all the code it can reach. [`plan`] wires the stages into a graph, and a
//! [`session::Session`] runs it.

mod burden;
pub mod chart;
mod clean;
pub mod cluster;
mod code;
pub mod config;
mod deconvolve;
pub mod demo;
mod error;
pub mod headline;
mod incidence;
pub mod own;
pub mod plan;
mod protection;
mod read;
mod records;
mod risk;
pub mod series;
pub mod session;
mod simulate;
mod stage;
pub mod table;
mod tables;
mod variants;
mod view;

pub use error::{Error, Result};
pub use stage::CAUTION;

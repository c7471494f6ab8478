//! The stages of the analysis, their graph and the report.
//!
//! A stage's file holds its parameters and its function, and uses only what it needs, because its
//! results are keyed on all the code it can reach. [`plan`] wires the stages into a graph, and a
//! [`session::Session`] runs it.

mod burden;
pub mod chart;
mod checks;
mod clean;
pub mod cluster;
mod code;
pub mod config;
mod deconvolve;
pub mod demo;
pub mod diff;
mod error;
pub mod headline;
pub mod history;
mod icu;
mod incidence;
pub mod own;
pub mod plan;
mod protection;
mod read;
mod records;
mod report;
mod risk;
pub mod series;
pub mod session;
mod severity;
mod simulate;
pub mod snapshots;
mod stage;
mod strategies;
pub mod table;
mod tables;
mod variants;
mod view;
mod wave;

pub use error::{Error, Result};
pub use stage::CAUTION;

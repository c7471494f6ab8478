//! The stages of the analysis, their graph and the report.
//!
//! A stage's file holds its parameters and its function, and uses only what it needs, because its
//! results are keyed on all the code it can reach. [`plan`] wires the stages into a graph, and a
//! [`session::Session`] runs it.

mod burden;
mod checks;
mod clean;
mod code;
mod compat;
mod deconvolve;
mod error;
mod icu;
mod incidence;
pub mod project;
mod protection;
mod read;
mod records;
mod report;
mod risk;
mod severity;
mod simulate;
mod stage;
mod strategies;
mod tables;
mod variants;
mod view;
mod wave;

#[doc(hidden)]
pub use compat::*;
pub use error::{Error, Result};
pub use stage::CAUTION;

//! The stages of the analysis, their graph and the report.

mod code;
pub mod demo;

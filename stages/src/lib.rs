//! The stages of the analysis, their graph and the report.

pub mod demo;

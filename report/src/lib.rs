//! Table writers, charts and the self-contained page. It knows no stage of the analysis.
//!
//! This crate is internal to flow. Its paths and functions stay from one release to the next, but
//! its structs and enums may gain fields and variants.

pub mod chart;
pub mod page;
pub mod table;

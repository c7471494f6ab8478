//! What runs the analysis: configuration, sessions, snapshots, comparisons and users' own stages.

pub mod cluster;
pub mod config;
pub mod demo;
pub mod diff;
pub mod headline;
pub mod history;
pub mod own;
pub mod plan;
pub mod series;
pub mod session;
pub mod snapshots;

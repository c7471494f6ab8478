//! What runs the analysis: configuration, sessions, snapshots, comparisons and users' own stages.

pub mod cluster;
pub mod conclusion;
pub mod config;
mod counts;
pub mod dates;
pub mod demo;
pub mod diff;
mod files;
pub mod forecast;
pub mod headline;
pub mod history;
pub mod inspect;
pub mod own;
pub mod pinned;
mod pins;
pub mod plan;
pub mod record;
pub mod refresh;
mod refresh_state;
pub mod series;
pub mod session;
pub mod snapshots;
pub mod warnings;

#[doc(hidden)]
pub use crate::compat::shortcut;

//! Frozen snapshots: pinned by a refresh, carried in an export, and checked on a rerun.

mod amounts;
mod export;
mod fetch;
mod freeze;
mod import;
mod judge;
mod live;
mod recorded;
pub mod refresh;
mod releases;
pub mod transfer;
mod turn;
mod verify;

pub use live::{Condition, Policy, Report};
pub use recorded::{Recorded, Verdict};
pub use verify::{Verification, verify_sources};

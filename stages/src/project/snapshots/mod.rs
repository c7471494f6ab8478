//! Frozen snapshots: pinned by a refresh, carried in an export, and checked on a rerun.

mod amounts;
mod files;
mod freeze;
mod live;
mod recorded;
pub mod refresh;
pub mod transfer;

pub(crate) use files::newest;
pub(crate) use freeze::{keep_data, pin};
pub use live::{Condition, Policy, Report};
pub use recorded::{Recorded, Verdict};

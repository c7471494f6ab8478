//! The paths of release 0.1.0 whose items now stand elsewhere. New code uses the real paths.

pub use flow_report::{chart, table};

pub use crate::project::{
    cluster, config, demo, diff, headline, history, own, plan, series, session, snapshots,
};

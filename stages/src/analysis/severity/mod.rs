//! `severity/…`: the risk of severe, critical and fatal infection by age, one node for each fit.

mod fits;
mod rows;
mod section;
mod steps;
mod tables;
mod wiring;

pub use flow_models::severity::Settings;
pub use section::CHAPTER;
pub use steps::RiskSamples;
pub use wiring::{NO_DATA, NO_DATA_HINT, Wired, wire};

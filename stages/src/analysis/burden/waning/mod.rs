//! `burden/COUNTRY` for the method `waning`, with what a booster campaign would avert.

mod results;
mod section;
mod step;
mod tables;
mod wiring;

pub use flow_models::waning::Campaign;
pub use wiring::{Wired, wire};

//! `checks/COUNTRY`: the estimates beside reported cases and serosurveys.

mod followed;
mod section;
mod step;
mod tables;
mod wiring;

pub use wiring::{Wired, wire};

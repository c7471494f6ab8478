//! `icu/POPULATION`: weekly admissions to intensive care.

mod section;
mod step;
mod tables;
pub mod waning;
mod wiring;

pub use flow_models::icu::Parameters as Settings;
pub use wiring::{Wired, wire};

//! `protection/COUNTRY` for the method `waning`: what each day's doses are still worth.

mod step;
mod wiring;

pub use flow_models::waning::VaccineSettings as Settings;
pub use wiring::{Wired, wire};

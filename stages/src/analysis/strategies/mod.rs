//! `strategies/POPULATION/SCENARIO`: one scenario of the agent-based model.

mod scenarios;
mod section;
mod settings;
mod step;
mod tables;
pub mod waning;
mod wiring;

pub use settings::Settings;
pub use wiring::{Wired, wire};

//! `variants/COUNTRY` for the method `waning`: Omicron's daily share of infections.

mod fit;
mod settings;
mod tables;
mod wiring;

pub use settings::Settings;
pub use wiring::{Wired, wire};

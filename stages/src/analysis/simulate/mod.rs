//! `simulate/COUNTRY`: infections and immune states, for every posterior draw.

mod diagnostics;
mod section;
mod step;
mod tables;
pub mod waning;
mod wiring;

pub use flow_models::immunity::Parameters as Settings;
pub use wiring::{Wired, wire};

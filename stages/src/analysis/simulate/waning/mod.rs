//! `simulate/COUNTRY` for the method `waning`: infections, reinfections and immunity, draw by draw.

mod assumed;
mod diagnostics;
mod section;
mod step;
mod tables;
mod wiring;

pub use flow_models::waning::Settings;
pub use wiring::{Wired, wire};

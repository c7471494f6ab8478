//! `wave/COUNTRY`: the potential of a wave, as a second opinion on the burden.

mod section;
mod step;
mod tables;
pub mod waning;
mod wiring;

pub use flow_models::wave::Parameters as Settings;
pub use wiring::{Wired, wire};

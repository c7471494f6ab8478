//! `deconvolve/COUNTRY/AGE/SETTING`: when those who died were infected.

mod choice;
mod outputs;
mod ride;
mod section;
mod settings;
mod spline;
mod stand_in;
mod tables;
pub mod waning;
mod wiring;

pub use choice::{Choice, Keys, Method};
pub use outputs::{Curves, Incidence};
pub use ride::{late_misfit, seeds};
pub use settings::{DelayToDeath, Settings};
pub use stand_in::EXCHANGE;
pub use wiring::{Wired, wire};

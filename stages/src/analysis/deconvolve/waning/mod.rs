//! `deconvolve/COUNTRY/SIGNAL` for the method `waning`: when those who were counted were infected.

mod fit;
mod section;
mod settings;
mod tables;
mod wiring;

pub use fit::Deconvolved;
pub use settings::{DelayToAdmission, DelayToWastewater, Settings};
pub use wiring::{Wired, wire};

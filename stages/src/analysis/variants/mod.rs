//! `variants/COUNTRY`: the daily share of each variant group.

mod count;
mod diagnostics;
mod fit;
mod outputs;
mod section;
mod settings;
mod source;
mod stand_in;
mod tables;
pub mod waning;
mod wiring;

pub use settings::Settings;
pub use stand_in::EXCHANGE;
pub use wiring::{Wired, wire};

//! `protection/COUNTRY`: daily coverage and effectiveness by age group.

mod section;
mod step;
mod tables;
pub mod waning;
mod wiring;

pub use section::since_roll_out;
pub use step::DailyProtection;
pub use wiring::{Wired, wire};

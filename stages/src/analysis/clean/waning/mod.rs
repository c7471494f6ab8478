//! `clean` for the method `waning`: each country's signals, doses, cases and surveys.

mod care_homes;
mod cases;
mod caveats;
mod doses;
mod settings;
mod signals;
mod sources;
mod surveys;
mod tables;
mod wiring;

pub use settings::{SignalSettings, SurveySettings};
pub use wiring::{Wired, wire};
